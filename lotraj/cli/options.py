"""Options that several commands share."""

import click

set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the mission, as in duration=60 or initial_orbit.i='10 deg'; null removes it. Repeatable.",
)
