"""Successive approximations: fly the linear problem's control through the true system, and correct it by the miss.

Every control on the way is u = Bᵀ Φ(T, t)ᵀ ν, so the iteration is ν ← ν + W⁻¹·miss.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from lotraj.numerics.fields import Array
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.linear import Linear
from lotraj.problems.steering.plant import SUCCESSIVE

TOLERANCE = 1e-12
MET = 1e-10
NOISE = 1e-7
"""A miss that stops falling below this has reached the noise of the integration."""
MAX_FLIGHTS = 500
SLOWEST = 0.97
"""An iteration whose misses fall by less from flight to flight is given up."""
PATIENCE = 12
"""Flights over which that is judged. The misses of a contraction need not fall at every one."""


@dataclass
class Approximations:
    misses: list[float] = field(default_factory=list)
    """Of each flight: the largest over the states, relative to their sizes in the linear optimum."""
    limit: Extremal | None = None
    spectral_radius: float | None = None
    norm: float | None = None
    """Both are of Q·W⁻¹, at the limit or, if there is none, at the first flight."""


def approximate(linear: Linear) -> Approximations:
    start, outcome = replace(linear.optimum, weights=SUCCESSIVE, tolerance=TOLERANCE), Approximations()
    size = start.plant.size
    nu, flights = start.nodes[-1, size:], []
    try:
        for _ in range(MAX_FLIGHTS):
            flights.append(_flight(start, linear, nu))
            miss = start.plant.end - flights[-1].nodes[-1, :size]
            outcome.misses.append(float(np.max(np.abs(miss) / start.scale[:size])))
            recent = 2 if min(outcome.misses) <= NOISE else PATIENCE
            earlier = min(outcome.misses[:-recent], default=np.inf)
            if outcome.misses[-1] <= MET or min(outcome.misses[-recent:]) > SLOWEST**recent * earlier:
                break
            nu = nu + np.linalg.solve(linear.gramian, miss)
    except (ArithmeticError, np.linalg.LinAlgError):
        pass  # A flight that overflows, or leaves the domain of F, is the end of the iteration.
    if not outcome.misses:
        return outcome
    if min(outcome.misses) <= NOISE:
        outcome.limit = flights[int(np.argmin(outcome.misses))]
    outcome.spectral_radius, outcome.norm = _contraction(outcome.limit or flights[0], start, linear)
    return outcome


def _flight(start: Extremal, linear: Linear, nu: Array) -> Extremal:
    plant, size, cost = start.plant, start.plant.size, 0.0
    # Each segment takes its costate afresh from the end, which is the stable way for it to run.
    nodes = np.hstack([start.nodes[:, :size], nu @ linear.transitions])
    for k in range(len(nodes) - 1):
        arrival = plant.arrival(start.breaks[k], start.breaks[k + 1], nodes[k], SUCCESSIVE, start.accuracy)
        nodes[k + 1, :size], cost = arrival[:size], cost + arrival[-1]
    return replace(start, nodes=nodes, cost=float(cost))


def _contraction(flight: Extremal, start: Extremal, linear: Linear) -> tuple[float | None, float | None]:
    """The end moves with ν by W + Q."""
    size = start.plant.size
    try:
        _, derivatives = start.segments(flight.nodes, SUCCESSIVE, np.eye(2 * size + 2, 2 * size))
        moved = np.zeros((size, size))
        for own, transition in zip(derivatives, linear.transitions, strict=False):
            moved = own[:size] @ np.vstack([moved, transition.T])
        iteration = np.linalg.solve(linear.gramian.T, (moved - linear.gramian).T).T
        return float(np.abs(np.linalg.eigvals(iteration)).max()), float(np.linalg.norm(iteration, 2))
    except (ArithmeticError, np.linalg.LinAlgError):
        return None, None
