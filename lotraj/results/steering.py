"""The thrust history as piecewise polynomials: dense enough to fly, which the rows of a table are not.

A full result runs in revolutions since departure, and holds the steering vector in radial, transverse and normal
components. Where `has_setting`, a fourth channel holds the level of a stepped engine, or else the fraction of the
power or of the exhaust velocity.

An averaged result runs in days, and holds the steering law of a whole revolution: for each of
LAW_LONGITUDES, `Law` times b1 = 1 + e·cos ν. Each of those products is a trigonometric polynomial of degree 2,
so five samples fix it.
"""

from enum import IntEnum

import numpy as np

from lotraj.mission.model import Engine, Reliability
from lotraj.numerics.fields import Array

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


def has_setting(engine: Engine, reliability: Reliability | None) -> bool:
    return engine.model == "stepped" or reliability is not None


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


def with_setting(pieces: Array, channels: int) -> Array:
    """With a setting of 1 after so many channels, where they have none."""
    if pieces.shape[1] > len(Piece) + TERMS * channels:
        return pieces.copy()
    return np.hstack([pieces, np.tile(np.eye(1, TERMS), (len(pieces), 1))])


def switch_places(pieces: Array, stepped: bool) -> Array:
    """Where the thrust jumps."""
    states = pieces[:, Piece.ON] * (pieces[:, -TERMS] if stepped else 1.0)
    return pieces[1:, Piece.START][~np.isclose(states[1:], states[:-1], rtol=1e-9, atol=0)]


def disorder(pieces: Array) -> str | None:
    starts, ends, on = pieces[:, Piece.START], pieces[:, Piece.END], pieces[:, Piece.ON]
    if (starts >= ends).any() or (starts[1:] != ends[:-1]).any() or not np.isin(on, (0, 1)).all():
        return "its pieces do not follow each other"
    return None
