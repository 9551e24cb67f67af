"""The cost as a function of the states at the nodes, to second order.

Half a segment's least cost has the gradients −λ at its start and +λ at its end, so the derivatives of the shooting
give its Hessian.
"""

import numpy as np

from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.steering.extremal import Extremal

ILL_CONDITIONED = 1e10


class WeakSegment(Stalled):
    """A segment by itself is too weakly controllable for its ends to move freely."""


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("kij,kj->ki", matrices, vectors)


class Variation:
    """In the units `unit`, in which x·λ is a fraction of the cost. The segments need not meet."""

    def __init__(self, extremal: Extremal) -> None:
        size, scale = extremal.plant.size, extremal.scale
        self.size, self.tolerance = size, extremal.tolerance
        self.cost_unit = max(extremal.cost, extremal.least_cost)
        self.unit = np.append(scale[:size], self.cost_unit / scale[:size])
        arrivals, derivatives = extremal.segments(extremal.nodes, extremal.weights, np.eye(2 * size + 2, 2 * size))
        maps = derivatives[:, :-1] * self.unit / self.unit[:, None]
        arrivals, nodes = arrivals[:, :-1] / self.unit, extremal.nodes / self.unit
        self.a, b, d = maps[:, :size, :size], maps[:, :size, size:], maps[:, size:, size:]
        if not np.linalg.cond(b).max() < ILL_CONDITIONED:
            raise WeakSegment("a segment is too weakly controllable")
        self.inverse = np.linalg.inv(b).astype(float, copy=False)
        self.closing = _times(self.inverse, nodes[1:, :size] - arrivals[:, :size])
        """The change of each segment's first costate that takes it to the next node."""
        self.gradients = -nodes[:-1, size:] - self.closing, arrivals[:, size:] + _times(d, self.closing)
        self.hessians = tuple((h + h.transpose(0, 2, 1)) / 2 for h in (self.inverse @ self.a, d @ self.inverse))
        """Like `gradients`: by each segment's first states, and by its last. The mixed one is −`inverse`."""

    def feedback(self, damping: float) -> tuple[Array, Array, float]:
        """Newton's step as a law: a segment's costate changes by `shift` + `gain`·(the change of its first states).

        Also gives the relative fall of the cost to expect. Raises LinAlgError unless the damped Hessian is positive.
        """
        (by_first, by_last), (at_first, at_last) = self.gradients, self.hessians
        shift, gain, fall = self.closing.copy(), -self.inverse @ self.a, 0.0
        slope, curvature, ridge = by_first[-1], at_first[-1], damping / len(shift) * np.eye(self.size)
        for k in range(len(shift) - 2, -1, -1):
            pivot, gradient, inverse = at_last[k] + curvature + ridge, by_last[k] + slope, self.inverse[k]
            np.linalg.cholesky(pivot)
            solved = np.linalg.solve(pivot, np.column_stack([gradient, inverse.T]))
            pull, stiffness = inverse @ solved[:, 0], inverse @ solved[:, 1:]
            shift[k] -= pull
            gain[k] += stiffness
            slope, curvature, fall = by_first[k] + pull, at_first[k] - stiffness, fall + gradient @ solved[:, 0]
        return shift, gain, fall

    def falling_direction(self) -> Array | None:
        """At a saddle, a change of the nodes along which the cost curves down. None at a minimum."""
        size, count = self.size, len(self.a)
        hessian = np.zeros((count + 1, size, count + 1, size))
        for k in range(count):
            hessian[k, :, k] += self.hessians[0][k]
            hessian[k + 1, :, k + 1] += self.hessians[1][k]
            hessian[k, :, k + 1], hessian[k + 1, :, k] = -self.inverse[k], -self.inverse[k].T
        inner = hessian[1:-1, :, 1:-1].reshape((count - 1) * size, -1)
        spread = np.sqrt(np.abs(np.diag(inner))).clip(1e-150)
        values, vectors = np.linalg.eigh(inner / np.outer(spread, spread))
        if values[0] > -100 * self.tolerance:
            return None
        states = np.pad((vectors[:, 0] / spread).reshape(-1, size), ((1, 1), (0, 0)))
        states /= states.flat[np.argmax(np.abs(states))]
        costates = _times(self.inverse, states[1:] - _times(self.a, states[:-1]))
        return np.hstack([states, np.pad(costates, ((0, 1), (0, 0)))]) * self.unit
