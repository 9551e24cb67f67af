"""From the extremal of a model manoeuvre to its result."""

import numpy as np

from lotraj.control.layout import Law, Row, Seen, Y
from lotraj.mission import to_document
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.counting import reliabilities
from lotraj.problems.indirect.engines import engine_figures, tie_break, with_power_plant
from lotraj.problems.indirect.history import count_switches, engine_states, rows, settings
from lotraj.problems.indirect.stages import mass, squared_acceleration
from lotraj.problems.maneuver.setup import Extremal
from lotraj.results import steering
from lotraj.results.kinds.maneuver import STATES
from lotraj.results.result import Result, Table, summary_head

INTERVALS, INTERVALS_A_TURN = 360, 36


def result_of(extremal: Extremal) -> Result:
    path = extremal.shooting.path(extremal.z)
    extremal = with_power_plant(extremal.flown(path))
    problem, mission, units = extremal.problem, extremal.problem.mission, extremal.problem.units
    states, (_, seen, dt) = engine_states(extremal, path), extremal.survey()
    duration, final_mass = (
        mission.duration or extremal.duration * units.time_days,
        float(mass(extremal, extremal.values[Row.SPENT])),
    )
    figures = {"duration": duration, "delta_v": float(seen[:, Seen.ACCELERATION] @ dt * units.speed_km_s)}
    if problem.power:
        figures["cost"] = figures["j"] = squared_acceleration(extremal) * units.power_w
    elif mission.functional == "thrust":
        figures["cost"] = figures["thrust"] = extremal.thrust * units.force_n
    else:
        figures["cost"] = duration if mission.functional == "time" else 1 - final_mass
    if problem.power < np.inf:
        figures |= {"final_mass": final_mass, "propellant": 1 - final_mass}
    summary = summary_head(mission, "solved") | figures | {"switches": count_switches(path, states)}
    summary |= {key.removesuffix("_kg").removesuffix("_w"): value for key, value in engine_figures(extremal).items()}
    summary |= tie_break(extremal) | {"mission": to_document(mission)}
    return Result(summary, *_tables(extremal, path, states, duration), _pieces(extremal, path, states))


def _observed(extremal: Extremal, path: Path, x: Array, step: np.ndarray) -> Array:
    return extremal.model.observe(x, path(x, step), extremal.parameters(path, step))


def _tables(extremal: Extremal, path: Path, states: Array, duration: float) -> tuple[Table, Table, Table]:
    problem, mission, units = extremal.problem, extremal.problem.mission, extremal.problem.units
    turns = duration / (2 * np.pi) if mission.model == "plane-change" else 0.0
    x, step = rows(path, states, mission.samples or max(INTERVALS, int(INTERVALS_A_TURN * turns)))
    y, seen, time = path(x), _observed(extremal, path, x, step), np.append(x[:-1] * units.time_days, duration)
    names, on = STATES[mission.model], states[step] != 0
    scales = [units.length_km, units.speed_km_s] if mission.model == "rest-to-rest" else [units.speed_km_s] * 2

    trajectory = {"time": time, **{name: y[:, k] * scales[k] for k, name in enumerate(names)}}
    if problem.power < np.inf:
        trajectory["mass"] = mass(extremal, y[:, Y.SPENT])
    if mission.reliability:
        trajectory["reliability"] = reliabilities(extremal, y)
    sign = np.sign(seen[:, Seen.RADIAL] if _is_proportional(extremal) else states[step])
    controls = {"time": time, "acceleration": sign * np.abs(seen[:, Seen.ACCELERATION]) * units.force_n}
    if mission.engine.model == "bounded-exhaust":
        controls["exhaust_velocity"] = seen[:, Seen.SETTING] * (mission.engine.exhaust_velocity_km_s or 0.0)
    elif mission.engine.model == "power-limited" and mission.reliability:
        controls["power_fraction"] = seen[:, Seen.SETTING] * on
    controls["switching"] = seen[:, Seen.SWITCHING]

    # So that H = a·A − a² for the power-limited engines, and A is near 1 for the others.
    factor = 2 * extremal.thrust * units.power_w if problem.power else units.speed_km_s
    costates = {"time": time, **{f"psi_{name}": y[:, Y.PSI_P + k] * factor / scales[k] for k, name in enumerate(names)}}
    return trajectory, controls, costates | {"hamiltonian": seen[:, Seen.HAMILTONIAN] * factor / units.time_days}


def _is_proportional(extremal: Extremal) -> bool:
    return extremal.model.law is Law.POWER_LIMITED and not extremal.model.terms.levels


def _pieces(extremal: Extremal, path: Path, states: Array) -> Array:
    """Two channels: the acceleration at full power, or else its sign; and the setting."""
    units, step = extremal.problem.units, np.repeat(np.arange(len(states)), steering.TERMS)
    seen = _observed(extremal, path, steering.nodes_between(path.breaks).ravel(), step)
    first = (
        seen[:, Seen.RADIAL] * extremal.thrust * units.force_n if _is_proportional(extremal) else np.sign(states[step])
    )
    samples = np.column_stack([first, settings(extremal, seen)]).reshape(len(states), steering.TERMS, 2)
    pieces = steering.fit(path.breaks * units.time_days, states != 0, samples)
    return pieces[pieces[:, steering.Piece.START] < pieces[:, steering.Piece.END]]
