"""Extremes of a sampled curve, between its samples too."""

import numpy as np

from lotraj.astro.elements import Array


def lowest_points(angle: Array, radius: Array, slope: Array) -> tuple[Array, Array]:
    """The angles and radii of both ends and of each periapsis passage, from a cubic through the samples around it.

    `slope` is the derivative of the radius by the angle.
    """
    k = np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0))
    width = angle[k + 1] - angle[k]
    u = slope[k] / (slope[k] - slope[k + 1])
    rise = radius[k + 1] - radius[k]
    bulge = (1 - u) * (width * slope[k] - rise) - u * (width * slope[k + 1] - rise)
    lows = radius[k] + u * rise + u * (1 - u) * bulge
    return np.append(angle[k] + u * width, angle[[0, -1]]), np.append(lows, radius[[0, -1]])


def least_radius(angle: Array, radius: Array, slope: Array) -> float:
    return float(min(lowest_points(angle, radius, slope)[1].min(), radius.min()))
