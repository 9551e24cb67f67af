"""`lotraj batch`."""

from contextlib import closing
from pathlib import Path
from typing import Any

import click

from lotraj.cli.options import compare_option, format_option, plot_option, quiet_option, set_option, time_limit_option
from lotraj.errors import InputError, NoSolutionError

BEST_SHOWN = 5


@click.command(short_help="Solve many missions, a grid of variants, or a catalogue.")
@click.argument("paths", metavar="MISSION...", nargs=-1, required=True)
@click.option("--grid", multiple=True, metavar="KEY=FROM:TO:N", help="N even values of a key. Repeat for more keys.")
@click.option("--targets", metavar="CATALOG", help="Meet each object of a TLE or OMM file.")
@click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Local processes.  [default: one per processor]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler instead.")
@click.option("-o", "--output", metavar="DIR", help="The batch's folder.  [default: results/<mission name>-batch]")
@set_option
@format_option
@click.option("--json", "as_json", is_flag=True, help="Print batch.json on standard output, with the rows.")
@quiet_option
@time_limit_option
@compare_option
@plot_option
def batch(
    paths: tuple[str, ...],
    grid: tuple[str, ...],
    targets: str | None,
    jobs: int | None,
    scheduler: str | None,
    output: str | None,
    overrides: tuple[str, ...],
    table_format: Any,
    as_json: bool,
    quiet: bool,
    time_limit: float | None,
    compare: str | None,
    plot: bool,
) -> None:
    """Solve many missions, a grid of variants, or a rendezvous with each object of a catalogue.

    Writes batch.csv and a result folder for each row. A failure gets its row, and the run then exits 3. Run again, a
    batch solves only what is missing or changed.

    \b
      lotraj batch missions/*.yaml
      lotraj batch mission.yaml --grid initial_orbit.i=0:60:13 --grid duration=90:250:9
      lotraj batch tug.yaml --targets geo.tle
    """
    if jobs and scheduler is not None:
        raise InputError("--jobs counts local processes, and --scheduler uses the cluster's workers. Give one of them.")
    if targets is not None and len(paths) > 1:
        raise InputError("--targets takes one mission, whose target it replaces. Run a batch for each mission.")

    import json

    from lotraj.cli.progress import Tally, reporting
    from lotraj.mission import folder_name
    from lotraj.problems.cores import usable_cores
    from lotraj.studies.batch import TABLE, Batch, Workers
    from lotraj.studies.entries import Plan, file_sources
    from lotraj.studies.jobs import Options
    from lotraj.studies.local import LocalWorkers

    sources = file_sources(paths, overrides)
    folder = Path(output or Path("results", f"{folder_name(sources[0].name)}-batch" if len(paths) == 1 else "batch"))
    if targets is not None:
        from lotraj.studies.targets import target_sources

        sources = target_sources(sources[0].draft(), targets)
    plan = Plan(sources, grid)
    tally = Tally(plan.size, quiet, lambda: study.kept)
    study: Batch = Batch(plan, folder, Options(table_format, bool(compare), time_limit), tally.count)

    with reporting(quiet=True):
        if scheduler is None:
            workers: Workers = LocalWorkers(jobs or usable_cores())
        else:
            from lotraj.studies.cluster import ClusterWorkers

            workers = ClusterWorkers(scheduler)
        with closing(workers):
            study.run(workers)

    description = study.description()
    if as_json:
        click.echo(json.dumps(description | {"rows": study.rows}, indent=2))
    elif not quiet:
        counts = ", ".join(f"{count} {status}" for status, count in description["counts"].items())
        click.echo(f"batch of {plan.size}: {counts}" + (f" ({study.kept} from an earlier run)" if study.kept else ""))
        if cost := description["cost"]:
            ranked = sorted((row["rank"], index) for index, row in enumerate(study.rows) if row["rank"])
            for rank, index in ranked[:BEST_SHOWN]:
                click.echo(f"  {rank}. {cost} {study.rows[index][cost]:<12.7g} {plan.entry(index).label}")
        click.echo(f"  written to {folder / TABLE}")
    if plot and "solved" in description["counts"]:
        from lotraj.results.figures import draw

        draw([folder])
    if description["status"] != "solved":
        unsolved = sum(bool(row["message"]) for row in study.rows)
        raise NoSolutionError(f"{unsolved} of {plan.size} missions are not solved. {folder / TABLE} gives each reason.")
