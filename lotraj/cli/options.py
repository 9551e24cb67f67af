"""Options that several commands share."""

import math

import click


def _seconds(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter("give a positive number of seconds")
    return value


set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the mission, as in duration=60 or initial_orbit.i='10 deg'; null removes it. Repeatable.",
)
format_option = click.option(
    "--format",
    "table_format",
    type=click.Choice(["csv", "json"], case_sensitive=False),
    default="csv",
    show_default=True,
    help="Of a result's three tables.",
)
quiet_option = click.option(
    "-q", "--quiet", is_flag=True, help="Print only warnings and errors, and what --json asks for."
)
time_limit_option = click.option(
    "--time-limit", type=float, callback=_seconds, metavar="SECONDS", help="Give up on a mission after this long."
)
plot_option = click.option("--plot", is_flag=True, help="Draw the figures too, in DIR/figures.")
compare_option = click.option(
    "--compare",
    type=click.Choice(["two-body"], case_sensitive=False),
    help="Also solve without the perturbations, and report the difference.",
)
