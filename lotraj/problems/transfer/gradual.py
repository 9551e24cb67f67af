"""Bringing in a force or the shadow, which may call for more turns or fewer than the extremal has."""

import contextlib
import logging
from typing import Any

import numpy as np

from lotraj.control.layout import Var
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.transfer.axes import in_steady_axes
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phasing import holding_range, meetings
from lotraj.problems.transfer.search import with_best_turns

log = logging.getLogger("lotraj")

MOST_PARTS, LEAST_PART = 24, 0.01


def brought_in(extremal: Extremal, goal: dict[Any, float]) -> Extremal:
    """In one continuation. Over a range that is held it may fold, and then goes in parts with new turns for each."""
    try:
        return extremal.moved(goal, yielding=True, steps=40)
    except Stalled:
        if extremal.transfer.turns_are_given or (extremal.model.averaged and not extremal.holds_range):
            raise
    if extremal.model.averaged and extremal.transfer.is_phased:
        with contextlib.suppress(Stalled):
            return _phased_anew(extremal, goal)
    return _in_parts(extremal, goal)


def _phased_anew(family: Extremal, goal: dict[Any, float]) -> Extremal:
    """The averaged flight to the target's orbit takes the change, and then meets the target again."""
    free = family.but({Var.PSI_L: 0.0}, holds_range=False).scaled(1.0).solved().moved(goal, steps=40)
    spans = [np.ptp(guess.longitudes) for guess in meetings(free, free.angular_range)]
    return first_success(lambda span: holding_range(free, span, steps=20), spans)


def _in_parts(extremal: Extremal, goal: dict[Any, float]) -> Extremal:
    extremal, left, part = extremal.steadied(), 1.0, 0.15
    for _ in range(MOST_PARTS):
        share = min(part / left, 1.0)
        on_the_way = {
            variable: value - (1 - share) * (value - extremal.z[variable]) for variable, value in goal.items()
        }
        try:
            extremal = extremal.moved(on_the_way, yielding=True, steps=10)
        except Stalled:
            if (turned := in_steady_axes(extremal)) is not extremal:
                extremal = turned
            elif (part := share * left / 3) < LEAST_PART:
                break
            continue
        if share == 1:
            return extremal
        left, part = left - part, 1.5 * part
        with contextlib.suppress(Stalled):
            extremal = with_best_turns(extremal)
        log.debug("%.0f %% of the way, with %.2f revolutions", 100 * (1 - left), extremal.revolutions)
    raise Stalled(f"the continuation stalled at {100 * (1 - left):.0f} % of its way")
