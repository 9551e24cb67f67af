"""Closed-form estimates of a transfer. They set scales and first guesses, and are never an answer."""

from dataclasses import replace

import numpy as np

from lotraj.astro import egm96, ephemeris
from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.control.layout import Element
from lotraj.mission import Mission
from lotraj.numerics.fields import Array
from lotraj.problems.transfer.ends import End

SHAPING, TILTING = 0.65, 1.5
"""Edelbaum's Δv for a small change of the eccentricity and of the plane, over the speed."""
BENEFIT_OF_DOUBT = 1.3


def rough_delta_v(start: End, target: End, length_km: float) -> float:
    """The costs of the three changes, added in squares."""
    speeds = np.sqrt(length_km / np.array([start.a_km, target.a_km]))
    e_change = np.linalg.norm(start.e * start.direction(0.0) - target.e * target.direction(0.0))
    tilt = np.linalg.norm(start.pole - target.pole)
    return float(np.linalg.norm([speeds[0] - speeds[1], SHAPING * e_change, TILTING * tilt]))


def precession(mission: Mission, end: End) -> float:
    """How fast the Earth's flattening turns an orbit's node or its apsides, at most, in radians a day."""
    if not mission.perturbations.degree:
        return 0.0
    j2 = -np.sqrt(5) * egm96.coefficients(2, 0)[0][2, 0]
    rate = 1.5 * j2 * (egm96.RADIUS_KM / end.classical.p) ** 2 * np.sqrt(mission.central_body.mu_km3_s2 / end.a_km**3)
    return float(rate * DAY_S)


def tides_s2(mission: Mission) -> float:
    """The sum of μ/d³ of the third bodies. A plane turns at about a quarter of that over the mean motion."""
    centre, pulling = str(mission.central_body.name), [n for n in ("sun", "moon") if getattr(mission.perturbations, n)]
    distances = {name: np.linalg.norm(ephemeris.state(name, centre, mission.epoch or 0.0)[0]) for name in pulling}
    return float(sum(BODIES[name].mu_km3_s2 / distance**3 for name, distance in distances.items()))


def mean_drift(mission: Mission, *ends: End) -> Array:
    """The rates of the node and of the apsides, in radians a day."""
    rates = [precession(mission, end) * np.array([-np.cos(end.i), 2 - 2.5 * np.sin(end.i) ** 2]) for end in ends]
    return np.mean(rates, axis=0)


def first_chance(start: End, target: End, length_km: float, thrust: float, rates: Array) -> float:
    """The first time by which the engine has the Δv that the drifting orbit still needs.

    The drift may bring it close to the target only briefly, so no step is long enough to pass over that.
    """
    node, apsis = rates * [angle not in start.free | target.free for angle in (Element.RAAN, Element.ARGP)]
    speed = thrust + TILTING * abs(node * np.sin(start.i)) + SHAPING * start.e * (abs(node) + abs(apsis))
    time = 0.0
    for _ in range(300):
        drifted = replace(start, raan=start.raan + node * time, argp=start.argp + apsis * time)
        needed = rough_delta_v(drifted, target, length_km)
        if needed <= BENEFIT_OF_DOUBT * thrust * time:
            return time + (needed - thrust * time) / speed
        time += (needed - thrust * time) / speed
    return rough_delta_v(start, target, length_km) / thrust
