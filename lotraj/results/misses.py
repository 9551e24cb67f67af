"""How far a flown state is from an end of the mission."""

from typing import NamedTuple

import numpy as np

from lotraj.astro.elements import Array, Classical, classical_to_cartesian


class Miss(NamedTuple):
    position_km: float
    velocity_m_s: float
    relative: float
    """The larger of the two, each over the size of its own vector."""


def miss_of_state(r: Array, v: Array, wanted_r: Array, wanted_v: Array) -> Miss:
    position, velocity = float(np.linalg.norm(r - wanted_r)), float(np.linalg.norm(v - wanted_v))
    relative = np.max([position / np.linalg.norm(wanted_r), velocity / np.linalg.norm(wanted_v)])
    return Miss(position, 1e3 * velocity, float(relative))


def miss_of_orbit(r: Array, v: Array, orbit: Classical, mu: float) -> Miss:
    """Against the nearest point of the orbit."""
    periapsis, ahead = (
        vector / np.linalg.norm(vector) for vector in classical_to_cartesian(orbit._replace(true_anomaly=0), mu)
    )
    anomaly = np.arctan2(r @ ahead, r @ periapsis)
    for _ in range(4):
        near_r, near_v = classical_to_cartesian(orbit._replace(true_anomaly=anomaly), mu)
        anomaly += (r - near_r) @ near_v / (near_v @ near_v) * np.sqrt(mu * orbit.p) / (near_r @ near_r)
    return miss_of_state(r, v, near_r, near_v)


def orbit_vectors(r: Array, v: Array, mu: float) -> tuple[Array, Array]:
    """The angular momentum and the eccentricity vector."""
    h = np.cross(r, v)
    return h, np.cross(v, h) / mu - r / np.linalg.norm(r, axis=-1, keepdims=True)
