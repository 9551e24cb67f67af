"""From the keys of a tour to its mission, with the checks that join several keys."""

import math
from pathlib import Path

from lotraj.astro.bodies import BODIES, G0_M_S2, LIGHT_KM_S
from lotraj.astro.elements import mean_anomaly
from lotraj.mission.engines import SOLAR_GRAVITY_M_S2
from lotraj.mission.findings import Findings, Key, listing
from lotraj.mission.limits import LIGHTNESS
from lotraj.mission.tour.calendar import windows_of
from lotraj.mission.tour.keys import MAX_STOPS, Design, PropulsionKeys, SmallBodyKeys, StopKeys, TourKeys
from lotraj.mission.tour.model import Elements, Propulsion, Span, Stop, Target, TourMission

_EXHAUST = ["isp", "exhaust_velocity"]
_SAIL_SIZE = ["lightness", "characteristic_acceleration"]
MODEL_KEYS = {
    "constant-thrust": ["thrust", *_EXHAUST, "specific_mass"],
    "sail": [*_SAIL_SIZE, "areal_density"],
    "chemical": [*_EXHAUST, "midcourse_impulses"],
    "none": [],
}
SPELLINGS = [_EXHAUST, _SAIL_SIZE, ["mean_anomaly", "true_anomaly"], ["duration", "max_duration"]]
"""Ways to give one thing."""


def resolve(keys: TourKeys, name: str, _folder: Path, findings: Findings) -> TourMission:
    count = len(keys.itinerary)
    if not 2 <= count <= MAX_STOPS and findings.trusts(("itinerary",)):
        findings.add(("itinerary",), f"has {count} bodies. Give from 2 to {MAX_STOPS}, the launch first.")
    engine = _propulsion(keys.engine, ("engine",), findings)
    stops = [_stop(stop, number, count, findings) for number, stop in enumerate(keys.itinerary)]
    if keys.duration and keys.max_duration:
        findings.add_conflict([("duration",), ("max_duration",)], "an exact duration needs no limit. Keep one.")
    if keys.functional == "time" and keys.duration:
        findings.add_conflict([("duration",), ("functional",)], "least time has no set duration. Use max_duration.")
    if keys.frame == "true-of-date" and keys.epoch is None and findings.trusts(("epoch",)):
        findings.add(("frame",), "true-of-date takes its date from `epoch`. Add one, or use gcrf or ecliptic.")
    findings.raise_if_any()

    windows = windows_of(keys, stops, findings)
    engines = [stop.engine or engine for stop in stops[:-1]]
    if None in engines:
        findings.add(("engine",), "missing. Add it, for example `engine: {thrust: 0.4 N, isp: 3000 s}`, or `none`.")
    elif engine and all(stop.engine for stop in stops[:-1]):
        findings.warn(("engine",), "no leg uses it, since each has its own.")
    is_weighed = any(each.is_weighed for each in engines if each)
    _check_masses(keys, stops, [each.model for each in engines if each], findings)
    if keys.functional == "time" and windows and windows[0].is_fixed and windows[-1].is_fixed:
        findings.add(
            ("functional",), "the launch and the arrival are fixed, and so is the time. Free one, or use fuel."
        )
    if stops[0].max_v_infinity_km_s is None:
        findings.warn(("itinerary", "0"), "the launch has no max_v_infinity, so it gives any speed for nothing.")
    findings.raise_if_any()
    return TourMission(
        keys.name or name,
        tuple(stops),
        windows,
        _span(keys.spacecraft.mass),
        keys.spacecraft.dry_mass,
        engine,
        "payload" if keys.functional == "fuel" and is_weighed else keys.functional or "fuel",
        keys.duration,
        keys.max_duration,
        keys.epoch,
        keys.departure_window,
        keys.frame,
        keys.constraints.min_sun_distance,
        keys.solver.seed,
        keys.solver.starts,
        max(keys.solver.segments_per_revolution, keys.output.samples_per_revolution or 0),
        tuple(findings.warnings),
    )


def _span(value: Design, unit: float = 1.0) -> Span:
    low, high = value if isinstance(value, Span) else [value or 0.0] * 2
    return Span(low / unit, high / unit)


def _check_masses(keys: TourKeys, stops: list[Stop], models: list[str], findings: Findings) -> None:
    left_kg = _span(keys.spacecraft.mass).high
    for number, stop in enumerate(stops):
        left_kg -= stop.drop_mass_kg
        if left_kg <= 0:
            findings.add(("itinerary", str(number), "drop_mass"), "leaves nothing of the spacecraft. Lower it.")
            return
    key = ("spacecraft", "dry_mass")
    if (keys.spacecraft.dry_mass or 0.0) > left_kg:
        findings.add(key, f"is more than the {left_kg:g} kg that are launched and not dropped. Lower it.")
    if keys.functional == "time" and "chemical" in models and keys.spacecraft.dry_mass is None:
        findings.add(key, "missing: without it, impulses have no limit and there is no least time. Add it.")


def _stop(keys: StopKeys, number: int, count: int, findings: Findings) -> Stop:
    path = ("itinerary", str(number))
    body = _target(keys.body or "earth", (*path, "body"), findings)
    for name, what in [("min_altitude", "only a flyby has an altitude"), ("drop_mass", "mass is dropped between legs")]:
        if getattr(keys, name) is not None and number in (0, count - 1):
            findings.add((*path, name), f"{what}, and this is the {'arrival' if number else 'launch'}. Remove it.")
    if keys.min_altitude is not None and not body.mu_km3_s2 and findings.trusts(path):
        findings.add((*path, "min_altitude"), "a body without mu is passed at no distance. Give it mu, or remove this.")
    if keys.engine and number == count - 1:
        findings.add((*path, "engine"), "belongs to the leg that leaves a body, and none leaves the last. Move it up.")
    engine = _propulsion(keys.engine, (*path, "engine"), findings)
    return Stop(body, keys.date, keys.max_v_infinity, keys.min_altitude or 0.0, keys.drop_mass or 0.0, engine)


def _target(keys: str | SmallBodyKeys, path: Key, findings: Findings) -> Target:
    if isinstance(keys, str):
        return Target(keys, BODIES[keys].mu_km3_s2, BODIES[keys].radius_km)
    _one_of(keys, ["mean_anomaly", "true_anomaly"], "0 deg", path, findings)
    if keys.mu and not keys.radius and findings.trusts((*path, "radius")):
        findings.add((*path, "radius"), "missing: a flyby's turn needs the radius too. Add it, or remove mu.")
    mean = keys.mean_anomaly
    if mean is None:
        mean = math.degrees(mean_anomaly(math.radians(keys.true_anomaly or 0.0), keys.e or 0.0))
    angles = keys.i, keys.raan or 0.0, keys.argp or 0.0, mean
    elements = Elements(keys.a or 0.0, keys.e or 0.0, *angles, keys.epoch or 0.0)
    return Target(keys.name, keys.mu or 0.0, keys.radius or 0.0, elements)


def _propulsion(keys: str | PropulsionKeys | None, path: Key, findings: Findings) -> Propulsion | None:
    if not isinstance(keys, PropulsionKeys) or not findings.trusts((*path, "model")):
        return None if keys is None else Propulsion("none")
    own = MODEL_KEYS[keys.model]
    for name in (name for name, value in keys.items() if value is not None and name not in ("model", *own)):
        models = listing(model for model, names in MODEL_KEYS.items() if name in names)
        findings.add((*path, name), f"the model {keys.model} has no {name}. Remove it, or set model: {models}.")
    if keys.model == "none" or not findings.trusts(path):
        return Propulsion("none")
    if keys.model == "sail":
        _one_of(keys, _SAIL_SIZE, "0.1", path, findings)
        size = _span(keys.lightness) if keys.lightness else _span(keys.characteristic_acceleration, SOLAR_GRAVITY_M_S2)
        if not LIGHTNESS[0] <= size.low <= size.high <= LIGHTNESS[1] and findings.trusts(path):
            cause = f"gives a lightness outside {LIGHTNESS[0]:g} to {LIGHTNESS[1]:g}"
            findings.add((*path, _SAIL_SIZE[1]), f"{cause}. Write its unit, as in `1 mm/s2`.")
        return Propulsion("sail", size, areal_density_g_m2=keys.areal_density)

    _one_of(keys, _EXHAUST, "3000 s" if keys.thrust else "320 s", path, findings)
    exhaust = keys.exhaust_velocity if keys.isp is None else keys.isp * G0_M_S2 / 1000
    if (exhaust or 0.0) >= LIGHT_KM_S:
        findings.add((*path, _EXHAUST[keys.isp is None]), "the exhaust must be slower than light. Lower it.")
    if keys.model == "chemical":
        impulses = 1 if keys.midcourse_impulses is None else keys.midcourse_impulses
        return Propulsion("chemical", exhaust_velocity_km_s=exhaust, midcourse_impulses=impulses)
    if keys.thrust is None:
        findings.add((*path, "thrust"), "missing. Add it, for example `thrust: 0.4 N`, or set model: chemical.")
    return Propulsion("constant-thrust", _span(keys.thrust), exhaust, keys.specific_mass)


def _one_of(keys: object, names: list[str], example: str, path: Key, findings: Findings) -> None:
    places = [(*path, name) for name in names]
    given = [name for name in names if getattr(keys, name) is not None]
    if len(given) > 1:
        findings.add_conflict(places, f"{listing(names, 'and')} say the same. Keep one.")
    elif not given and findings.trusts(*places):
        findings.add(places[0], f"missing. Add it, for example `{names[0]}: {example}`, or give {names[1]}.")
