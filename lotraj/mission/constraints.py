"""Holds the constraints along the path against the central body and the two ends."""

import math

from lotraj.astro.elements import p_and_e
from lotraj.mission.findings import Findings, Key
from lotraj.mission.model import Orbit
from lotraj.mission.schema import MissionKeys
from lotraj.mission.setting import Setting

ECLIPSES, FLOOR = ("constraints", "eclipses"), ("constraints", "min_altitude")
ROUNDING_KM = 1e-6


def check_constraints(keys: MissionKeys, setting: Setting, ends: dict[Key, Orbit | None], findings: Findings) -> None:
    body, floor = setting.body, keys.constraints.min_altitude
    if body is None:
        return
    if keys.constraints.eclipses:
        setting.require_sun(ECLIPSES, "the shadow", "and casts no shadow", findings)
    for path, end in ends.items():
        if floor is not None and end and (height := _highest_periapsis_km(end) - body.radius_km) < floor - ROUNDING_KM:
            message = f"the periapsis of {path[0]} is at most {height:.7g} km high, below min_altitude, {floor:.7g} km."
            findings.add_conflict([FLOOR, path], f"{message} Lower the floor, or raise the orbit.")


def _highest_periapsis_km(end: Orbit) -> float:
    """An upper bound, where an element is free."""
    (first_name, first), (second_name, second) = end.shape
    ranges = dict(end.ranges)
    if first is not None and second is not None:
        p, e = p_and_e(first_name, first, second_name, second)
        return p / (1 + e)
    most: dict[str, float | None] = {name: ranges[name].max if name in ranges else value for name, value in end.shape}
    e = dict(end.shape).get("e") or (ranges["e"].min if "e" in ranges else None) or 0.0
    factors = {"a": 1 - e, "p": 1 / (1 + e), "periapsis_radius": 1.0, "apoapsis_radius": (1 - e) / (1 + e)}
    return min(((most.get(name) or math.inf) * factor for name, factor in factors.items()))
