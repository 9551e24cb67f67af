"""Resolves the ways to write an orbit by its numbers into one, and refuses those that cannot be flown."""

import math
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro.bodies import GEO_RADIUS_KM, Body
from lotraj.astro.elements import cartesian_to_classical, p_and_e
from lotraj.astro.frames import OBLIQUITY_RAD
from lotraj.errors import InputError
from lotraj.mission.fields import FREE
from lotraj.mission.findings import Findings, Key, listing
from lotraj.mission.limits import LENGTH_KM, MAX_ECCENTRICITY
from lotraj.mission.model import AnomalyName, ElementRange, Orbit, ShapeName
from lotraj.mission.quantities import flush_to_zero
from lotraj.mission.schema import OrbitKeys
from lotraj.mission.setting import Setting

ANOMALIES = get_args(AnomalyName)
STATE = ("position", "velocity")
# What any of those ways may add.
TAGS = ("epoch", "label")
CIRCLES = ("radius", "altitude")
# Each key of size and shape, with the measure that it gives.
MEASURES = {name: name for name in get_args(ShapeName)} | {
    "periapsis_altitude": "periapsis_radius",
    "apoapsis_altitude": "apoapsis_radius",
    "radius": "a",
    "altitude": "a",
}
HOW_TO_SHAPE = (
    "Give two of a, p, e, periapsis_radius (or _altitude) and apoapsis_radius (or _altitude), "
    "or one radius or altitude for a circle."
)


def resolve_orbit(keys: OrbitKeys | str | None, path: Key, setting: Setting, findings: Findings) -> Orbit | None:
    """None if the orbit is faulty, or if the central body is."""
    if keys is None:
        return None
    if isinstance(keys, str):
        return _geo(path, setting, findings)
    names = [name for name in OrbitKeys.fields if name in keys.given and name not in TAGS]
    given = {name: getattr(keys, name) for name in names}
    read = _from_state if any(name in given for name in STATE) else _from_elements
    orbit = read(given, path, setting.body, findings)
    return orbit and replace(orbit, epoch=keys.epoch, label=keys.label)


def orbit_of_state(position_km: ArrayLike, velocity_km_s: ArrayLike, names: str, body: Body) -> Orbit:
    """The point of a state, which messages call `names`. Raises InputError if its orbit cannot be an end."""
    if (radius := float(np.linalg.norm(position_km))) <= body.radius_km:
        raise InputError(f"by {names}, {_underground(radius, body)}")
    p, e, *angles = map(float, cartesian_to_classical(position_km, velocity_km_s, body.mu_km3_s2))
    shape: Any = (("p", p), ("e", e))
    if e > MAX_ECCENTRICITY:
        message = f"{names} give e = {e:.7g}, but an end must be a closed orbit."
        raise InputError(f"{message} Check central_body and the units; bare numbers are km and km/s.")
    if fault := _shape_fault(shape, names, body):
        raise InputError(fault)
    i, raan, argp, anomaly = (_angle(math.degrees(angle)) for angle in angles)
    return Orbit(shape, i, raan, argp, "true_anomaly", anomaly)


def period_s(orbit: Orbit, body: Body) -> float | None:
    """None if a free element leaves the period open."""
    (first_name, first), (second_name, second) = orbit.shape
    if first_name == "a" and first is not None:
        a = first
    elif first is not None and second is not None:
        p, e = p_and_e(first_name, first, second_name, second)
        a = p / (1 - e**2)
    else:
        return None
    return math.tau * math.sqrt(a**3 / body.mu_km3_s2)


def _geo(path: Key, setting: Setting, findings: Findings) -> Orbit | None:
    if setting.body and setting.body.name != "earth":
        findings.add(path, "geo is an orbit of central_body earth only. Give a radius instead.")
        return None
    # The equator rises through the ecliptic at the autumn equinox.
    i_deg, raan_deg = (math.degrees(OBLIQUITY_RAD), 180.0) if setting.frame == "ecliptic" else (0.0, 0.0)
    return Orbit((("a", GEO_RADIUS_KM), ("e", 0.0)), i_deg, raan_deg, is_geo=True)


def _from_elements(given: dict[str, Any], path: Key, body: Body | None, findings: Findings) -> Orbit | None:
    anomalies = [name for name in ANOMALIES if given.get(name, FREE) != FREE]
    if len(anomalies) > 1:
        message = f"{listing(anomalies, 'and')} each fix the point on the orbit. Keep one."
        findings.add_conflict([(*path, name) for name in anomalies], message)
    ranges = _ranges(given, path, body, findings)
    given = {name: FREE if isinstance(value, ElementRange) else value for name, value in given.items()}
    shape = _shape({name: value for name, value in given.items() if name in MEASURES}, path, body, findings)
    if shape is None or not findings.trusts(path):
        return None
    _check_order(shape, dict(ranges), path, findings)
    anomaly: AnomalyName = anomalies[0] if anomalies else "true_anomaly"
    i, raan, argp = (_angle(given.get(name, 0.0)) for name in ("i", "raan", "argp"))
    return Orbit(shape, i, raan, argp, anomaly, _angle(given.get(anomaly)), ranges=ranges)


def _ranges(given: dict[str, Any], path: Key, body: Body | None, findings: Findings) -> Any:
    ranges = {}
    for name, value in given.items():
        if not isinstance(value, ElementRange) or body is None:
            continue
        low, high = (end if end is None or not name.endswith("altitude") else end + body.radius_km for end in value)
        if name in ("raan", "argp", *ANOMALIES) and (low is None or high is None or high - low >= 360):
            findings.add((*path, name), "this angle's range needs min and max, less than 360 deg apart. Or write free.")
        elif name in MEASURES.keys() - {"e"} and high is not None and high <= body.radius_km:
            findings.add((*path, name), _underground(high, body))
        elif max(low or 0, high or 0) > LENGTH_KM[1]:
            findings.add((*path, name), f"reaches beyond the limit of {LENGTH_KM[1]:g} km. Check the units.")
        ranges[MEASURES.get(name, name)] = ElementRange(low, high)
    return tuple(sorted(ranges.items()))


def _check_order(shape: Any, ranges: dict[str, ElementRange], path: Key, findings: Findings) -> None:
    rising = ("periapsis_radius", "p", "a", "apoapsis_radius")
    spans = {name: ranges.get(name, ElementRange(value, value)) for name, value in shape}
    if ranges and "e" not in spans:
        lesser, greater = sorted(spans, key=rising.index)
        if (spans[lesser].min or 0.0) > (spans[greater].max or math.inf):
            findings.add(path, f"no ellipse has such a {lesser} and {greater}: the first cannot exceed the second.")


def _angle(degrees: float | str | None) -> float | None:
    # Twice, because the remainder of a tiny negative angle rounds to 360 itself.
    return None if degrees is None or isinstance(degrees, str) else flush_to_zero(degrees % 360 % 360)


def _shape(given: dict[str, Any], path: Key, body: Body | None, findings: Findings) -> Any:
    keys = [(*path, name) for name in given]
    names = listing(given, "and") if given else ""
    if circles := [name for name in given if name in CIRCLES]:
        given = {"e": 0.0} | given
    measures = {MEASURES[name] for name in given}
    if len(given) > 2 or len(measures) < len(given) or (circles and given["e"] != 0):
        remedy = " `--set KEY=null` removes a key." if any(map(findings.is_override, keys)) else ""
        findings.add_conflict(keys, f"{names} cannot be given together. {HOW_TO_SHAPE}{remedy}")
        return None
    if len(given) < 2:
        if findings.trusts(path):
            cause = f"{names} alone does not fix the size and shape" if given else "the size and shape are missing"
            findings.add(path, f"{cause}. {HOW_TO_SHAPE} An element may be free.")
        return None
    if body is None:
        return None
    values = {
        MEASURES[name]: None if value == FREE else value + (body.radius_km if name.endswith("altitude") else 0.0)
        for name, value in given.items()
    }
    shape = tuple((name, values[name]) for name in get_args(ShapeName) if name in values)
    if fault := _shape_fault(shape, names, body):
        findings.add_conflict(keys, fault)
        return None
    return shape


def _shape_fault(shape: Any, names: str, body: Body) -> str | None:
    (first_name, first), (second_name, second) = shape
    lengths = [value for name, value in shape if name != "e" and value is not None]
    if first is not None and second is not None:
        p, e = p_and_e(first_name, first, second_name, second)
        if e < 0:
            return f"{names} contradict each other. An ellipse has periapsis <= p <= a <= apoapsis; correct one."
        if e > MAX_ECCENTRICITY:
            return (
                f"{names} give e = {e:.7g}. An end must be a closed orbit, with e <= {MAX_ECCENTRICITY}; correct one."
            )
        lengths += [p / (1 + e), p / (1 - e)]
    if lengths and min(lengths) <= body.radius_km:
        bound = "" if first is not None and second is not None else "at most "
        return (
            f"the periapsis, {bound}{min(lengths):.7g} km from the centre by {names}, is not above the surface at "
            f"{body.radius_km:.10g} km. Raise it; a radius counts from the centre, an altitude from the surface."
        )
    if lengths and max(lengths) > LENGTH_KM[1]:
        return f"by {names} the orbit reaches beyond the limit of {LENGTH_KM[1]:g} km. Check the units."
    return None


def _from_state(given: dict[str, Any], path: Key, body: Body | None, findings: Findings) -> Orbit | None:
    if others := [name for name in given if name not in STATE]:
        message = f"position and velocity fix the whole orbit. Remove {listing(others, 'and')}, or give elements only."
        findings.add_conflict([(*path, name) for name in given], message)
    for name in STATE:
        if name not in given and findings.trusts((*path, name)):
            findings.add((*path, name), "missing: position and velocity go together. Add it as [x, y, z].")
    if body is None or not findings.trusts(path):
        return None
    if (radius := math.hypot(*given["position"])) <= body.radius_km:
        findings.add((*path, "position"), _underground(radius, body))
        return None
    try:
        return orbit_of_state(given["position"], given["velocity"], "position and velocity", body)
    except InputError as error:
        findings.add((*path, "velocity"), str(error))
        return None


def _underground(radius_km: float, body: Body) -> str:
    cause = f"{radius_km:.7g} km from the centre is not above the surface at {body.radius_km:.10g} km."
    return f"{cause} Check the unit and central_body."
