"""`lotraj solve`."""

from pathlib import Path
from typing import Any

import click

from lotraj.cli.options import compare_option, format_option, plot_option, quiet_option, set_option, time_limit_option
from lotraj.errors import LotrajError, NoSolutionError


@click.command(short_help="Find the optimal trajectory, verify it, and write its folder.")
@click.argument("path", metavar="MISSION")
@click.option("-o", "--output", metavar="DIR", help="The result folder.  [default: results/<mission name>]")
@set_option
@format_option
@click.option("--json", "as_json", is_flag=True, help="Print summary.json on standard output.")
@quiet_option
@click.option("--guess", metavar="DIR", help="Start from an earlier result.")
@time_limit_option
@compare_option
@plot_option
def solve(
    path: str,
    output: str | None,
    overrides: tuple[str, ...],
    table_format: Any,
    as_json: bool,
    quiet: bool,
    guess: str | None,
    time_limit: float | None,
    compare: str | None,
    plot: bool,
) -> None:
    """Find the optimal trajectory, verify it, and write a result folder.

    MISSION is a YAML file, or - for standard input.
    """
    import json

    from lotraj.api import solve_monitored
    from lotraj.cli.display import describe
    from lotraj.cli.progress import warn
    from lotraj.cli.running import failure_recorded, monitored
    from lotraj.mission import folder_name, from_document, load, to_document
    from lotraj.results.folder import check_writable, save, stored_summary
    from lotraj.results.result import Result
    from lotraj.studies.comparison import compared, two_body_document, warnings_of

    mission = load(path, overrides)
    folder = Path(output) if output else Path("results") / folder_name(mission.name)
    check_writable(folder, table_format, compared=bool(compare))
    unperturbed = two_body_document(to_document(mission))
    for warning in warnings_of(mission, bool(compare)):
        warn(warning)

    def solved(mission: Any, guess: str | None) -> Result:
        return monitored(lambda monitor: solve_monitored(mission, guess, monitor), time_limit, quiet)

    with failure_recorded(mission, folder, as_json):
        result = solved(mission, guess)

    two_body = None
    if compare:
        try:
            two_body = solved(from_document(unperturbed, "the two-body mission"), None) if unperturbed else result
            result = compared(result, two_body)
        except LotrajError as error:
            result = compared(result, error)

    save(result, folder, table_format, two_body)
    if as_json:
        click.echo(json.dumps(stored_summary(result, table_format, two_body), indent=2))
    elif not quiet:
        lines = [describe(result.summary), *(_difference(result.summary["comparison"]) if two_body else [])]
        click.echo("\n".join([*lines, f"  {'written to':14}{folder}"]))
    if plot:
        from lotraj.results.figures import draw

        draw([folder])
    if compare and not two_body:
        reason = result.summary["comparison"]["message"]
        raise NoSolutionError(f"the mission is solved and written to {folder}, but its two-body twin is not: {reason}")


def _difference(comparison: dict[str, Any]) -> list[str]:
    percent = comparison["difference_percent"]
    return [
        f"  {'two-body':14}{comparison['quantity']} {comparison['two_body']:.7g}, "
        f"against {comparison['perturbed']:.7g} with the perturbations",
        f"  {'difference':14}{comparison['difference']:+.6g}" + ("" if percent is None else f" ({percent:+.4g} %)"),
    ]
