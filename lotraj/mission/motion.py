"""A mission's force model, and where its ends are at a given time."""

from dataclasses import replace

import numpy as np

from lotraj.astro import ephemeris, frames
from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import (
    Array,
    Classical,
    cartesian_to_classical,
    classical_to_cartesian,
    p_and_e,
    true_anomaly,
)
from lotraj.astro.forces.coast import kepler_coast, perturbed_coast
from lotraj.astro.forces.layout import THIRD_BODIES
from lotraj.astro.forces.surroundings import Forces
from lotraj.errors import InputError
from lotraj.mission.limits import MAX_REVOLUTIONS
from lotraj.mission.model import Mission, Orbit


def forces_of(mission: Mission) -> Forces | None:
    chosen = mission.perturbations
    if not (chosen or mission.eclipses):
        return None
    third_bodies = tuple(name for name in THIRD_BODIES if getattr(chosen, name))
    to_gcrf, sunlight = _to_gcrf(mission), mission.eclipses or chosen.need_sunlight
    return Forces(mission.central_body, chosen.degree, chosen.order, third_bodies, to_gcrf, sunlight, chosen.added)


def elements_of(orbit: Orbit, chosen: dict[str, float] | None = None) -> Classical:
    """An end's elements, with those that the mission leaves free taken from `chosen`."""
    chosen = chosen or {}
    (first, a), (second, b) = ((name, chosen[name] if value is None else value) for name, value in orbit.shape)
    p, e = p_and_e(first, a, second, b)
    given = {"i": orbit.i_deg, "raan": orbit.raan_deg, "argp": orbit.argp_deg}
    i, raan, argp = (np.radians(chosen[name] if angle is None else angle) for name, angle in given.items())
    return Classical(p, e, i, raan, argp, true_anomaly(orbit.anomaly_name, np.radians(orbit.anomaly_deg or 0.0), e))


def state_of(mission: Mission, orbit: Orbit, days: float) -> tuple[Array, Array]:
    """Position and velocity of the object at a fixed point of `orbit`, so many days after the mission's epoch."""
    if orbit.body:
        return planet_state(mission, orbit.body, np.array(days))
    mu, forces, epoch = mission.central_body.mu_km3_s2, forces_of(mission), mission.epoch or 0.0
    elements, own_epoch = elements_of(orbit), epoch if orbit.epoch is None else orbit.epoch
    r, v = classical_to_cartesian(elements, mu)
    seconds = epoch - own_epoch + days * DAY_S
    if not seconds:
        return r, v
    if not (forces and forces.pull):
        return kepler_coast(r, v, mu, seconds)
    if (
        revolutions := abs(seconds) * np.sqrt(mu * ((1 - elements.e**2) / elements.p) ** 3) / (2 * np.pi)
    ) > MAX_REVOLUTIONS:
        raise InputError(
            f"an end would coast for {revolutions:.0f} revolutions under the perturbations, and the limit is "
            f"{MAX_REVOLUTIONS}. Give elements whose epoch is nearer to the flight."
        )
    return perturbed_coast(r, v, forces, own_epoch, seconds)


def planet_state(mission: Mission, planet: str, days: Array) -> tuple[Array, Array]:
    r, v = ephemeris.state(planet, "sun", (mission.epoch or 0.0) + days * DAY_S)
    return r @ _to_gcrf(mission), v @ _to_gcrf(mission)


def at_epoch(mission: Mission, orbit: Orbit) -> Orbit:
    """The end with the elements that it has at the mission's epoch."""
    if orbit.epoch is None:
        return orbit
    p, e, *angles = map(float, cartesian_to_classical(*state_of(mission, orbit, 0.0), mission.central_body.mu_km3_s2))
    i, raan, argp, anomaly = np.degrees(angles).tolist()
    return Orbit((("p", p), ("e", e)), i, raan, argp, "true_anomaly", anomaly)


def tilted(mission: Mission, orbit: Orbit, days: float) -> Orbit:
    """`geo` in the Earth's true equator so many days after the epoch. Any other orbit stays as it is."""
    if not orbit.is_geo or mission.epoch is None:
        return orbit
    x, y, z = frames.to_gcrf("true-of-date", mission.epoch + days * DAY_S)[:, 2] @ _to_gcrf(mission)
    i, raan = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(x, -y)]).tolist()
    return replace(orbit, i_deg=i, raan_deg=raan)


def window_days(mission: Mission) -> tuple[float, float]:
    """The earliest and the latest departure after the epoch. The averaged model has no phases to wait for."""
    if mission.departure_delay_days is not None:
        return mission.departure_delay_days, mission.departure_delay_days
    if mission.solver.model == "averaged":
        return 0.0, 0.0
    if mission.departure_window_days is not None or mission.kind != "rendezvous":
        return 0.0, mission.departure_window_days or 0.0
    p, e, *_ = elements_of(mission.initial_orbit)
    return 0.0, float(2 * np.pi * np.sqrt((p / (1 - e**2)) ** 3 / mission.central_body.mu_km3_s2) / DAY_S)


def check_dates(mission: Mission, days: float) -> None:
    """Raises InputError if a mission that needs DE421 would leave it within so many days of its epoch."""
    chosen, ends = mission.perturbations, (mission.initial_orbit, mission.target_orbit)
    if mission.epoch is not None and (
        chosen.need_ephemeris or mission.eclipses or (mission.kind == "rendezvous" and any(end.body for end in ends))
    ):
        ephemeris.check_span(mission.epoch, mission.epoch + days * DAY_S)


def _to_gcrf(mission: Mission) -> Array:
    return frames.to_gcrf(mission.frame, mission.epoch)
