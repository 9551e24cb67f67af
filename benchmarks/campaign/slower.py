"""The missions of a fixed duration, which are built on the least-time flight so that each has a solution."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from benchmarks.campaign.draw import ANGLES, Document, Draw
from lotraj import InputError, Result
from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.astro.elements import cartesian_to_classical
from lotraj.mission import from_document
from lotraj.mission.model import Mission, Orbit
from lotraj.mission.motion import state_of


def slower_mission(drawn: Draw, fastest: Result) -> Document:
    least_days = fastest.summary["duration_days"]
    days, engine = drawn.stretch * least_days, drawn.fastest["engine"]
    mission: Document = drawn.fastest | {"functional": "fuel", "duration": days}
    # A point, or an orbit that the forces move, may be out of reach later on. Where the spacecraft coasts to is not.
    if mission["kind"] == "transfer" and ("true_anomaly" in mission["target_orbit"] or "perturbations" in mission):
        with suppress(InputError):  # The coast ends in the ground, or far away. Then the target stays as drawn.
            later = _after_arrival(drawn.fastest | {"constraints": {}}, fastest, days - least_days)
            lowest_km = later["a"] * (1 - later["e"]) - BODIES[mission["central_body"]].radius_km
            if lowest_km > 0 and later["e"] < 1:
                mission["target_orbit"] = {name: later[name] for name in mission["target_orbit"]}
                floor_km = min(mission["constraints"]["min_altitude"], 0.95 * lowest_km)
                mission["constraints"] = mission["constraints"] | {"min_altitude": floor_km}

    if drawn.goal == "thrust":
        return mission | {"functional": "thrust", "engine": {"exhaust_velocity": engine["exhaust_velocity"]}}
    if drawn.goal == "power":
        return mission | {"engine": {"model": "power-limited", **engine}}
    if drawn.goal != "fuel":
        # Flown as fast as can be, the power plant and the propellant would leave from 40 to 80 % as payload.
        effort_w_kg = fastest.summary["delta_v_m_s"] ** 2 / (least_days * DAY_S) / 2
        specific_mass = float(np.clip(1e3 * (0.01 + 0.12 * drawn.luck[0]) / effort_w_kg, 1e-6, 1e6))
        mission |= {
            "functional": drawn.goal,
            "engine": {"model": "power-limited", "specific_mass": specific_mass},
            "reliability": {"failure_rate": (0.05 + drawn.luck[1]) / days, "exponent": 1 + round(drawn.luck[0])},
        }
    return mission | ({"costs": {"power_plant": 1.0, "propellant": 0.1}} if drawn.goal == "cost" else {})


def _after_arrival(document: Document, flight: Result, days: float) -> Document:
    """The elements of the spacecraft so many days after its arrival."""
    mission, last = from_document(document, "the least-time mission"), {k: v[-1] for k, v in flight.trajectory.items()}
    arrival = {
        "position": [float(last[f"{x}_km"]) for x in "xyz"],
        "velocity": [float(last[f"v{x}_km_s"]) for x in "xyz"],
    }
    orbit = from_document(document | {"target_orbit": arrival}, "the arrival").target_orbit
    epoch = None if mission.epoch is None else mission.epoch + DAY_S * flight.summary["duration_days"]
    return coasted(replace(mission, epoch=epoch), orbit, days)


def coasted(mission: Mission, orbit: Orbit, days: float) -> Document:
    p, e, *angles = cartesian_to_classical(*state_of(mission, orbit, days), mission.central_body.mu_km3_s2)
    return {
        "a": float(p / (1 - e**2)),
        "e": float(e),
        **dict(zip(ANGLES, np.degrees(np.array(angles)).tolist(), strict=True)),
    }
