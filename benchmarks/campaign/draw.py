"""Random missions. Each depends only on the seed and on its number."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lotraj.astro.bodies import AU_KM, BODIES, DAY_S, G0_M_S2, Body
from lotraj.astro.elements import Classical, classical_to_cartesian

Document = dict[str, Any]

BODY_SHARES = {"earth": 0.55, "moon": 0.15, "mars": 0.15, "sun": 0.15}
GOAL_SHARES = {"time": 0.27, "fuel": 0.35, "thrust": 0.15, "power": 0.15, "expected-payload": 0.04, "cost": 0.04}
REVOLUTIONS = (0.5, 2000.0)
STRETCH = (1.02, 4.0)
LONGEST_DAYS = 3e5
"""Which only far orbits of the Sun reach. A mission may last 10⁶ days."""
ANGLES = ("i", "raan", "argp", "true_anomaly")


@dataclass(frozen=True)
class Draw:
    """The least-time mission between two ends, and what is then asked of them in `stretch` times that time."""

    fastest: Document
    goal: str
    stretch: float
    revolutions: float
    """What the thrust was chosen for."""
    seconds: float
    """What those take at the least."""
    change: Document
    """From the start's elements to the target's, before any drift."""
    luck: tuple[float, float]
    """For the numbers that depend on the least time."""

    @property
    def name(self) -> str:
        return str(self.fastest["name"])


def draw(seed: int, number: int) -> Draw:
    random = np.random.default_rng([seed, number])
    body, goal = BODIES[_pick(random, BODY_SHARES)], _pick(random, GOAL_SHARES)
    stretch = 1.0 if goal == "time" else _log_uniform(random, *STRETCH)
    start = _orbit(random, body)
    target = _orbit(random, body) if random.random() < 0.4 else _changed(random, body, start)
    is_rendezvous = random.random() < 0.2
    period_s = float(2 * np.pi * np.sqrt((start["a"] * target["a"]) ** 1.5 / body.mu_km3_s2))
    revolutions = min(_log_uniform(random, *REVOLUTIONS), LONGEST_DAYS * DAY_S / period_s)
    seconds = revolutions * period_s / stretch

    forces: Document = {}
    if body.name != "sun" and random.random() < 0.3:
        forces = {"sun": True}
        if body.name == "earth":
            third = bool(random.random() < 0.6)
            forces = {"geopotential": str(random.choice(["J2", "4x4", "8x8"])), "sun": third, "moon": third}
    has_eclipses = body.name != "sun" and random.random() < 0.2

    change = {name: target[name] - start[name] for name in start}
    delta_v = delta_v_km_s(body, start, target, seconds if is_rendezvous else np.inf)
    if "geopotential" in forces and not is_rendezvous:
        target = _precessed(body, target, seconds)
    for end in () if is_rendezvous else (start, target):
        if random.random() < 0.6:
            del end["true_anomaly"]

    mass_kg = _log_uniform(random, 10.0, 20_000.0)
    exhaust_km_s = max(_log_uniform(random, 800.0, 8000.0) * G0_M_S2 / 1e3, delta_v)
    thrust_n = 1e3 * mass_kg * exhaust_km_s * -np.expm1(-delta_v / exhaust_km_s) / seconds
    lowest_km = min(end["a"] * (1 - end["e"]) for end in (start, target)) - body.radius_km
    mission = {
        "name": f"seed{seed}-{number:03}",
        "kind": "rendezvous" if is_rendezvous else "transfer",
        "central_body": body.name,
        "epoch": f"{np.datetime64('1975-01-01T00:00') + random.integers(40 * 365 * 1440)}:00Z",
        "spacecraft": {"mass": mass_kg},
        "engine": {"thrust": max(float(thrust_n), 1e-8), "exhaust_velocity": exhaust_km_s},
        "initial_orbit": start,
        "target_orbit": target,
        "functional": "time",
        "perturbations": forces,
        "constraints": {"min_altitude": random.uniform(0.3, 0.95) * lowest_km, "eclipses": bool(has_eclipses)},
    }
    if not (forces or has_eclipses or is_rendezvous):
        del mission["epoch"]
    if not forces:
        del mission["perturbations"]
    return Draw(mission, goal, stretch, revolutions, seconds, change, (random.random(), random.random()))


def state(orbit: Document, body: Body) -> tuple[np.ndarray, np.ndarray]:
    """At the periapsis, if the orbit has no anomaly."""
    angles = np.radians([orbit.get(name, 0.0) for name in ANGLES])
    return classical_to_cartesian(Classical(orbit["a"] * (1 - orbit["e"] ** 2), orbit["e"], *angles), body.mu_km3_s2)


def _pick(random: np.random.Generator, shares: dict[str, float]) -> str:
    return str(random.choice(list(shares), p=list(shares.values())))


def _log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _radii_km(body: Body) -> tuple[float, float]:
    """The least periapsis and the greatest semi-major axis."""
    return (0.3 * AU_KM, 5 * AU_KM) if body.name == "sun" else (1.05 * body.radius_km, 16 * body.radius_km)


def _orbit(random: np.random.Generator, body: Body) -> Document:
    low, high = _radii_km(body)
    e = 0.0 if random.random() < 0.3 else random.uniform(0, 0.9)
    orbit = {"a": _log_uniform(random, low / (1 - e), high), "e": e}
    for name, most in zip(ANGLES, (180, 360, 360, 360), strict=True):
        orbit[name] = float(random.choice([0, 90, 180])) if random.random() < 0.25 else random.uniform(0, most)
    return orbit


def _changed(random: np.random.Generator, body: Body, start: Document) -> Document:
    """Part of the way to another orbit, from a ten-thousandth to all of it, and in some of the elements only."""
    other, part = _orbit(random, body), _log_uniform(random, 1e-4, 1.0) ** random.choice([0.4, 1.0])
    target = {name: value + part * (other[name] - value) * (random.random() < 0.7) for name, value in start.items()}
    if all(target[name] == start[name] for name in ("a", "e", "i")):
        target["a"] += part * (other["a"] - start["a"])
    target["a"] = max(target["a"], _radii_km(body)[0] / (1 - target["e"]))
    return {name: float(value) for name, value in target.items()}


def delta_v_km_s(body: Body, start: Document, target: Document, seconds_to_meet: float) -> float:
    """Edelbaum's estimate, with terms for the shape and the phase. It only aims the number of revolutions."""
    speeds, poles, apsides, places = [], [], [], []
    for end in (start, target):
        r, v = state(end | {"true_anomaly": 0.0}, body)
        speeds.append(np.sqrt(body.mu_km3_s2 / end["a"]))
        poles.append(np.cross(r, v) / np.linalg.norm(np.cross(r, v)))
        apsides.append(end["e"] * r / np.linalg.norm(r))
        places.append(state(end, body)[0] / np.linalg.norm(state(end, body)[0]))
    turn = np.sin(min(np.arcsin(min(np.linalg.norm(poles[0] - poles[1]) / 2, 1.0)), 1.0) * np.pi / 2)
    shape = 0.65 * np.linalg.norm(apsides[0] - apsides[1])
    change = np.sqrt((speeds[0] - speeds[1]) ** 2 + speeds[0] * speeds[1] * (4 * turn**2 + shape**2))
    return float(change + 4 / 3 * start["a"] * np.linalg.norm(places[0] - places[1]) / seconds_to_meet)


def _precessed(body: Body, orbit: Document, seconds: float) -> Document:
    """Where the Earth's flattening turns an orbit to meanwhile, so that a small change stays a small one."""
    a, e, cosine = orbit["a"], orbit["e"], np.cos(np.radians(orbit["i"]))
    angle = np.degrees(
        1.5 * 1.0826e-3 * (body.radius_km / a / (1 - e**2)) ** 2 * np.sqrt(body.mu_km3_s2 / a**3) * seconds
    )
    return orbit | {
        "raan": float((orbit["raan"] - angle * cosine) % 360),
        "argp": float((orbit["argp"] + angle * (2.5 * cosine**2 - 0.5)) % 360),
    }
