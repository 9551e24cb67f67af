"""The conditions of a composite system as functionals, each taken at a point of a flight."""

from typing import NamedTuple

import numpy as np

from lotraj.control.composite.backward import Anchor, Seed
from lotraj.control.composite.flown import Flight, FlownPhase
from lotraj.numerics.abi import Step
from lotraj.numerics.phases import Condition


class Point(NamedTuple):
    """`value` is the left side less the right. `name` finds the same point in a flight nearby."""

    name: tuple[str, int, int]
    value: float
    seed: Seed


def points_of(flight: Flight, condition: Condition) -> list[Point]:
    """One point for an end condition. For a path condition, every point at which it could be at its worst."""
    flown = flight.phases[condition.phase]
    if condition.is_path:
        return _candidates(flown, condition)
    values, rows = flown.code.end.linearised(flown.last)
    seed = Seed(condition.phase, flown.last_step, flown.span[1], Anchor.END, rows[1 + condition.place])
    return [Point(("end", 0, 0), float(values[1 + condition.place]), seed)]


def worst_point(flight: Flight, condition: Condition) -> Point:
    return max(points_of(flight, condition), key=lambda point: condition.sign * point.value)


def _candidates(flown: FlownPhase, condition: Condition) -> list[Point]:
    """The ends of the phase, the breaks of its controls, and the peaks between them."""
    ends, changes = flown.path.steps[:, Step.END], np.flatnonzero(np.diff(flown.pieces))
    jumps = any(control.name in condition.formula.names for control in flown.code.phase.controls)
    groups = [
        ("start", Anchor.START, np.array(flown.span[:1]), np.array([0])),
        ("end", Anchor.END, ends[-1:], np.array([flown.last_step])),
        ("before", Anchor.CLOCK, ends[changes], changes),
        *([("after", Anchor.CLOCK, ends[changes], changes + 1)] if jumps else []),
        ("peak", Anchor.CLOCK, *flown.peaks(flown.code.path, condition.place, condition.sign)),
    ]
    points = []
    for label, anchor, times, steps in groups:
        values, rows = flown.code.path.linearised(flown.arguments(times, steps))
        pieces = flown.pieces[steps]
        names = zip(pieces.tolist(), (np.arange(len(pieces)) - np.searchsorted(pieces, pieces)).tolist(), strict=True)
        for name, time, step, value, row in zip(names, times.tolist(), steps.tolist(), values, rows, strict=True):
            seed = Seed(condition.phase, step, time, anchor, row[condition.place])
            points.append(Point((label, *name), float(value[condition.place]), seed))
    return points
