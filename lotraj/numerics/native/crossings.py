"""Where a function that starts positive first turns negative, short dips between two positive ends included."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lotraj.numerics.native.machine import compiled

NONE = 2.0
"""The fraction that stands for no crossing."""


@compiled
def dip(g0: float, slope0: float, g1: float, slope1: float) -> float:
    """The place in (0, 1) of the minimum of the cubic through both ends, if it comes near zero; else NONE."""
    c2, c3 = 3 * (g1 - g0) - 2 * slope0 - slope1, 2 * (g0 - g1) + slope0 + slope1
    discriminant = c2 * c2 - 3 * c3 * slope0
    if discriminant <= 0:
        return NONE
    place = -slope0 / (c2 + np.sqrt(discriminant))
    # The margin stands for the cubic's own error.
    near = g0 + place * (slope0 + place * (c2 + place * c3)) < 0.05 * (abs(slope0) + abs(slope1))
    return place if 0 < place < 1 and near else NONE


def crossing_finder(measure: Callable[[Any, float], tuple[float, float]]) -> Callable[..., float]:
    """A compiled search on (0, 1], for a compiled `measure(data, fraction)` that gives a value and its slope."""

    @compiled
    def first_crossing(data: Any, g0: float, slope0: float, g1: float, slope1: float) -> float:
        low, high = 0.0, 1.0
        for _ in range(8):
            if g1 < 0:
                break
            place = dip(g0, slope0 * (high - low), g1, slope1 * (high - low))
            if place == NONE:
                break
            middle = low + place * (high - low)
            g, slope = measure(data, middle)
            if g < 0 or slope > 0:
                high, g1, slope1 = middle, g, slope
            else:
                low, g0, slope0 = middle, g, slope
        if not g1 < 0:
            return NONE

        # Just after a switch the function starts at zero, rising: that root is not the one wanted.
        root = low + (high - low) * (g0 / (g0 - g1) if slope0 < 0 < g0 else 0.5)
        for _ in range(60):
            g, slope = measure(data, root)
            if g < 0:
                high = root
            else:
                low = root
            better = root - g / slope
            if slope < 0 and low <= better <= high:
                if abs(better - root) < 1e-8:  # Newton's next error is the square of this step.
                    return better
                root = better
            elif high - low < 1e-14:
                break
            else:
                root = 0.5 * (low + high)
        return root

    return first_crossing
