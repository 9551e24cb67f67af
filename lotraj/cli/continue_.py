"""`lotraj continue`."""

from pathlib import Path
from typing import Any

import click

from lotraj.cli.options import compare_option, format_option, plot_option, quiet_option, set_option, time_limit_option
from lotraj.errors import NoSolutionError


@click.command("continue")
@click.argument("path", metavar="[MISSION]", default="mission.yaml")
@click.option("--param", "name", required=True, metavar="KEY", help="The number to vary, as thrust or initial_orbit.i.")
@click.option("--to", metavar="VALUE", help="Its last value, with or without a unit.  [default: twice the first]")
@click.option("--steps", type=click.IntRange(1, 99_999), metavar="N", help="N steps give N + 1 rows.  [default: 10]")
@click.option("-o", "--output", metavar="DIR", help="The family's folder.  [default: results/<mission name>-<KEY>]")
@set_option
@format_option
@click.option("--json", "as_json", is_flag=True, help="Print family.json on standard output, with the rows.")
@quiet_option
@time_limit_option
@compare_option
@plot_option
def continue_(
    path: str,
    name: str,
    to: str | None,
    steps: int | None,
    output: str | None,
    overrides: tuple[str, ...],
    table_format: Any,
    as_json: bool,
    quiet: bool,
    time_limit: float | None,
    compare: str | None,
    plot: bool,
) -> None:
    """Follow the optimum as one number of the mission changes.

    MISSION defaults to mission.yaml. Writes family.csv and a result folder for each row, and reports folds and branch
    points. A family that ends early keeps its rows, and exits 3.

    \b
      lotraj continue --param thrust
      lotraj continue mission.yaml --param initial_orbit.i --to "60 deg" --steps 12
    """
    import json

    from lotraj.cli.progress import Tally, reporting
    from lotraj.cli.watchdog import run_within
    from lotraj.mission import folder_name
    from lotraj.mission.reader import read_draft
    from lotraj.studies.family import TABLE, Family
    from lotraj.studies.jobs import Options, run_here
    from lotraj.studies.span import family_span

    def summary_of(mission: Any) -> dict[str, Any]:
        from lotraj.api import solve

        return run_within(None, lambda: solve(mission, time_limit_s=time_limit).summary)

    draft = read_draft(path, overrides)
    with reporting(quiet=True):
        parameter = family_span(draft, name, to, steps, summary_of)
        folder = Path(output or Path("results", folder_name(f"{draft.mission().name}-{name}")))
        options, tally = Options(table_format, bool(compare), time_limit), Tally(len(parameter.values), quiet)
        family = Family(draft, parameter, folder, options, tally.count)
        family.run(lambda job: run_within(None, lambda: run_here(job)))

    description, rows = family.description(), family.rows
    if as_json:
        click.echo(json.dumps(description | {"rows": rows}, indent=2))
    elif rows and not quiet:
        labels = [parameter.said(value) for value in parameter.values[: len(rows)]]
        width = max(map(len, labels))
        for label, row in zip(labels, rows, strict=True):
            click.echo(f"{label:{width}}  {family.cost} {row[str(family.cost)]:<12.8g} {row['curve']}")
        for event, value, curve in family.events:
            click.echo(f"{event} of the curve '{curve}' at {parameter.said(value, 5)}")
        click.echo(f"written to {folder / TABLE}")
    if plot and rows:
        from lotraj.results.figures import draw

        draw([folder])
    if family.ending:
        raise NoSolutionError(family.why_ended())
    if description["status"] != "solved":
        raise NoSolutionError(f"some rows have no two-body solution to compare with: see {folder / TABLE}.")
