"""A whole tour as numbers, in the units of `setting`: a guess, or a solution of any stage."""

from dataclasses import dataclass, field
from enum import Enum, IntEnum

import numpy as np

from lotraj.astro.elements import Array, cartesian_to_classical, equinoctial
from lotraj.results.extremes import least_radius


class State(IntEnum):
    """Equinoctial elements, mass and time. They advance in s, with dt = r·ds, which suits every conic."""

    P = 0
    EX = 1
    EY = 2
    IX = 3
    IY = 4
    L = 5
    MASS = 6
    TIME = 7


class Mode(Enum):
    COAST = "coast"
    BURN = "burn"
    THROTTLED = "throttled"
    SAIL = "sail"


@dataclass(frozen=True)
class Arc:
    """Segments of equal length in s. Each holds its throttle, and its direction in radial, transverse, normal axes."""

    mode: Mode
    length: float
    nodes: Array
    throttles: Array
    directions: Array
    costates: Array | None = None
    aids: Array | None = None
    """Of a relaxed arc without an electric engine."""

    @property
    def radii(self) -> Array:
        return radii(self.nodes)


@dataclass(frozen=True)
class Leg:
    """A chemical leg has an impulse before, between and after its arcs: a row of its size and its direction."""

    arcs: list[Arc]
    size: float
    impulses: Array = field(default_factory=lambda: np.empty((0, 4)))
    shortfall: float = 0.0
    """The change of speed that a relaxed leg takes beyond what its engine gives."""

    @property
    def length(self) -> float:
        return sum(arc.length for arc in self.arcs)

    @property
    def angle(self) -> float:
        return sum(float(arc.nodes[-1, State.L] - arc.nodes[0, State.L]) for arc in self.arcs)


@dataclass(frozen=True)
class Plan:
    """The arrays have a row for each stop. Its mass is that on arrival, before any is dropped."""

    dates: Array
    masses: Array
    v_in: Array
    v_out: Array
    legs: list[Leg]
    cost: float = np.inf

    @property
    def arc_count(self) -> int:
        return sum(len(leg.arcs) for leg in self.legs)


def least_distance(plan: Plan) -> float:
    """From the Sun, between the nodes too."""
    lowest = []
    for arc in (arc for leg in plan.legs for arc in leg.arcs):
        p, ex, ey, _, _, longitude = arc.nodes.T[:6]
        slopes = arc.radii * (ex * np.sin(longitude) - ey * np.cos(longitude)) / np.sqrt(p)
        lowest.append(least_radius(np.linspace(0, arc.length + 1e-12, len(p)), arc.radii, slopes))
    return float(min(lowest))


def radii(nodes: Array) -> Array:
    p, ex, ey, _, _, longitude = nodes.T[:6]
    return p / (1 + ex * np.cos(longitude) + ey * np.sin(longitude))


def elements_of(r: Array, v: Array) -> Array:
    return equinoctial(cartesian_to_classical(r, v, 1.0))
