"""The verification's own geometry of the shadow: a cone that touches the body and the Sun from opposite sides."""

from typing import Any

import numpy as np

from lotraj.astro import ephemeris, frames
from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.astro.elements import Array, Classical, classical_to_cartesian, true_anomaly
from lotraj.mission import Mission
from lotraj.results.steering import NODES
from lotraj.results.verdict import Verdict

SUN_STEP_DAYS = 0.05
DENSE = np.linspace(-1, 1, 65)
"""Where a piece is searched for the shadow."""
_RESAMPLE = np.vander(DENSE, len(NODES)) @ np.linalg.inv(np.vander(NODES))


def sun_km(mission: Mission, days: Array) -> Array:
    """From the central body, in the mission's frame, so many days after its epoch."""
    first, last = days.min(), days.max()
    grid = np.linspace(first, last, int(min((last - first) / SUN_STEP_DAYS, days.size)) + 2)
    grid = grid if len(grid) <= days.size else np.unique(days)
    position, _ = ephemeris.state("sun", str(mission.central_body.name), (mission.epoch or 0.0) + grid * DAY_S)
    position = position @ frames.to_gcrf(mission.frame, mission.epoch)
    return np.stack([np.interp(days, grid, axis) for axis in position.T], axis=-1)


def cone_depth(along: Any, square: Any, distance: Any, radius: Any, sun_radius: Any) -> Any:
    """Positive in the penumbra, where it is about twice the depth times the body's radius.

    `along` is the distance behind the body, `square` that of the distance from it, and `distance` the Sun's.
    """
    sin = (radius + sun_radius) / distance
    behind = (along + (along**2 + 1e-300) ** 0.5) / 2
    return (radius + sin * along) ** 2 / (1 - sin**2) - square + behind**2


def _depth(mission: Mission, r_km: Array, sun: Array) -> Array:
    """As an angle seen from the body's centre."""
    distance, square, radius = np.linalg.norm(sun, axis=-1), np.vecdot(r_km, r_km), mission.central_body.radius_km
    depth = cone_depth(-np.vecdot(r_km, sun) / distance, square, distance, radius, BODIES["sun"].radius_km)
    return depth / (2 * radius * np.sqrt(square))


def _dark_shares(depth: Array) -> Array:
    """Of each interval between neighbours on the last axis."""
    low, high = np.minimum(depth[..., :-1], depth[..., 1:]), np.maximum(depth[..., :-1], depth[..., 1:])
    return np.clip(high / (high - low + 1e-300), 0.0, 1.0)


def shadow_shares(mission: Mission, elements: Classical, days: Array) -> Array:
    """The share of a period that each orbit spends in the shadow."""
    p, e, i, raan, argp = (np.asarray(element)[:, None] for element in elements[:5])
    eccentric = np.linspace(0, 2 * np.pi, 721)
    r, _ = classical_to_cartesian(Classical(p, e, i, raan, argp, true_anomaly("eccentric_anomaly", eccentric, e)), 1.0)
    dark = _dark_shares(_depth(mission, r, sun_km(mission, days)[:, None]))
    return np.vecdot(dark, np.diff(eccentric - e * np.sin(eccentric))) / (2 * np.pi)


def check_shadow(
    verdict: Verdict, mission: Mission, summary: dict[str, Any], on: Array, r_km: Array, days: Array, limit: float
) -> None:
    """For a flight at the nodes of its pieces, so many days after the epoch."""
    depth, days = _depth(mission, r_km, sun_km(mission, days)) @ _RESAMPLE.T, days @ _RESAMPLE.T
    verdict.require(np.max(depth[on > 0], initial=0.0), limit, "the engine runs in the shadow")
    dark = _dark_shares(depth).ravel()
    so_far = np.cumsum(dark * np.diff(days).ravel())
    longest = np.max(so_far - np.maximum.accumulate(np.where(dark == 0, so_far, 0.0)))
    verdict.compare(summary, "eclipse_days", so_far[-1], 1e-4 * summary["duration_days"])
    verdict.compare(summary, "longest_eclipse_min", 1440 * longest, 1e-2 * 1440 * longest + 1)
