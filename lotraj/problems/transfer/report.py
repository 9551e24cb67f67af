"""From the best extremal to a result, or to the reason why it is no solution."""

from typing import Any

import numpy as np

from lotraj.control.layout import Element, Law, Var, Y
from lotraj.errors import NoSolutionError
from lotraj.mission import to_document
from lotraj.mission.motion import check_dates
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.engines import engine_figures, tie_break, with_power_plant
from lotraj.problems.transfer.eclipses import eclipse_lengths, fading_note
from lotraj.problems.transfer.ends import chosen_elements
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.sampling import sample
from lotraj.problems.transfer.setup import TURN
from lotraj.problems.transfer.tables import Tables
from lotraj.problems.transfer.tesserals import tesseral_note
from lotraj.problems.verified import verified
from lotraj.results.result import Result, summary_head


def verified_result(extremal: Extremal) -> Result:
    transfer, monitor = extremal.transfer, extremal.transfer.monitor
    check_dates(transfer.mission, (extremal.z[Var.DELAY] + extremal.duration) * transfer.units.time_days)
    with monitor.stage("tables"):
        result = _result(extremal)
    _require_flyable(extremal, result.summary)
    return verified(result, monitor, "Try a slightly different duration or thrust.")


def _result(extremal: Extremal) -> Result:
    launch = extremal.shooting.launch(extremal.z)
    path = extremal.shooting.path(extremal.z) if extremal.duration else Path.at_rest(launch.span[0], launch.y)
    extremal = with_power_plant(extremal.flown(path))
    transfer = extremal.transfer
    mission, units = transfer.mission, transfer.units
    tables, samples = Tables(extremal, path), sample(extremal, path)
    trajectory, controls = tables.trajectory(), tables.controls()

    terms = extremal.model.terms
    spends_delta_v = not (extremal.model.law is Law.POWER_LIMITED or terms.throttles or terms.sail)
    delta_v = tables.y[-1, Y.SPENT] if spends_delta_v else samples.delta_v
    final_mass_kg = float(trajectory["mass_kg"][-1])
    free = {
        key: chosen_elements(
            getattr(mission, key), end, extremal.z[first:][: len(Element)], units.length_km, tables.r[row]
        )
        for key, row, (end, first) in zip(("initial_orbit", "target_orbit"), (0, -1), transfer.ends, strict=True)
    }
    dates: dict[str, Any] = {}
    if mission.epoch is not None:
        dates = {"departure_utc": str(trajectory["utc"][0]), "arrival_utc": str(trajectory["utc"][-1])}
    if mission.epoch is not None or transfer.moving:
        dates["departure_delay_days"] = tables.delay_days
    summary = summary_head(mission, "solved") | {
        "duration_days": float(trajectory["time_days"][-1]),
        "final_mass_kg": final_mass_kg,
        "propellant_kg": mission.mass_kg - final_mass_kg,
        "delta_v_m_s": float(delta_v * units.speed_km_s * 1e3),
        "thrust_n": tables.engine_thrust_n() or float(np.max(controls["thrust_n"])),
        "revolutions": float(trajectory["revolution"][-1]),
        "switches": samples.switches,
        "min_radius_km": samples.least_radius * units.length_km,
        "max_eccentricity": samples.greatest_e,
        **dates,
        **(_eclipse_figures(extremal, path, tables) if mission.eclipses else {}),
        **engine_figures(extremal),
        "free_elements": {key: elements for key, elements in free.items() if elements},
        "verification": None,
        "stages": None,
        "mission": to_document(mission),
        "costate_axes": tables.costate_axes().tolist(),
        "steering_axes": transfer.axes.tolist(),
    }
    summary |= tie_break(extremal) | tesseral_note(extremal) | fading_note(extremal)
    return Result(summary, trajectory, controls, tables.costates(), samples.pieces)


def _eclipse_figures(extremal: Extremal, path: Path, tables: Tables) -> dict[str, float]:
    days = extremal.transfer.units.time_days
    if extremal.model.averaged:
        periods = TURN * days * (tables.elements.p / (1 - tables.elements.e**2)) ** 1.5
        total, longest = np.trapezoid(tables.in_shadow, tables.time_days), np.max(tables.in_shadow * periods)
    else:
        lengths = eclipse_lengths(path) * days
        total, longest = lengths.sum(), lengths.max(initial=0.0)
    return {"eclipse_days": float(total), "longest_eclipse_min": float(longest * 1440)}


def _require_flyable(extremal: Extremal, summary: dict[str, Any]) -> None:
    mission = extremal.transfer.mission
    depth_km = mission.central_body.radius_km - summary["min_radius_km"]
    if depth_km > 0:
        raise NoSolutionError(
            f"no solution: the best transfer found passes {depth_km:.4g} km below the surface, at a radius of "
            f"{summary['min_radius_km']:.6g} km. Give it a floor, such as "
            "`constraints: {min_altitude: 200 km}`."
        )
    if mission.revolutions is not None and not -1e-6 < summary["revolutions"] - mission.revolutions < 1 + 1e-6:
        raise NoSolutionError(
            f"no solution: the best flight near {mission.revolutions} whole revolutions takes "
            f"{summary['revolutions']:.3f}. Remove the key revolutions, or change it."
        )
    if mission.dry_mass_kg and summary["final_mass_kg"] < mission.dry_mass_kg:
        least_fuel = mission.functional == "fuel"
        remedy = "Allow more time" if least_fuel else "Use functional fuel with a longer duration"
        raise NoSolutionError(
            f"infeasible: the best transfer needs {summary['propellant_kg']:.7g} kg of propellant and ends at "
            f"{summary['final_mass_kg']:.7g} kg, below the dry_mass of {mission.dry_mass_kg:g} kg. "
            f"{remedy}, raise the isp, or carry more propellant.",
            "infeasible",
        )
