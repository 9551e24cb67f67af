"""`lotraj solve`."""

import math
from pathlib import Path
from typing import Any

import click

from lotraj.cli.options import set_option
from lotraj.errors import NoSolutionError


def _seconds(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter("give a positive number of seconds")
    return value


@click.command()
@click.argument("path", metavar="MISSION")
@click.option("-o", "--output", metavar="DIR", help="The result folder.  [default: results/<mission name>]")
@set_option
@click.option(
    "--format",
    "table_format",
    type=click.Choice(["csv", "json"], case_sensitive=False),
    default="csv",
    show_default=True,
    help="Of the three tables.",
)
@click.option("--json", "as_json", is_flag=True, help="Print summary.json on standard output.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors, and what --json asks for.")
@click.option("--guess", metavar="DIR", help="Start from an earlier result.")
@click.option("--time-limit", type=float, callback=_seconds, metavar="SECONDS", help="Give up after this long.")
def solve(
    path: str,
    output: str | None,
    overrides: tuple[str, ...],
    table_format: Any,
    as_json: bool,
    quiet: bool,
    guess: str | None,
    time_limit: float | None,
) -> None:
    """Find the optimal trajectory, verify it, and write a result folder.

    MISSION is a YAML file, or - for standard input.
    """
    import json

    from lotraj.cli.display import describe
    from lotraj.cli.progress import reporting
    from lotraj.cli.watchdog import run_within
    from lotraj.mission import folder_name, load
    from lotraj.problems.monitor import Monitor
    from lotraj.results.folder import check_writable, save_failure, stored_summary
    from lotraj.results.result import Result, failure_summary

    mission = load(path, overrides)
    folder = Path(output) if output else Path("results") / folder_name(mission.name)
    check_writable(folder, table_format)

    def work() -> Result:
        from lotraj.api import solve_monitored

        return solve_monitored(mission, guess, monitor)

    try:
        with reporting(quiet) as announce:
            monitor = Monitor(time_limit, announce)
            try:
                result = run_within(time_limit, work)
            except TimeoutError:
                raise monitor.out_of_time() from None
    except NoSolutionError as error:
        summary = failure_summary(mission, error)
        if not save_failure(summary, folder):
            click.echo(f"The earlier result in {folder} is kept.", err=True)
        if as_json:
            click.echo(json.dumps(summary, indent=2))
        raise

    result.save(folder, table_format)
    if as_json:
        click.echo(json.dumps(stored_summary(result, table_format), indent=2))
    elif not quiet:
        click.echo(f"{describe(result.summary)}\n  {'written to':14}{folder}")
