"""`lotraj export`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--format",
    type=click.Choice(["oem"], case_sensitive=False),
    default="oem",
    show_default=True,
    expose_value=False,
    help="CCSDS Orbit Ephemeris Message 2.0.",
)
@click.option("-o", "--output", metavar="FILE", default="-", help="The file to write.  [default: standard output]")
@click.option("--epoch", metavar="DATE", help="The epoch, in ISO 8601, for a mission that has none.")
@click.option(
    "--time-system",
    type=click.Choice(["UTC", "TAI", "TT", "TDB"], case_sensitive=False),
    help="Of the dates.  [default: UTC, or TT if the flight meets a leap second]",
)
@click.option("--object-name", metavar="TEXT", help="[default: the mission's name]")
@click.option("--object-id", metavar="TEXT", help="The international designator.  [default: UNKNOWN]")
@click.option("--center", "centre", metavar="NAME", help="For a central body that the mission gives only by numbers.")
def export(folder: str, output: str, object_name: str | None, **labels: str | None) -> None:
    """Write a result as an ephemeris for other tools.

    DIR is a result folder. Interpolation as the file declares is within 10 m of the solution.
    """
    from lotraj.cli.progress import reporting
    from lotraj.cli.watchdog import run_within
    from lotraj.results.export import oem_of, write

    with reporting(quiet=False):
        parts = run_within(None, lambda: oem_of(folder, object_name, **labels))
    if output == "-":
        for part in parts:
            click.echo(part, nl=False)
    else:
        write(parts, Path(output))
