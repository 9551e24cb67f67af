"""Descent of the cost, for where Newton's method and the continuation would end on a saddle or at a fold.

This is differential dynamic programming with a segment's first costate as its control. Each trial is a whole flight
under the feedback of Newton's step, so it reaches the target, and its cost says whether to keep it.
"""

import contextlib
from dataclasses import replace

import numpy as np

from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.variation import Variation, WeakSegment

SETTLED = 1e-8
"""The relative fall of the cost that is not worth another step."""
DAMPING = (1e-3, 1e9)
MAX_STEPS = 200
KICKS = (0.1, -0.1)
"""Off a saddle, in units of the states' sizes."""
GAIN = 1e-6
"""Costs that differ by less are those of one extremal."""


def descended(start: Extremal, enough: float = SETTLED) -> Extremal:
    """From nodes that need not meet, to near a minimum or a saddle."""
    extremal, cost, damping = start, np.inf, 0.0
    for _ in range(MAX_STEPS):
        variation = Variation(extremal)
        while True:
            with contextlib.suppress(np.linalg.LinAlgError, ArithmeticError):
                shift, gain, fall = variation.feedback(damping)
                if fall < enough and cost < np.inf:
                    return extremal
                trial = _flight(extremal, variation.unit, shift, gain)
                if trial.cost < cost:
                    break
            extremal.plant.monitor.spend(0)
            damping = max(5 * damping, DAMPING[0]) if cost < np.inf else max(30 * damping, 0.1)
            if damping > DAMPING[1]:
                raise Stalled("the descent found no flight that reaches the target")
        is_as_expected = cost - trial.cost > 0.5 * fall * variation.cost_unit
        damping = 0.0 if damping < DAMPING[0] else damping / (8 if is_as_expected else 1)
        extremal, cost = trial.adapted(), trial.cost
    raise Stalled("the descent did not settle")


def off_the_saddle(extremal: Extremal) -> Extremal:
    """A minimum below a saddle. Newton's method keeps any symmetry of its start, even where a tumble is cheaper."""
    for _ in range(6):
        lower = []
        with contextlib.suppress(ArithmeticError):
            direction = Variation(extremal).falling_direction()
            for change in () if direction is None else (kick * direction for kick in KICKS):
                with contextlib.suppress(Stalled):
                    lower.append(descended(replace(extremal, nodes=extremal.nodes + change)))
        if not any(other.cost < extremal.cost * (1 - GAIN) for other in lower):
            break
        extremal = min(lower, key=lambda other: other.cost)
    return extremal


def is_minimum(extremal: Extremal) -> bool | None:
    """By the second variation. None where that cannot be formed."""
    try:
        return Variation(extremal).falling_direction() is None
    except WeakSegment:
        return None


def _flight(extremal: Extremal, unit: Array, shift: Array, gain: Array) -> Extremal:
    size, old = extremal.plant.size, extremal.nodes
    nodes, cost = old.copy(), 0.0
    for k in range(len(shift)):
        moved = (nodes[k, :size] - old[k, :size]) / unit[:size]
        nodes[k, size:] = old[k, size:] + (shift[k] + gain[k] @ moved) * unit[size:]
        if k < len(shift) - 1:
            arrival = extremal.segment(k, nodes[k], np.empty((2 * size + 2, 0)))[0]
            nodes[k + 1, :size], cost = arrival[:size], cost + arrival[-1]
    # The last segment is aimed at the target itself.
    for _ in range(8):
        arrival, derivatives = extremal.segment(len(shift) - 1, nodes[-2], np.eye(2 * size + 2, size, -size))
        miss = old[-1, :size] - arrival[:size]
        if np.max(np.abs(miss) / unit[:size]) < 10 * extremal.tolerance:
            nodes[-1, size:] = arrival[size:-1]
            return replace(extremal, nodes=nodes, cost=float(cost + arrival[-1] + 2 * arrival[size:-1] @ miss))
        if np.max(np.abs(miss) / unit[:size]) > 1:
            break
        nodes[-2, size:] += np.linalg.solve(derivatives[:size], miss)
    raise Stalled("the last segment misses the target")
