"""`lotraj gradient`."""

from pathlib import Path
from typing import Any

import click

from lotraj.cli.options import format_option, quiet_option, set_option, time_limit_option
from lotraj.errors import InputError

SHOWN_VALUES = 6


@click.command(short_help="Differentiate a composite mission at its given controls.")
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

    from lotraj.api import opened_guess
    from lotraj.cli.progress import warn
    from lotraj.cli.running import failure_recorded, monitored
    from lotraj.mission import folder_name, load
    from lotraj.problems.monitor import Monitor
    from lotraj.results.folder import check_writable, own_summary, save, stored_summary
    from lotraj.results.result import Result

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

    def work(monitor: Monitor) -> Result:
        from lotraj.problems.composite import evaluate_composite

        return evaluate_composite(mission, monitor, opened_guess(guess, mission))

    with failure_recorded(mission, folder, as_json):
        result = monitored(work, time_limit, quiet)

    save(result, folder, table_format)
    if as_json:
        click.echo(json.dumps(stored_summary(result, table_format), indent=2))
    elif not quiet:
        click.echo("\n".join([*_lines(result.summary), f"  written to {folder}"]))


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
