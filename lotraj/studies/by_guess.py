"""The follower of any kind of mission that has none of its own: each result is the next one's guess."""

import copy
from typing import Any

from lotraj.api import solve_monitored
from lotraj.errors import LotrajError
from lotraj.problems.following import Member, Step
from lotraj.problems.monitor import Monitor
from lotraj.results.costs import ranking_cost
from lotraj.results.result import Result

HALVINGS = 2
SAME_COST = 1e-9


def follow_by_guess(step: Step) -> Member:
    """A guess holds on to its own local optimum, however poor that becomes. So a fresh solve competes with it."""
    found: list[Result] = []
    try:
        found.append(solve_monitored(step.mission, None, step.monitor))
    except LotrajError as error:
        if step.trail is None:
            raise
        failure = error
    if step.trail is not None:
        halvings = HALVINGS if step.way and not found and getattr(failure, "status", "") == "failed" else 0
        if followed := _reached(step, step.trail, 0.0, 1.0, halvings):
            found.append(followed)
    if not found:
        raise failure
    first, last = (ranking_cost(result.summary) for result in (found[0], found[-1]))
    best = found[-1] if last < first - SAME_COST * abs(first) else found[0]
    return Member(best, best)


def _reached(step: Step, guess: Result, start: float, end: float, halvings: int) -> Result | None:
    try:
        mission: Any = step.mission if end == 1 or step.way is None else step.way(end)
        return solve_monitored(mission, guess, _with_no_stages(step.monitor))
    except LotrajError:
        middle = (start + end) / 2
        halfway = _reached(step, guess, start, middle, halvings - 1) if halvings else None
        return halfway and _reached(step, halfway, middle, end, halvings - 1)


def _with_no_stages(monitor: Monitor) -> Monitor:
    """The same clock, so that one time limit covers all solves, but a new account for the next result's summary."""
    monitor = copy.copy(monitor)
    monitor.stages = {}
    return monitor
