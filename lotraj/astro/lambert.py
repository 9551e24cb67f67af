"""Lambert's problem for many cases at once, with μ = 1, in universal variables (Bate, Mueller and White)."""

import numpy as np

from lotraj.astro.elements import Array

BISECTIONS = 36
MOST_HYPERBOLIC = -200.0


def lambert(start: Array, end: Array, time: Array, turns: Array, is_slow: np.ndarray) -> tuple[Array, Array]:
    """The velocities at both ends of the arcs that go anticlockwise about z, or NaN where there is none.

    With whole `turns` there are two arcs, and `is_slow` picks the one that sweeps less eccentric anomaly.
    """
    r1, r2 = np.linalg.norm(start, axis=-1), np.linalg.norm(end, axis=-1)
    way = np.where(np.cross(start, end)[..., 2] >= 0, 1.0, -1.0)
    chord = way * np.sqrt(np.maximum(r1 * r2 + np.vecdot(start, end), 0.0))

    def flown(z: Array) -> tuple[Array, Array]:
        root = np.sqrt(np.abs(z)) + 1e-4
        cosine, sine = np.where(z > 0, np.cos(root), np.cosh(root)), np.where(z > 0, np.sin(root), np.sinh(root))
        c, s = np.abs(1 - cosine) / root**2, np.abs(root - sine) / root**3
        y = r1 + r2 - chord * sine / (root * np.sqrt(c))
        ratio = np.maximum(y, 0.0) / c
        return ratio * np.sqrt(ratio) * s + chord * np.sqrt(ratio * c), y

    with np.errstate(all="ignore"):
        low = np.where(turns > 0, (2 * np.pi * turns) ** 2, MOST_HYPERBOLIC)
        high = (2 * np.pi * (turns + 1.0)) ** 2
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            taken = flown(middle)[0]
            falls = (turns > 0) & (flown(middle + 1e-6)[0] < taken) if np.any(turns) else np.False_
            goes_up = np.where((turns > 0) & is_slow, falls & (taken > time), falls | (taken < time))
            low, high = np.where(goes_up, middle, low), np.where(goes_up, high, middle)
        taken, y = flown(low)
        y = np.where(np.abs(taken / time - 1) < 1e-4, y, np.nan)
        f, g, g_rate = ((1 - y / r1)[..., None], (chord * np.sqrt(y))[..., None], (1 - y / r2)[..., None])
        return (end - f * start) / g, (g_rate * end - start) / g
