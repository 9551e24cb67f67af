"""Extremes of a sampled curve, between its samples too."""

import numpy as np

from lotraj.astro.elements import Array


def least_radius(angle: Array, radius: Array, slope: Array) -> float:
    """From the radius and its derivative by the angle, with a cubic through each periapsis passage."""
    k = np.flatnonzero((slope[:-1] < 0) & (slope[1:] > 0))
    width = angle[k + 1] - angle[k]
    u = slope[k] / (slope[k] - slope[k + 1])
    rise = radius[k + 1] - radius[k]
    bulge = (1 - u) * (width * slope[k] - rise) - u * (width * slope[k + 1] - rise)
    return float(np.min(radius[k] + u * rise + u * (1 - u) * bulge, initial=radius.min()))
