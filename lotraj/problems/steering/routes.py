"""The ways to an extremal of the true problem. Each raises ArithmeticError if it stalls."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotraj.errors import InputError
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.steering.descent import SETTLED, descended
from lotraj.problems.steering.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.steering.plant import OPTIMAL
from lotraj.problems.steering.shadow import shortened
from lotraj.problems.steering.variation import WeakSegment
from lotraj.results.result import Result

Goal = Callable[[Extremal, float], Extremal]
"""From the last extremal of a continuation, the guess for the problem at some fraction of its way."""
Move = Callable[[Extremal, Extremal, bool], Extremal]

SMALL = 1e-6
ON_THE_WAY = 1e-2
FAINT = 1e-9
"""A weight of exactly 0 leaves its term out, and so its derivative too."""


def by_continuation(extremal: Extremal, aimed: Extremal, is_last: bool) -> Extremal:
    return extremal.followed(aimed).adapted()


def by_descent(extremal: Extremal, aimed: Extremal, is_last: bool) -> Extremal:
    try:
        return descended(aimed, SETTLED if is_last else ON_THE_WAY)
    except WeakSegment:
        return by_continuation(extremal, aimed, is_last)


def carried(extremal: Extremal, goal: Goal, move: Move, longest: float = 1.0, ceiling: float = np.inf) -> Extremal:
    """Goes in legs, between which the scales and the segments are renewed. Gives up above a cost."""
    done, leg = 0.0, longest
    while done < 1:
        ahead = min(1.0, done + leg)
        try:
            extremal = move(extremal, goal(extremal, ahead), ahead == 1)
        except ArithmeticError:
            extremal.plant.monitor.spend(0)
            leg = (ahead - done) / 4
            if leg < 1e-3 * (done + 1e-3):
                raise
        else:
            done, leg = ahead, min(2 * leg, longest)
        if done < 1 and extremal.cost > ceiling:
            raise Stalled("the cost has passed that of a better extremal")
    return extremal


def from_limit(limit: Extremal) -> Extremal:
    """Lets ∂F/∂x into the costates of the successive approximations' limit."""
    start = replace(limit, weights=(1.0, FAINT), tolerance=SEARCH_TOLERANCE)
    return carried(start.adapted(), lambda e, s: e.aimed(e.plant.end, (1.0, s)), by_continuation)


def from_linear(linear: Extremal, move: Move) -> Extremal:
    """Lets F grow."""
    return carried(replace(linear, weights=(FAINT, 1.0)), lambda e, s: e.aimed(e.plant.end, (s, 1.0)), move)


def from_small(linear: Extremal) -> Extremal:
    """Lets both ends grow from near the origin, where an F of higher order than the first vanishes."""
    ends = linear.nodes[[0, -1], : linear.plant.size]
    if not ends.any():
        raise Stalled("both ends are at the origin")

    def resized(extremal: Extremal, s: float) -> Extremal:
        size = max(s, SMALL)
        ratio = size * np.abs(ends).max() / np.abs(extremal.nodes[[0, -1], : len(ends.T)]).max()
        nodes, costs = extremal.nodes * ratio, (linear.least_cost * size**2, extremal.cost * ratio**2)
        nodes[[0, -1], : len(ends.T)] = size * ends
        return replace(extremal, nodes=nodes, weights=OPTIMAL, least_cost=costs[0], cost=costs[1])

    return carried(resized(linear, 0), resized, by_descent)


def from_drift(linear: Extremal) -> Extremal:
    """With no control the motion is optimal for where it ends. Moves that end to the target."""
    plant = linear.plant
    drift = flown(linear, np.zeros(plant.size))
    end = drift.nodes[-1, : plant.size]
    return carried(drift, lambda e, s: e.aimed((1 - s) * end + s * plant.end, OPTIMAL), by_descent, 1 / 4)


def from_line(linear: Extremal) -> Extremal:
    """Starts on the straight line between the ends, which may stay in the domain of F where no flight does."""
    plant = linear.plant

    def line(times: Array) -> Array:
        return np.pad(plant.start + np.outer(times / plant.span, plant.end - plant.start), ((0, 0), (0, plant.size)))

    times = np.linspace(0, plant.span, 65)
    breaks = plant.even_breaks(max(plant.pace(times, line(times), OPTIMAL).max(), 24 / plant.span))
    return _settled(replace(linear, breaks=breaks, nodes=line(breaks), weights=OPTIMAL))


def _settled(guess: Extremal) -> Extremal:
    try:
        return descended(guess)
    except Stalled:
        return guess.solved().adapted()


def from_guess(linear: Extremal, guess: Result) -> Extremal:
    """Starts from the rows of an earlier result, stretched to this duration."""
    plant, system = linear.plant, linear.plant.mission.system
    times = guess.trajectory[system.time_column]
    states = [guess.trajectory[name] / factor for name, factor in system.states.items()]
    rows = np.column_stack([*states, *(guess.costates[name] / 2 for name in system.costates)])
    if not (
        np.isfinite(rows).all()
        and np.isfinite(times).all()
        and times[0] == 0
        and (np.diff(times) > 0).all()
        and times[-1]
    ):
        raise Stalled("its tables are damaged")
    count = min(max(guess.summary["segments"], len(linear.breaks) - 1), plant.max_segments)
    chosen = np.unique(np.linspace(0, len(times) - 1, count + 1).round().astype(int))
    breaks, first, last = times[chosen] / times[-1] * plant.span, rows[0], rows[-1, : plant.size].copy()
    first[: plant.size] = plant.start
    near = _settled(replace(linear, breaks=breaks, nodes=rows[chosen], weights=OPTIMAL, cost=guess.summary["cost"]))
    return carried(near, lambda e, s: e.aimed((1 - s) * last + s * plant.end, OPTIMAL), by_descent)


def require_usable(guess: Result, linear: Extremal) -> None:
    system = linear.plant.mission.system
    wanted = [(guess.trajectory, (system.time_column, *system.states)), (guess.costates, system.costates)]
    if missing := [name for table, names in wanted for name in names if name not in table]:
        raise InputError(f"the guess cannot be used: it has no column {missing[0]}. Give a result of the same system.")


def flown(linear: Extremal, costate: Array) -> Extremal:
    """The extremal that starts with this costate, wherever it ends."""
    plant = linear.plant
    breaks, nodes, cost = [0.0], [np.append(plant.start, costate)], 0.0
    while breaks[-1] < plant.span:
        pace = plant.pace(np.array(breaks[-1:]), nodes[-1][None], OPTIMAL)[0]
        if len(breaks) > 1.5 * plant.max_segments:
            raise Stalled("the motion is too fast for the segments")
        length = 1 / max(pace, 1 / linear.breaks[1])
        breaks.append(plant.span if breaks[-1] + 1.2 * length > plant.span else breaks[-1] + length)
        arrival = plant.arrival(breaks[-2], breaks[-1], nodes[-1], OPTIMAL, linear.accuracy)
        nodes.append(shortened(arrival[None, :-1])[0] if plant.is_attitude else arrival[:-1])
        cost += arrival[-1]
    return replace(linear, breaks=np.array(breaks), nodes=np.array(nodes), weights=OPTIMAL, cost=cost)
