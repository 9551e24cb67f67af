"""Checks of optimality that need no reference values. A breach means that a better extremal was missed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.campaign.draw import ANGLES, Document, state
from lotraj.astro.bodies import BODIES
from lotraj.astro.elements import cartesian_to_classical

TOLERANCE = 1e-5
LENGTH, TIME, MASS = 2.3, 0.7, 3.1
_UNITS = {
    "mass": MASS,
    "thrust": MASS * LENGTH / TIME**2,
    "exhaust_velocity": LENGTH / TIME,
    "a": LENGTH,
    "min_altitude": LENGTH,
    "duration": TIME,
}
_COST_UNITS = {"time": TIME, "fuel": MASS, "thrust": _UNITS["thrust"]}


class Variant(NamedTuple):
    """A mission whose cost, over `scale`, is at most that of the one it is made from, or else equal to it."""

    relation: str
    mission: Document
    is_equal: bool = False
    scale: float = 1.0

    def breach(self, cost: float, base_cost: float) -> float:
        """Relative. It is one only beyond the tolerance."""
        excess = cost / self.scale / base_cost - 1
        return abs(excess) if self.is_equal else excess


def variants(mission: Document, random: np.random.Generator) -> Iterator[Variant]:
    if mission["functional"] not in _COST_UNITS:
        return
    engine, target, is_transfer = mission["engine"], mission["target_orbit"], mission["kind"] == "transfer"
    if "perturbations" not in mission and not mission["constraints"]["eclipses"]:
        turn = Rotation.from_quat(random.normal(size=4))
        ends = {key: _turned(mission[key], mission["central_body"], turn) for key in ("initial_orbit", "target_orbit")}
        yield Variant("turned", mission | ends, is_equal=True)
        yield Variant("rescaled", _rescaled(mission), True, _COST_UNITS[mission["functional"]])
        if mission["functional"] == "fuel" and is_transfer and "true_anomaly" not in target:
            yield Variant("more-time", mission | {"duration": 1.1 * mission["duration"]})
    if mission["functional"] == "fuel":
        yield Variant("more-thrust", mission | {"engine": engine | {"thrust": 1.1 * engine["thrust"]}})
        if "model" not in engine:
            yield Variant("power-limited", mission | {"engine": {"model": "power-limited", **engine}})
    for key in ("target_orbit", "initial_orbit") if is_transfer else ():
        if "true_anomaly" in mission[key]:
            freer = {name: value for name, value in mission[key].items() if name != "true_anomaly"}
            yield Variant("freer-end", mission | {key: freer})
            break
    constraints = mission["constraints"]
    # Without any floor, the best path may lie under the surface.
    looser = {"eclipses": False} if constraints["eclipses"] else {"min_altitude": constraints["min_altitude"] / 2}
    yield Variant("looser-constraint", mission | {"constraints": constraints | looser})


def _turned(orbit: Document, body_name: str, turn: Rotation) -> Document:
    body = BODIES[body_name]
    # An eccentric stand-in, so that the periapsis of a circle is carried along too.
    r, v = state(orbit | {"e": 0.5}, body)
    angles = np.degrees(np.array(cartesian_to_classical(turn.apply(r), turn.apply(v), body.mu_km3_s2)[2:]))
    return orbit | {name: float(angle) for name, angle in zip(ANGLES, angles, strict=True) if name in orbit}


def _rescaled(mission: Document) -> Document:
    def scaled(section: Document) -> Document:
        return {
            key: scaled(value) if isinstance(value, dict) else value * _UNITS[key] if key in _UNITS else value
            for key, value in section.items()
        }

    body = BODIES[mission["central_body"]]
    return scaled(mission) | {
        "central_body": {"mu": body.mu_km3_s2 * LENGTH**3 / TIME**2, "radius": body.radius_km * LENGTH}
    }
