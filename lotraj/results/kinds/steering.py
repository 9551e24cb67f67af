"""The stored result of a steering mission, and its judgement by an independent flight."""

import numpy as np

from lotraj.astro import rotations
from lotraj.mission import from_document
from lotraj.mission.steering.model import Attitude, RelativeOrbit, Steering
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Path
from lotraj.results import steering
from lotraj.results.kinds import Checks
from lotraj.results.result import Result
from lotraj.results.steered_flight import SteeredFlight
from lotraj.results.steering import TERMS, Piece
from lotraj.results.verdict import Verdict

THRESHOLD = 1e-6
SAMPLED = 1e-2
"""For a peak, and for the integral of a length that has corners."""
METHODS = {"attitude": "quaternion flight", "relative-orbit": "inertial flight", "custom": "flight of the control"}


def verify(result: Result) -> Verdict:
    mission = from_document(result.summary["mission"], "summary.json")
    if not isinstance(mission, Steering):
        raise ValueError("the mission is of another kind")
    system, verdict = mission.system, Verdict()
    if result.steering.shape[1] != len(Piece) + TERMS * len(system.controls) + len(system.states):
        raise ValueError("the control history is of another system")
    with np.errstate(all="ignore"):
        flight = SteeredFlight(mission, result.steering, THRESHOLD)
        try:
            arcs = flight.arcs(0, len(result.steering))
        except ArithmeticError as error:
            return Verdict(faults=[f"the control history cannot be flown: {error}"])
        miss = float(np.max([flight.error(end, goal) for _, end, goal in arcs]))
        verdict.report = {"method": METHODS[system.model], "relative_miss": miss, "threshold": THRESHOLD}
        verdict.report |= {"arcs": len(arcs), **_misses_in_units(flight, *arcs[-1][1:])}
        verdict.require(miss, THRESHOLD, "the flight misses the target")
        ends = flight.breaks[[0, -1]] / mission.span - [0, 1]
        verdict.require(ends, 1e-12, "the flight does not last its duration")
        path = Path(np.vstack([arc.steps for arc, _, _ in arcs]))
        _check_tables(result, flight, path, verdict)
        _check_figures(result, flight, np.sum([end[-2:] for _, end, _ in arcs], axis=0), verdict)
        if isinstance(system, RelativeOrbit):
            times = steering.nodes_between(path.breaks).ravel()
            origins = flight.coordinates(times, np.tile([1e3 * system.radius_km, 0, 0, 0, 0, 0], (len(times), 1)))
            if (
                np.linalg.norm((path(times)[:, :3] + origins[:, :3]), axis=1).min()
                < 1e3 * system.central_body.radius_km
            ):
                verdict.faults.append("the flight passes below the surface")
    return verdict


def _misses_in_units(flight: SteeredFlight, end: Array, goal: Array) -> dict[str, float]:
    miss = flight.difference(end, goal)
    if isinstance(flight.system, Attitude):
        return {
            "angle_miss_deg": float(np.degrees(2 * np.linalg.norm(miss[:4]))),
            "momentum_miss_n_m_s": float(np.linalg.norm(miss[4:])),
        }
    if isinstance(flight.system, RelativeOrbit):
        return {
            "position_miss_km": float(np.linalg.norm(miss[:3]) / 1e3),
            "velocity_miss_m_s": float(np.linalg.norm(miss[3:])),
        }
    return {}


def _controls(flight: SteeredFlight, times: Array) -> Array:
    own = np.maximum(np.searchsorted(flight.breaks[:-1], times, "right") - 1, 0)
    return steering.evaluate(flight.pieces[own], times)


def _check_tables(result: Result, flight: SteeredFlight, path: Path, verdict: Verdict) -> None:
    system, rows = flight.system, result.trajectory
    times = rows[system.time_column]
    states = np.column_stack([rows[name] / factor for name, factor in system.states.items()])
    claimed = flight.coordinates(times, states)
    verdict.require(flight.error(path(times), claimed), 10 * THRESHOLD, "the trajectory table leaves the path flown")
    if isinstance(system, Attitude):
        listed = np.column_stack([rows[f"q_{name}"] for name in "wxyz"])
        turn = rotations.product(rotations.inverse(listed), rotations.product(system.initial.unit(), claimed[:, :4]))
        verdict.require(np.abs(turn) - [1, 0, 0, 0], THRESHOLD, "the table's quaternions are not its attitudes")
    flown = _controls(flight, result.controls[system.time_column])
    error = flown - np.column_stack([result.controls[name] for name in system.controls])
    peak = max(result.summary["max_control"], 1e-300)
    verdict.require(error / peak, 100 * THRESHOLD, "the controls table is not the control flown")


def _check_figures(result: Result, flight: SteeredFlight, integrals: Array, verdict: Verdict) -> None:
    times = np.append(steering.nodes_between(flight.breaks), result.controls[flight.system.time_column])
    peak = np.linalg.norm(_controls(flight, times), axis=1).max()
    truths = [("cost", integrals[0], THRESHOLD), ("max_control", peak, SAMPLED)]
    truths += [("delta_v_m_s", integrals[1], SAMPLED)] if isinstance(flight.system, RelativeOrbit) else []
    for key, truth, slack in truths:
        if not abs(result.summary[key] - truth) <= slack * truth:
            verdict.faults.append(f"{key} is given as {result.summary[key]:.10g}, but the flight gives {truth:.10g}")


def _steering_fault(result: Result) -> str | None:
    pieces = result.steering
    if not len(pieces) or pieces.shape[1] <= len(Piece) + TERMS:
        return "it is not a table of polynomial pieces"
    starts, ends = pieces[:, Piece.START], pieces[:, Piece.END]
    return "its pieces do not follow each other" if (starts >= ends).any() or (starts[1:] != ends[:-1]).any() else None


CHECKS = Checks(verify, steering_fault=_steering_fault)
