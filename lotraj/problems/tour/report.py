"""The result of a tour."""

from typing import Any

import numpy as np

from lotraj.astro.bodies import AU_KM, DAY_S
from lotraj.astro.timescales import utc_text
from lotraj.mission import to_document
from lotraj.problems.tour.plan import Mode, Plan, State, least_distance
from lotraj.problems.tour.search import Search
from lotraj.problems.tour.setting import SPEED_KM_S, TIME_DAYS, Setting
from lotraj.problems.tour.tables import Stretch, steering, stretches_of, tables
from lotraj.results.result import Result, summary_head
from lotraj.results.tour.layout import LEAST_IMPULSE_KM_S, LEAST_TURN, switch_count

LISTED_OPTIMA = 10


def report(search: Search, plan: Plan) -> Result:
    setting, mission = search.setting, search.setting.mission
    stretches = stretches_of(setting, plan)
    (trajectory, controls, costates), pieces = tables(setting, plan, stretches), steering(setting, plan, stretches)
    dates, masses = utc_text(setting.instants(plan.dates)), plan.masses * setting.mass_kg
    legs = [_leg(setting, plan, number) for number in range(len(plan.legs))]
    wait_s = float(setting.instants(plan.dates[0]) - (setting.origin if mission.epoch is None else mission.epoch))
    figures = {
        "duration_days": float(plan.dates[-1] - plan.dates[0]) * TIME_DAYS,
        "launch_mass_kg": float(masses[0]),
        "final_mass_kg": float(masses[-1]),
        "propellant_kg": sum(leg["propellant_kg"] for leg in legs),
    }
    if any(engine.is_weighed for engine in setting.engines) or mission.functional == "payload":
        figures["payload_kg"] = float(masses[-1]) - sum(legs[leg]["engine_mass_kg"] for leg in set(setting.owners))
    summary: dict[str, Any] = summary_head(mission, "solved") | {
        "cost": figures[mission.cost_key],
        **figures,
        "delta_v_m_s": sum(leg["delta_v_m_s"] for leg in legs),
        "thrust_n": max(leg.get("thrust_n", 0.0) for leg in legs),
        "revolutions": sum(leg["revolutions"] for leg in legs),
        "switches": switch_count(mission, pieces),
        "min_radius_km": least_distance(plan) * AU_KM,
        "max_eccentricity": float(trajectory["e"].max()),
        "departure_utc": dates[0],
        "arrival_utc": dates[-1],
        **({} if mission.windows[0].is_fixed else {"departure_delay_days": wait_s / DAY_S}),
        "launch_v_infinity_km_s": float(np.linalg.norm(plan.v_out[0])) * SPEED_KM_S,
        "arrival_v_infinity_km_s": float(np.linalg.norm(plan.v_in[-1])) * SPEED_KM_S,
        "design": _design(setting, legs),
        "flybys": [_flyby(setting, plan, stop) | {"date": dates[stop]} for stop in range(1, len(legs))],
        "impulses": [_impulse(setting, each) for each in stretches if _km_s(each.impulse) > LEAST_IMPULSE_KM_S],
        "legs": legs,
        "search": {
            "starts": search.starts,
            "optima": [
                {
                    "cost": setting.figure(each.cost),
                    "dates": [text[:10] for text in utc_text(setting.instants(each.dates))],
                }
                for each in search.optima[:LISTED_OPTIMA]
            ],
        },
        "costate_axes": setting.turn.tolist(),
        "mission": to_document(mission),
    }
    return Result(summary, trajectory, controls, costates, pieces)


def _leg(setting: Setting, plan: Plan, number: int) -> dict[str, Any]:
    leg, engine, stops = plan.legs[number], setting.engines[number], setting.mission.stops
    start, end = plan.masses[number] - setting.drops[number], plan.masses[number + 1]
    size, speed, angle = float(leg.size * setting.size_units[number]), leg.impulses[:, 0].sum(), 0.0
    for arc in leg.arcs:
        middles = (arc.nodes[:-1] + arc.nodes[1:]) / 2
        _, _, _, ix, iy, _ = middles.T[:6]
        change = np.diff(arc.nodes, axis=0)
        # The longitude also moves with the node, which is no motion of the spacecraft.
        turned = change[:, State.L] - 2 * (ix * change[:, State.IY] - iy * change[:, State.IX]) / (1 + ix**2 + iy**2)
        angle += turned.sum()
        if arc.mode is Mode.SAIL:
            speed += leg.size * (arc.directions[:, 0] ** 2 * turned / np.sqrt(middles[:, State.P])).sum()
        else:
            speed += leg.size * (arc.throttles * change[:, State.TIME] / middles[:, State.MASS]).sum()
    speed = np.log(start / end) / setting.flows[number] if end < 0.999 * start else speed
    own = {"constant-thrust": {"thrust_n": size}, "sail": {"lightness": size}}.get(engine.model, {})
    carried = plan.masses[setting.owners[number]] - setting.drops[setting.owners[number]]
    return {
        "from": stops[number].body.name,
        "to": stops[number + 1].body.name,
        "engine": engine.model,
        **own,
        "engine_mass_kg": engine.mass_kg(size, float(carried) * setting.mass_kg),
        "start_days": float(plan.dates[number] - plan.dates[0]) * TIME_DAYS,
        "end_days": float(plan.dates[number + 1] - plan.dates[0]) * TIME_DAYS,
        "start_mass_kg": float(start) * setting.mass_kg,
        "propellant_kg": max(float(start - end), 0.0) * setting.mass_kg if setting.flows[number] else 0.0,
        "delta_v_m_s": float(speed) * 1e3 * SPEED_KM_S,
        "revolutions": float(angle) / (2 * np.pi),
        "v_infinity_out_km_s": (plan.v_out[number] @ setting.turn * SPEED_KM_S).tolist(),
        "v_infinity_in_km_s": (plan.v_in[number + 1] @ setting.turn * SPEED_KM_S).tolist(),
    }


def _design(setting: Setting, legs: list[dict[str, Any]]) -> dict[str, float]:
    """What was given as {min, max}, by its key in the mission."""
    mission = setting.mission
    design = {} if mission.mass_kg.is_fixed else {"spacecraft.mass": legs[0]["start_mass_kg"]}
    for number, (engine, leg) in enumerate(zip(setting.engines, legs, strict=True)):
        if not engine.size.is_fixed:
            home = f"itinerary.{number}.engine" if mission.stops[number].engine else "engine"
            design |= (
                {f"{home}.lightness": leg["lightness"]} if "lightness" in leg else {f"{home}.thrust": leg["thrust_n"]}
            )
    return design


def _flyby(setting: Setting, plan: Plan, stop: int) -> dict[str, Any]:
    """Where the path does not turn, the altitude has no value."""
    body, arriving, leaving = setting.mission.stops[stop].body, plan.v_in[stop], plan.v_out[stop]
    turn, speed = float(np.arctan2(np.linalg.norm(np.cross(arriving, leaving)), arriving @ leaving)), _km_s(arriving)
    periapsis = body.mu_km3_s2 / speed**2 * (1 / np.sin(turn / 2) - 1) if turn > LEAST_TURN else None
    return {
        "body": body.name,
        "time_days": float(plan.dates[stop] - plan.dates[0]) * TIME_DAYS,
        "v_infinity_km_s": speed,
        "altitude_km": None if periapsis is None else float(periapsis - body.radius_km),
        "turn_deg": float(np.degrees(turn)),
    }


def _impulse(setting: Setting, stretch: Stretch) -> dict[str, Any]:
    return {
        "leg": stretch.leg,
        "date": utc_text(setting.instants(stretch.arc.nodes[0, State.TIME]))[0],
        "delta_v_m_s": 1e3 * _km_s(stretch.impulse),
        "vector_m_s": (stretch.impulse @ setting.turn * 1e3 * SPEED_KM_S).tolist(),
    }


def _km_s(vector: np.ndarray) -> float:
    return float(np.linalg.norm(vector)) * SPEED_KM_S
