"""The table that turns solid harmonics into the derivatives of a potential.

With E = (R/r)^(n+1)·Pnm(sin φ)·exp(imλ), a derivative of one harmonic is a sum of harmonics of the next degree
(Cunningham, Celestial Mechanics 2, 1970). So one recursion serves all derivatives, each with its own coefficients.
"""

import math

import numpy as np

from lotraj.astro.elements import Array
from lotraj.astro.forces.layout import DERIVATIVES, TAYLOR, Harmonics
from lotraj.numerics.fields import aligned_zeros


def harmonics_table(cosines: Array, sines: Array, order: int, radius: float) -> Array:
    """For fully normalised coefficients up to `order`, in units where μ = 1."""
    degree, order = len(cosines) + 2, order + 3
    n, m = np.indices((degree + 1, degree + 1))
    kept = np.nonzero((m <= np.minimum(n, order)).T)[::-1]
    factorials = np.array([float(math.factorial(k)) for k in range(2 * degree + 1)])
    norms = np.sqrt(np.where(m > 0, 2, 1) * (2 * n + 1) * factorials[np.abs(n - m)] / factorials[n + m])

    fields = {"": np.pad(cosines - 1j * sines, (0, 3)) * norms / radius}
    # The recursion leaves the factors between the sectorial harmonics to the coefficients.
    sectorial = np.sqrt(np.cumprod([1.0, 3.0, *(1 + 0.5 / np.arange(2, degree + 1))]))
    taylor = np.zeros((len(kept[0]), 2, TAYLOR))
    for column, name in enumerate(DERIVATIVES):
        fields[name] = _derivative(fields[name[:-1]], name[-1]) / radius
        normalised = (fields[name] / norms * sectorial)[kept]
        taylor[:, 0, column], taylor[:, 1, column] = normalised.real, -normalised.imag

    n, m = n[kept] + 1, m[kept]
    first = np.sqrt((4 * n**2 - 1) / (n**2 - m**2))
    second = np.sqrt((2 * n + 1) * ((n - 1) ** 2 - m**2) / (np.abs(2 * n - 3) * (n**2 - m**2)))
    head = np.zeros(Harmonics.DATA)
    head[: Harmonics.TERMS + 1] = radius, degree, order, len(n)
    parts = [head, taylor.ravel(), np.column_stack([first, second]).ravel()]
    return np.concatenate(parts, out=aligned_zeros(sum(map(len, parts))))


def _derivative(field: np.ndarray, axis: str) -> np.ndarray:
    """R times the derivative of Re Σ field[n, m]·Enm, in the same form."""
    n, m = np.indices(field.shape)
    out = np.zeros_like(field)
    if axis == "z":
        out[1:] = -((n - m + 1) * field)[:-1]
        return out
    # A zonal harmonic is real, and both halves of its derivative lie at order 1.
    up = np.where(m == 0, field.real, field / 2)
    down = (n - m + 1) * (n - m + 2) * field / 2
    out[1:, 1:] -= (1 if axis == "x" else -1j) * up[:-1, :-1]
    out[1:, :-1] += (1 if axis == "x" else 1j) * down[:-1, 1:]
    return out
