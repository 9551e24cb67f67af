"""The values that `continue` takes: from the mission's own to the one asked for."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lotraj.astro.bodies import DAY_S
from lotraj.errors import InputError
from lotraj.mission import to_document
from lotraj.mission.findings import printable, shorten
from lotraj.mission.outline import value_at
from lotraj.mission.reader import Draft
from lotraj.studies.keys import changed, number_at
from lotraj.studies.parameter import Parameter, spaced, value_of

STEPS = 10
DATE_SPAN_DAYS = 30.0
RANGE_SPAN_DEG, RANGE_STEPS = 1080.0, 36
"""Twice the best angular range would step over its optima, of which every revolution has one or two."""
RANGE, DELAY, TURNS = "solver.angular_range", "departure_delay", "revolutions"


def family_span(
    draft: Draft, name: str, to: str | None, steps: int | None, solve: Callable[[Any], dict[str, Any]]
) -> Parameter:
    """Where the mission leaves the number to the solver, `solve` gives the summary that tells it."""
    mission, option = draft.mission(), printable(f"--param {shorten(name)}")
    number, document = number_at(draft, name, option), to_document(mission)
    key, first = number.key, number.value
    if first is None and not number.is_date:
        # This refuses an unknown key, and tells whether the number is a count.
        number = replace(number_at(changed(draft, name, to or "1", option), name, option), value=None)
        implied = value_at(document, tuple(key.split(".")))
        first = implied if isinstance(implied, float) else 0.0 if key == DELAY else None
    last = None
    if to is not None:
        last = value_of(draft, name, to, printable(f"--to {shorten(to)}"), first if number.is_date else None)

    if first is None and key in (RANGE, TURNS):
        changed(draft, name, to or "1", option).mission()
        turns = solve(mission)["revolutions"]
        first = 360 * turns if key == RANGE else math.floor(turns)
        if last is None:
            last, steps = (first + RANGE_SPAN_DEG, steps or RANGE_STEPS) if key == RANGE else (first + 3, steps)
    if first is None:
        raise InputError(f"{option}: the mission has no {key} to start from. Give it one, as with --set {key}=VALUE.")
    if last is None:
        last = first + DATE_SPAN_DAYS * DAY_S if number.is_date else 2 * first
        last = last or (key == DELAY and (document.get("departure_window") or 1.0))
    if last == first:
        raise InputError(f"{option}: the family would end where it starts, at {first:g}. Give another end with --to.")
    steps = steps or (round(abs(last - first)) if number.is_whole else STEPS)
    return spaced(name.strip(), number, first, last, steps + 1, option)
