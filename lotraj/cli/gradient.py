"""`lotraj gradient`."""

from pathlib import Path
from typing import Any

import click

from lotraj.cli.options import format_option, quiet_option, set_option, time_limit_option
from lotraj.errors import InputError, NoSolutionError

SHOWN_VALUES = 6


@click.command()
@click.argument("path", metavar="MISSION")
@click.option("-o", "--output", metavar="DIR", help="The result folder.  [default: results/<mission name>-gradient]")
@set_option
@format_option
@click.option("--json", "as_json", is_flag=True, help="Print summary.json on standard output.")
@quiet_option
@click.option("--guess", metavar="DIR", help="Take the parameters and controls from an earlier result.")
@time_limit_option
def gradient(
    path: str,
    output: str | None,
    overrides: tuple[str, ...],
    table_format: Any,
    as_json: bool,
    quiet: bool,
    guess: str | None,
    time_limit: float | None,
) -> None:
    """Differentiate a composite mission's cost and conditions, at its given controls.

    MISSION is a YAML file of `kind: composite`, or - for standard input.
    """
    import json

    from lotraj.cli.progress import reporting, warn
    from lotraj.cli.watchdog import run_within
    from lotraj.mission import folder_name, load
    from lotraj.problems.monitor import Monitor
    from lotraj.results.folder import check_writable, own_summary, save, save_failure, stored_summary
    from lotraj.results.result import Result, failure_summary

    mission = load(path, overrides)
    if mission.kind != "composite":
        hint = "writes a tour's gradients into its summary" if mission.kind == "tour" else "solves this one"
        raise InputError(
            f"{path}: kind: `lotraj gradient` takes a mission of `kind: composite`, not a {mission.kind}. "
            f"`lotraj solve` {hint}."
        )
    folder = Path(output) if output else Path("results") / f"{folder_name(mission.name)}-gradient"
    check_writable(folder, table_format)
    if (own_summary(folder) or {}).get("status") == "solved":
        raise InputError(f"{folder} holds a solved result, which a gradient would replace. Choose another with -o.")
    for warning in mission.warnings:
        warn(warning)

    def work() -> Result:
        from lotraj.problems.composite import evaluate_composite

        return evaluate_composite(mission, monitor, _opened(guess) if guess else None)

    try:
        with reporting(quiet) as announce:
            monitor = Monitor(time_limit, announce)
            try:
                result = run_within(time_limit, work)
            except TimeoutError:
                raise monitor.out_of_time() from None
    except NoSolutionError as error:
        summary = failure_summary(mission, error)
        save_failure(summary, folder)
        if as_json:
            click.echo(json.dumps(summary, indent=2))
        raise

    save(result, folder, table_format)
    if as_json:
        click.echo(json.dumps(stored_summary(result, table_format), indent=2))
    elif not quiet:
        click.echo("\n".join([*_lines(result.summary), f"  written to {folder}"]))


def _opened(folder: str) -> Any:
    from lotraj.results.stored import open_result

    try:
        result = open_result(folder)
    except NoSolutionError as error:
        raise InputError(f"the guess cannot be used: {error}") from None
    if result.summary["kind"] != "composite":
        raise InputError(f"the guess cannot be used: it is of kind {result.summary['kind']}, not composite.")
    return result


def _lines(summary: dict[str, Any]) -> list[str]:
    from lotraj.mission.findings import printable

    functionals = [(f"cost = {summary['cost']:.10g}", summary["gradient"])]
    for condition, slopes in zip(summary["conditions"], summary["condition_gradients"], strict=True):
        label = f"phase {condition['phase']}, {condition['formula']}: left - right = {condition['value']:.10g}"
        functionals.append((label, slopes))
    lines = [f"{summary['mission']['name']}: evaluated at the given controls"]
    for label, slopes in functionals:
        lines.append(f"  {label}")
        for name, value in slopes.items():
            values = value if isinstance(value, list) else [value]
            more = f" ... ({len(values)} values)" if len(values) > SHOWN_VALUES else ""
            lines.append(f"    d/d {name:12} {'  '.join(f'{each:.7g}' for each in values[:SHOWN_VALUES])}{more}")
    return [printable(line) for line in lines]
