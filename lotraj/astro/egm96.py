"""The coefficients of the EGM96 geopotential (Lemoine et al., NASA/TP-1998-206861)."""

from functools import cache

import numpy as np

from lotraj.astro.elements import Array

MU_KM3_S2 = 398600.4415
RADIUS_KM = 6378.1363
"""The model's own reference radius. Altitudes count from another, that of `bodies`."""
MAX_DEGREE = 70


def coefficients(degree: int, order: int) -> tuple[Array, Array]:
    """Fully normalised C[n, m] and S[n, m], of shape (degree + 1, degree + 1). Zero for n < 2 and for m > order."""
    if not 0 <= order <= degree <= MAX_DEGREE:
        raise ValueError(f"degree {degree} and order {order} do not satisfy 0 <= order <= degree <= {MAX_DEGREE}")
    table = _table()[:, : degree + 1, : degree + 1].copy()
    table[:, :, order + 1 :] = 0.0
    return table[0], table[1]


@cache
def _table() -> Array:
    from importlib.resources import files

    rows = np.loadtxt((files("lotraj.ephemerides") / "egm96.txt").read_text(encoding="ascii").splitlines())
    table = np.zeros((2, MAX_DEGREE + 1, MAX_DEGREE + 1))
    table[:, rows[:, 0].astype(int), rows[:, 1].astype(int)] = rows[:, 2:].T
    return table
