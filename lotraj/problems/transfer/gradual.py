"""Bringing in a force or the shadow, which may call for more turns or fewer than the extremal has."""

import contextlib
import logging
from typing import Any

from lotraj.numerics.newton import Stalled
from lotraj.problems.transfer.extremal import Extremal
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
    extremal, left, part = extremal.steadied(), 1.0, 0.15
    for _ in range(MOST_PARTS):
        share = min(part / left, 1.0)
        on_the_way = {
            variable: value - (1 - share) * (value - extremal.z[variable]) for variable, value in goal.items()
        }
        try:
            extremal = extremal.moved(on_the_way, yielding=True, steps=10)
        except Stalled:
            if (part := share * left / 3) < LEAST_PART:
                break
            continue
        if share == 1:
            return extremal
        left, part = left - part, 1.5 * part
        with contextlib.suppress(Stalled):
            extremal = with_best_turns(extremal)
        log.debug("%.0f %% of the way, with %.2f revolutions", 100 * (1 - left), extremal.revolutions)
    raise Stalled(f"the continuation stalled at {100 * (1 - left):.0f} % of its way")
