"""The unknowns of an optimisation: their bounds, their usual sizes and their corners."""

from dataclasses import dataclass

import numpy as np

from lotraj.numerics.fields import Array

BESIDE_ZERO = 1e-100
RUNAWAY = 1e6


@dataclass(frozen=True)
class Unknowns:
    """`cornered` marks those of which the absolute value is taken.

    No step takes one of them across zero. It stops just beside zero, where the functions have that side's slopes.
    """

    lower: Array
    upper: Array
    scales: Array
    cornered: np.ndarray

    @property
    def free(self) -> np.ndarray:
        return np.flatnonzero(self.lower < self.upper)

    def bounds(self, z: Array) -> tuple[Array, Array]:
        """Of a step from z."""
        above, below = self.cornered & (z >= 0) & (self.upper > 0), self.cornered & (z <= 0) & (self.lower < 0)
        return (
            np.where(above, np.maximum(self.lower, BESIDE_ZERO), self.lower),
            np.where(below & ~above, np.minimum(self.upper, -BESIDE_ZERO), self.upper),
        )

    def clipped(self, z: Array) -> Array:
        return np.clip(z, *self.bounds(z))

    def at_corners(self, z: Array) -> np.ndarray:
        return self.cornered & (self.lower < 0) & (self.upper > 0) & (np.abs(z) < 1e-12 * self.scales)

    def run_away(self, z: Array) -> bool:
        """Whether a value without a bound on that side has grown far past its usual size."""
        is_open = np.isinf(np.where(z > 0, self.upper, self.lower))
        return bool((is_open & (np.abs(z) > RUNAWAY * self.scales)).any())
