"""Classical elements and Cartesian states, in radians and in the units of μ, over any leading axes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# An eccentricity or a sin i below this is rounding noise, and its direction means nothing.
NOISE = 1e-14
KEPLER_ITERATIONS = 60


class Classical(NamedTuple):
    """Angles run in the direction of motion.

    An equatorial orbit (i = 0 or π) has raan = 0, so its argp counts from the x axis.
    A circular one has argp = 0, so its anomaly counts from the node.
    """

    p: Array | float
    e: Array | float
    i: Array | float
    raan: Array | float
    argp: Array | float
    true_anomaly: Array | float


def cartesian_to_classical(r: ArrayLike, v: ArrayLike, mu: float) -> Classical:
    """The osculating elements of states whose last axis is x, y, z. raan, argp and the anomaly are in [0, 2π)."""
    r, v = np.broadcast_arrays(np.asarray(r, dtype=float), np.asarray(v, dtype=float))
    h = np.cross(r, v)
    h_norm, radius = np.linalg.norm(h, axis=-1), np.linalg.norm(r, axis=-1)
    h_sin_i = np.hypot(h[..., 0], h[..., 1])
    equatorial = h_sin_i < NOISE * h_norm
    i = np.arctan2(np.where(equatorial, 0.0, h_sin_i), h[..., 2])
    raan = np.where(equatorial, 0.0, np.arctan2(h[..., 0], -h[..., 1]))
    node, beyond_node = _plane_axes(i, raan)
    latitude_argument = np.arctan2(np.vecdot(r, beyond_node), np.vecdot(r, node))

    p = h_norm**2 / mu
    e_cos, e_sin = p / radius - 1, h_norm * np.vecdot(r, v) / (mu * radius)
    e = np.hypot(e_cos, e_sin)
    circular = e < NOISE
    anomaly = np.where(circular, latitude_argument, np.arctan2(e_sin, e_cos))
    return Classical(p, e * ~circular, i, _wrap(raan), _wrap(latitude_argument - anomaly), _wrap(anomaly))


def classical_to_cartesian(elements: Classical, mu: float) -> tuple[Array, Array]:
    """Position and velocity, with x, y, z on a new last axis."""
    p, e, i, raan, argp, anomaly = np.broadcast_arrays(*(np.asarray(element, dtype=float) for element in elements))
    node, beyond_node = _plane_axes(i, raan)
    p, e, argp, anomaly = (element[..., None] for element in (p, e, argp, anomaly))
    cos_u, sin_u = np.cos(argp + anomaly), np.sin(argp + anomaly)
    radial, transverse = cos_u * node + sin_u * beyond_node, cos_u * beyond_node - sin_u * node
    p_over_r = 1 + e * np.cos(anomaly)
    return p / p_over_r * radial, np.sqrt(mu / p) * (e * np.sin(anomaly) * radial + p_over_r * transverse)


def true_anomaly(name: str, angle: ArrayLike, e: ArrayLike) -> Array:
    """The true anomaly on an ellipse, in the same turn as `angle`.

    `name` says what `angle` is: "true_anomaly", "eccentric_anomaly" or "mean_anomaly".
    """
    angle, e = np.broadcast_arrays(np.asarray(angle, dtype=float), np.asarray(e, dtype=float))
    if name == "true_anomaly":
        return angle + 0.0
    if name not in ("eccentric_anomaly", "mean_anomaly"):
        raise ValueError(f"{name!r} is not an anomaly")
    eccentric = _solve_kepler(angle, e) if name == "mean_anomaly" else angle
    # Unlike the half-angle formula, this one is continuous across turns.
    beta = e / (1 + np.sqrt(1 - e**2))
    return eccentric + 2 * np.arctan2(beta * np.sin(eccentric), 1 - beta * np.cos(eccentric))


def mean_anomaly(true: ArrayLike, e: ArrayLike) -> Array:
    """In [−π, π]."""
    e = np.asarray(e, dtype=float)
    eccentric = np.arctan2(np.sqrt(1 - e**2) * np.sin(true), e + np.cos(true))
    return eccentric - e * np.sin(eccentric)


def equinoctial(elements: Classical) -> Array:
    """p, ex, ey, ix, iy and the true longitude, on a new last axis."""
    p, e, i, raan, argp, anomaly = np.broadcast_arrays(*elements)
    e_vector, tilt = e * np.exp(1j * (raan + argp)), np.tan(i / 2) * np.exp(1j * raan)
    return np.stack([p, e_vector.real, e_vector.imag, tilt.real, tilt.imag, raan + argp + anomaly], axis=-1)


def p_and_e(first_name: str, first: float, second_name: str, second: float) -> tuple[float, float]:
    """p and e from any two of a, p, e, periapsis_radius and apoapsis_radius, in either order.

    A pair that describes no ellipse gives an e outside [0, 1): negative if it is contradictory.
    """
    match {first_name: first, second_name: second}:
        case {"p": p, "e": e}:
            pass
        case {"a": a, "e": e}:
            p = a * (1 - e) * (1 + e)
        case {"e": e, "periapsis_radius": periapsis}:
            p = periapsis * (1 + e)
        case {"e": e, "apoapsis_radius": apoapsis}:
            p = apoapsis * (1 - e)
        case {"a": a, "p": p}:
            e_squared = (a - p) / a
            e = math.copysign(math.sqrt(abs(e_squared)), e_squared) if abs(e_squared) > NOISE else 0.0
        case {"a": a, "periapsis_radius": periapsis}:
            e = (a - periapsis) / a
            p = periapsis * (1 + e)
        case {"a": a, "apoapsis_radius": apoapsis}:
            e = (apoapsis - a) / a
            p = apoapsis * (1 - e)
        case {"p": p, "periapsis_radius": periapsis}:
            e = (p - periapsis) / periapsis
        case {"p": p, "apoapsis_radius": apoapsis}:
            e = (apoapsis - p) / apoapsis
        case {"periapsis_radius": periapsis, "apoapsis_radius": apoapsis}:
            e = (apoapsis - periapsis) / (apoapsis + periapsis)
            p = periapsis * (1 + e)
        case _:
            raise ValueError(f"{first_name!r} and {second_name!r} are not two measures of size and shape")
    return float(p), float(e) if abs(e) >= NOISE else 0.0


def _plane_axes(i: Array, raan: Array) -> tuple[Array, Array]:
    """Unit vectors to the ascending node, and to the point a quarter of a turn after it."""
    cos_raan, sin_raan = np.cos(raan), np.sin(raan)
    node = np.stack([cos_raan, sin_raan, np.zeros_like(raan)], axis=-1)
    return node, np.stack([-np.cos(i) * sin_raan, np.cos(i) * cos_raan, np.sin(i)], axis=-1)


def _solve_kepler(mean: Array, e: Array) -> Array:
    whole_turns = math.tau * np.round(mean / math.tau)
    reduced = np.abs(mean - whole_turns)
    # E − e·sin E is convex on [0, π], so Newton's method falls to the root monotonically from above it.
    eccentric = np.minimum(reduced + e, math.pi)
    for _ in range(KEPLER_ITERATIONS):
        step = (eccentric - e * np.sin(eccentric) - reduced) / (1 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if np.all(step < NOISE):
            break
    return whole_turns + np.copysign(eccentric, mean - whole_turns)


def _wrap(angle: Array) -> Array:
    # Twice, because the remainder of a tiny negative angle rounds to 2π itself.
    return angle % math.tau % math.tau
