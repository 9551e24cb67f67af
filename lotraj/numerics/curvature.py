"""An estimate of a Hessian from steps and the changes of the gradient along them."""

from collections import deque

import numpy as np

from lotraj.numerics.fields import Array

REMEMBERED = 12


class Curvature:
    """BFGS with Powell's damping, from a diagonal.

    The steps of a linear program flip their signs almost at random, so they measure that diagonal for free.
    """

    def __init__(self) -> None:
        self.matrix: Array | None = None
        self._pairs: deque[tuple[Array, Array]] = deque(maxlen=REMEMBERED)

    def begin(self, size: int) -> None:
        self.matrix = np.eye(size) / size
        if self._pairs:
            steps, changes = (np.array(part) for part in zip(*self._pairs, strict=True))
            moved = (steps**2).sum(axis=0)
            diagonal = np.abs((steps * changes).sum(axis=0)) / (moved + 1e-300)
            usual = float(np.median(diagonal[moved > 0])) + 1e-6 / size
            self.matrix = np.diag(np.where(moved > 0, np.maximum(diagonal, usual / 10), usual))

    def learn(self, step: Array, change: Array) -> None:
        if not step.any():
            return
        if self.matrix is None:
            length = np.abs(step).max()
            self._pairs.append((step / length, change / length))
            return
        expected = self.matrix @ step
        bend, found = step @ expected, step @ change
        if not bend > 0:
            return
        if found < 0.2 * bend:
            change = expected + 0.8 * bend / (bend - found) * (change - expected)
        self.matrix += np.outer(change, change / (step @ change)) - np.outer(expected, expected / bend)
