"""Multiple shooting. Costates grow as fast as the motion decays, so one shot cannot cross a stiff system."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lotraj.numerics.continuation import converge, follow
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations, Point, newton, polish
from lotraj.numerics.ode import Accuracy, Arrival, Path
from lotraj.problems.steering.plant import OPTIMAL, Plant, Weights
from lotraj.problems.steering.shadow import is_other_set, shadow, shadow_jacobian, shortened

SEARCH_TOLERANCE = 1e-9
STEPS_PER_SEGMENT = 3000


def algebra_work(unknowns: int) -> int:
    """That of a Newton step, in integration steps."""
    return 3000 + unknowns**3 // 20_000


@dataclass(frozen=True)
class Extremal:
    """A node at each break. The states of the first and the last are given, and all else is unknown."""

    plant: Plant
    breaks: Array
    nodes: Array
    weights: Weights
    reach: Array
    """How far a unit of cost moves each state within a segment."""
    least_cost: float
    """A floor under the cost, from which the scales of states that hardly move are taken."""
    cost: float = 0.0
    tolerance: float = SEARCH_TOLERANCE

    @cached_property
    def scale(self) -> Array:
        """The size of each column of the nodes."""
        size, cost = self.plant.size, max(self.cost, self.least_cost)
        largest = np.abs(self.nodes).max(axis=0)
        states = np.maximum(largest[:size], self.reach * np.sqrt(cost))
        return np.append(states, np.maximum(largest[size:], cost / states))

    @cached_property
    def accuracy(self) -> Accuracy:
        absolute = self.tolerance * np.append(self.scale, max(self.cost, self.least_cost))
        return Accuracy(self.tolerance, absolute, self.plant.span / 16, STEPS_PER_SEGMENT)

    def solved(self) -> "Extremal":
        """From nodes that are a mere guess."""
        return self._at(converge(self._equations(), self._z))

    def corrected(self) -> "Extremal":
        """The same by Newton's method alone."""
        return self._at(newton(self._equations(), self._z, enough=1e-5, evaluations=30))

    def aimed(self, end: Array, weights: Weights) -> "Extremal":
        """The same nodes, as a guess for another final state and other weights."""
        nodes = self.nodes.copy()
        nodes[-1, : self.plant.size] = end
        if self._has_two_sets and is_other_set(nodes[-1], self.nodes[-1]):
            nodes[-1, :3] = shadow(nodes[-1])[:3]
        return replace(self, nodes=nodes, weights=weights)

    def followed(self, aimed: "Extremal") -> "Extremal":
        return aimed._at(follow(self._equations(), self._z, aimed._z - self._z, steps=25))

    def polished(self, tolerance: float) -> "Extremal":
        finer = replace(self, tolerance=tolerance)
        equations = finer._equations()
        return finer._at(polish(equations, newton(equations, finer._z).z))

    def adapted(self) -> "Extremal":
        """With more segments where the motion has come to need them."""
        plant, nodes = self.plant, shortened(self.nodes) if self._has_two_sets else self.nodes
        pace = plant.pace(self.breaks, nodes, self.weights)
        wanted = np.maximum(pace[:-1], pace[1:]) * np.diff(self.breaks)
        parts = np.where(wanted > 1.2, np.minimum(np.ceil(wanted), 4), 1).astype(int)
        if parts.sum() > plant.max_segments:
            return replace(self, nodes=nodes)
        breaks, rows = [], []
        for start, stop, node, count in zip(self.breaks, self.breaks[1:], nodes, parts, strict=False):
            inner = np.linspace(start, stop, count + 1)[1:-1]
            breaks += [start, *inner]
            rows += [node, *(plant.arrival(start, time, node, self.weights, self.accuracy)[:-1] for time in inner)]
        return replace(self, breaks=np.append(breaks, plant.span), nodes=np.vstack([*rows, nodes[-1]]))

    def path(self) -> Path:
        return self.plant.path(self.breaks, self.nodes, self.weights, self.accuracy)

    def segments(self, nodes: Array, weights: Weights, columns: Array, work: int = 0) -> tuple[Array, Array]:
        """Where each segment arrives, with its cost last, and the derivatives of that along `columns`."""
        arrivals = self.plant.fly(self.breaks, nodes, weights, self.accuracy, columns, work)
        values, derivatives = zip(*map(self._near, arrivals, nodes[1:]), strict=True)
        return np.array(values), np.array(derivatives)

    def segment(self, k: int, node: Array, columns: Array) -> tuple[Array, Array]:
        """The same for one segment, from another node than its own."""
        arrivals = self.plant.fly(self.breaks[k : k + 2], node[None], self.weights, self.accuracy, columns)
        return self._near(arrivals[0], self.nodes[k + 1])

    def _near(self, arrival: Arrival, node: Array) -> tuple[Array, Array]:
        if self._has_two_sets and is_other_set(arrival.y, node):
            return shadow(arrival.y), shadow_jacobian(arrival.y) @ arrival.derivatives
        return arrival.y, arrival.derivatives

    @property
    def _has_two_sets(self) -> bool:
        # Only the true equations are the same in both.
        return self.plant.is_attitude and self.weights == OPTIMAL

    @property
    def _z(self) -> Array:
        return np.append(self.nodes, self.weights)

    def _at(self, point: Point) -> "Extremal":
        return replace(self, nodes=point.z[:-2].reshape(self.nodes.shape), cost=float(point.values[-1]))

    def _equations(self) -> Equations:
        size, count = self.plant.size, len(self.breaks) - 1
        is_unknown = np.ones(self.nodes.shape, dtype=bool)
        is_unknown[[0, -1], :size] = False
        # A step of 1 moves every node by about its size.
        scales = np.tile(self.scale, count + 1) * np.sqrt(count)
        basis = np.diag(np.append(scales, [1, 1]))[:, np.flatnonzero(is_unknown)]
        rows = np.tile(self.scale, count)
        return Equations(
            self._gaps, basis, list(range(len(rows))), 1 / (rows * np.sqrt(count)), 30 * self.tolerance * rows
        )

    def _gaps(self, z: Array, directions: Array) -> Point:
        """From each node to the arrival of the segment before it, and then the cost."""
        count, width = self.nodes.shape
        nodes, moves = z[:-2].reshape(count, width), directions[:-2].reshape(count, width, -1)
        values, derivatives = self.segments(nodes, (z[-2], z[-1]), np.eye(width + 2), algebra_work(len(z)))
        moved = derivatives[..., :width] @ moves[:-1] + derivatives[..., width:] @ directions[-2:]
        jacobian = np.vstack([*(moved[:, :-1] - moves[1:]), moved[:, -1].sum(axis=0)])
        return Point(z, np.append(values[:, :-1] - nodes[1:], values[:, -1].sum()), jacobian)
