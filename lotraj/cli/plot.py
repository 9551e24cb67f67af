"""`lotraj plot`."""

import math
from typing import Any

import click


def _finite(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter("give a number of days")
    return value


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True)
@click.option("--from", "start", type=float, callback=_finite, metavar="DAY", help="Draw from this day of the flight.")
@click.option("--to", "stop", type=float, callback=_finite, metavar="DAY", help="Draw up to this day.")
@click.option("-o", "--output", metavar="DIR", help="The folder for the figures.  [default: the first DIR/figures]")
@click.option(
    "--format", type=click.Choice(["png", "svg", "pdf"], case_sensitive=False), default="png", show_default=True
)
@click.option("--figure", "only", multiple=True, metavar="NAME", help="Draw only this one, such as path. Repeatable.")
@click.option("--dpi", type=click.IntRange(30, 600), default=120, show_default=True, help="Pixels per inch.")
def plot(folders: tuple[str, ...], **options: Any) -> None:
    """Draw a result, a family or a batch, and list the files.

    Several folders are drawn over each other. No display is needed.
    """
    from lotraj.results.figures import draw

    for path in draw(folders, **options):
        click.echo(path)
