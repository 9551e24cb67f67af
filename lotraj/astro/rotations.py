"""Attitudes as unit quaternions (scalar first, from body axes to reference axes) and modified Rodrigues parameters."""

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro.elements import Array


def product(first: ArrayLike, second: ArrayLike) -> Array:
    """Hamilton's product, along the last axis: `second` turns about the axes that `first` leaves."""
    a, b = np.broadcast_arrays(np.asarray(first, dtype=float), np.asarray(second, dtype=float))
    scalar = a[..., :1] * b[..., :1] - np.sum(a[..., 1:] * b[..., 1:], axis=-1, keepdims=True)
    vector = a[..., :1] * b[..., 1:] + b[..., :1] * a[..., 1:] + np.cross(a[..., 1:], b[..., 1:])
    return np.concatenate([scalar, vector], axis=-1)


def inverse(quaternion: ArrayLike) -> Array:
    return np.asarray(quaternion) * [1.0, -1.0, -1.0, -1.0]


def turned(quaternion: ArrayLike, vector: ArrayLike) -> Array:
    """A vector of the body's axes, in the reference axes."""
    pure = np.insert(np.asarray(vector, dtype=float), 0, 0.0, axis=-1)
    return product(product(quaternion, pure), inverse(quaternion))[..., 1:]


def from_rotation_vector(radians: ArrayLike) -> Array:
    angle = np.linalg.norm(radians)
    return np.append(np.cos(angle / 2), np.asarray(radians) * np.sinc(angle / (2 * np.pi)) / 2)


def from_rodrigues(sigma: Array) -> Array:
    square = np.sum(sigma**2, axis=-1, keepdims=True)
    return np.concatenate([1 - square, 2 * sigma], axis=-1) / (1 + square)


def to_rodrigues(quaternion: Array) -> Array:
    """axis·tan(angle/4), the short way round. Half a turn keeps its sense."""
    short = -quaternion if quaternion[0] < -1e-12 else quaternion
    return short[1:] / (1 + short[0])
