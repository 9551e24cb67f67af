"""The shadow set: −σ/σ² is the same attitude as σ, and obeys the same equations.

Changing to it between segments lets a body turn any number of times, though σ is infinite at a whole turn.
"""

import numpy as np

from lotraj.numerics.fields import Array


def shadow(nodes: Array) -> Array:
    """Rows of σ, ω and their costates, in the other set."""
    sigma, costate = nodes[..., :3], nodes[..., 6:9]
    square, along = np.vecdot(sigma, sigma)[..., None], np.vecdot(sigma, costate)[..., None]
    other = nodes.copy()
    other[..., :3], other[..., 6:9] = -sigma / square, 2 * along * sigma - square * costate
    return other


def shadow_jacobian(node: Array) -> Array:
    sigma, costate = node[:3], node[6:9]
    mirror = 2 * np.outer(sigma, sigma) - sigma @ sigma * np.eye(3)
    jacobian = np.eye(len(node))
    jacobian[:3, :3], jacobian[6:9, 6:9] = mirror / (sigma @ sigma) ** 2, mirror
    jacobian[6:9, :3] = 2 * (sigma @ costate * np.eye(3) + np.outer(sigma, costate) - np.outer(costate, sigma))
    return jacobian


def is_other_set(node: Array, near: Array) -> bool:
    """Whether the shadow of one attitude is nearer to another, by the sign between their quaternions."""
    a, b = node[:3], near[:3]
    return bool((1 - a @ a) * (1 - b @ b) + 4 * a @ b < 0)


def shortened(nodes: Array) -> Array:
    """Each row in the set in which |σ| is at most 1, but for rounding."""
    return np.where(np.vecdot(nodes[:, :3], nodes[:, :3])[:, None] > 1 + 1e-6, shadow(nodes), nodes)
