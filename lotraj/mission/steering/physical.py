"""The rules of the two built-in models. Each resolver gives None if it finds a fault."""

import math
from typing import Any

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.mission.findings import Findings, Key
from lotraj.mission.limits import LENGTH_KM, MAX_BODY_TURNS, MAX_INERTIA_RATIO, MAX_RELATIVE_ORBITS
from lotraj.mission.resolve import resolve_body
from lotraj.mission.steering.keys import OrientationKeys, SteeringKeys
from lotraj.mission.steering.model import AT_REST, Attitude, Orientation, RelativeOrbit

INERTIA, DURATION = ("inertia",), ("duration",)


def resolve_attitude(keys: SteeringKeys, findings: Findings) -> Attitude | None:
    initial = _orientation(keys.initial_attitude, ("initial_attitude",), findings)
    target = _orientation(keys.target_attitude, ("target_attitude",), findings)
    rates = keys.initial_rate or AT_REST, keys.target_rate or AT_REST
    _check_turns(sum(math.hypot(*rate) for rate in rates) / 720, MAX_BODY_TURNS, keys, findings)
    if keys.inertia is None:
        return None
    tensor = np.array(keys.inertia)
    least, middle, greatest = np.linalg.eigvalsh(tensor)
    moments = f"{least:.6g}, {middle:.6g} and {greatest:.6g}"
    if (tensor != tensor.T).any():
        findings.add(INERTIA, "the tensor is not symmetric. Give each product of inertia the same value twice.")
    elif least <= greatest / MAX_INERTIA_RATIO:
        remedy = f"They must be positive, and within a factor of {MAX_INERTIA_RATIO:g}."
        findings.add(INERTIA, f"the principal moments are {moments}. {remedy}")
    elif least + middle < greatest * (1 - 1e-9):
        findings.warn(INERTIA, f"no rigid body has the principal moments {moments}: one exceeds the sum of the others.")
    return Attitude(keys.inertia, initial, target, *rates)


def resolve_relative_orbit(keys: SteeringKeys, findings: Findings) -> RelativeOrbit | None:
    body = resolve_body(keys.central_body) if findings.trusts(("central_body",)) else None
    if body is None or keys.orbit is None or keys.initial_position is None or not findings.trusts(("orbit",)):
        return None
    if (keys.orbit.radius is None) == (keys.orbit.altitude is None):
        findings.add(("orbit",), "a circular orbit has one size. Give either its radius or its altitude.")
        return None
    radius_km = keys.orbit.radius or body.radius_km + (keys.orbit.altitude or 0.0)
    if radius_km > LENGTH_KM[1]:
        findings.add(("orbit",), f"its radius is beyond the limit of {LENGTH_KM[1]:g} km. Check the units.")
    places = {"orbit": AT_REST, "initial_position": keys.initial_position, "target_position": keys.target_position}
    for name, place in places.items():
        if place and (distance := math.hypot(radius_km + place[0], *place[1:])) <= body.radius_km:
            cause = f"{distance:.7g} km from the centre is not above the surface at {body.radius_km:.10g} km."
            findings.add((name,), f"{cause} Check the units; a bare number is in km.")
            return None
    _check_turns(math.sqrt(body.mu_km3_s2 / radius_km**3) / math.tau, MAX_RELATIVE_ORBITS, keys, findings)
    rest = (vector or AT_REST for vector in (keys.initial_velocity, keys.target_position, keys.target_velocity))
    return RelativeOrbit(body, radius_km, keys.initial_position, *rest)


def attitude_document(system: Attitude) -> dict[str, Any]:
    initial, target = (
        {"quaternion": list(end.quaternion)} if end.quaternion else {"axis": list(end.axis), "angle": end.angle_deg}
        for end in (system.initial, system.target)
    )
    return {
        "inertia": [list(row) for row in system.inertia_kg_m2],
        "initial_attitude": initial,
        "target_attitude": target,
        "initial_rate": list(system.initial_rate_deg_s),
        "target_rate": list(system.target_rate_deg_s),
    }


def relative_orbit_document(system: RelativeOrbit) -> dict[str, Any]:
    body = system.central_body
    return {
        "central_body": body.name or {"mu": body.mu_km3_s2, "radius": body.radius_km},
        "orbit": {"radius": system.radius_km},
        "initial_position": list(system.initial_position_km),
        "initial_velocity": list(system.initial_velocity_km_s),
        "target_position": list(system.target_position_km),
        "target_velocity": list(system.target_velocity_km_s),
    }


def _orientation(keys: OrientationKeys | None, path: Key, findings: Findings) -> Orientation:
    if keys is None or not findings.trusts(path):
        return Orientation()
    if keys.quaternion is not None and keys.axis is None and keys.angle is None:
        if len(keys.quaternion) != 4 or abs(math.hypot(*keys.quaternion) - 1) > 1e-2:
            findings.add((*path, "quaternion"), "is not a unit quaternion. Write [w, x, y, z], of length 1.")
        return Orientation(quaternion=tuple(keys.quaternion))
    if keys.axis is None or keys.angle is None or keys.quaternion is not None:
        findings.add(path, "give axis and angle, as in {axis: [0, 0, 1], angle: 30 deg}, or a quaternion alone.")
        return Orientation()
    if not any(keys.axis):
        findings.add((*path, "axis"), "has no direction. Give a vector that is not zero.")
    return Orientation(keys.axis, keys.angle)


def _check_turns(turns_per_s: float, limit: int, keys: SteeringKeys, findings: Findings) -> None:
    if keys.duration and (turns := turns_per_s * keys.duration * DAY_S) > limit:
        cause = f"{keys.duration * DAY_S:.7g} s are {turns:.4g} turns, and the limit is {limit}."
        findings.add(DURATION, f"{cause} Shorten it, or check its unit; a bare number is in days.")
