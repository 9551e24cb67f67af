"""The thrust history as piecewise polynomials: dense enough to fly, which the rows of a table are not.

A full result runs in revolutions since departure, and holds the steering vector in radial, transverse and normal
components. An averaged result runs in days, and holds the steering law of a whole revolution: for each of
LAW_LONGITUDES, `Law` times b1 = 1 + e·cos ν. Each of those products is a trigonometric polynomial of degree 2,
so five samples fix it.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TERMS = 8
NODES, WEIGHTS = np.polynomial.legendre.leggauss(TERMS)
"""Where on [−1, 1] a piece is sampled, and the weights that integrate over it."""
LAW_LONGITUDES = 2 * np.pi * np.arange(5) / 5


class Piece(IntEnum):
    """Head of a row. Then come TERMS coefficients for each channel, in rising powers of u = −1 … 1."""

    START = 0
    END = 1
    ON = 2


class Law(IntEnum):
    RADIAL = 0
    TRANSVERSE = 1
    NORMAL = 2
    THRESHOLD = 3
    """The engine is on where the steering vector is longer than this."""
    WIDTH = 4
    """Of the switch, where the best law leaves the engine's duty cycle between 0 and 1."""
    ONE = 5


CHANNELS = {"full": 3, "averaged": len(Law) * len(LAW_LONGITUDES)}


def nodes_between(breaks: Array) -> Array:
    """The sampling points, a row for each piece."""
    return (breaks[:-1, None] * (1 - NODES) + breaks[1:, None] * (1 + NODES)) / 2


def fit(breaks: Array, on: Array, samples: Array) -> Array:
    """The pieces through `samples`, which has an axis each for pieces, nodes and channels."""
    coefficients = np.linalg.inv(np.vander(NODES, increasing=True)) @ samples
    flat = coefficients.transpose(0, 2, 1).reshape(len(on), TERMS * samples.shape[2])
    return np.column_stack([breaks[:-1], breaks[1:], on, flat])


def evaluate(pieces: Array, x: Array) -> Array:
    """The channels of each row of `pieces` at its own `x`."""
    start, end = pieces[:, Piece.START], pieces[:, Piece.END]
    powers = np.vander((2 * x - start - end) / (end - start), TERMS, increasing=True)
    return np.einsum("rck,rk->rc", pieces[:, len(Piece) :].reshape(len(x), -1, TERMS), powers)
