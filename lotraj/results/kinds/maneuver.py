"""The stored result of a model manoeuvre, and its flight by quadrature, which shares nothing with the solver."""

from dataclasses import replace

import numpy as np

from lotraj.astro.elements import Array
from lotraj.mission import from_document
from lotraj.mission.kinds.maneuver import Maneuver
from lotraj.mission.model import Engine
from lotraj.results import steering
from lotraj.results.engine_checks import LIMIT, accumulated, check_engine, thrust_of
from lotraj.results.kinds import Checks
from lotraj.results.result import Result
from lotraj.results.steering import NODES, TERMS, Piece
from lotraj.results.verdict import Verdict

STATES = {"rest-to-rest": ("x", "v"), "velocity-gain": ("v",), "plane-change": ("chi", "omega")}
PASSES = 60
"""Of the iteration between the mass and the acceleration, which converges like a power series."""


def verify(result: Result) -> Verdict:
    summary, pieces, verdict = result.summary, result.steering, Verdict()
    mission = from_document(summary["mission"], "summary.json")
    assert isinstance(mission, Maneuver)
    engine = replace(
        mission.engine,
        thrust_n=summary["thrust"] if mission.functional == "thrust" else mission.engine.thrust_n,
        power_w=mission.engine.power_w or summary.get("power"),
    )
    breaks = np.append(pieces[:, Piece.START], pieces[-1, Piece.END])
    time, pace = steering.nodes_between(breaks), np.diff(breaks)[:, None] / 2
    with np.errstate(all="ignore"):
        acceleration, j, final_mass = _engine_history(engine, pieces, pace)
    if mission.model == "plane-change":
        rates, goal = [acceleration * np.sin(time), acceleration * np.cos(time)], [0.0, mission.size]
    elif mission.model == "rest-to-rest":
        rates, goal = [accumulated(acceleration * pace)[0], acceleration], [mission.size, 0.0]
    else:
        rates, goal = [acceleration], [mission.size]

    miss, rows = 0.0, result.trajectory
    for name, rate, wanted in zip(STATES[mission.model], rates, goal, strict=True):
        scale = mission.size / breaks[-1] if (mission.model, name) == ("rest-to-rest", "v") else mission.size
        flown, end = accumulated(rate * pace)
        miss = max(miss, abs(end - wanted) / scale) if np.isfinite(end) else np.inf
        own = steering.fit(breaks, pieces[:, Piece.ON], flown[..., None])
        own = own[np.clip(np.searchsorted(breaks, rows["time"]) - 1, 0, len(own) - 1)]
        error = (steering.evaluate(own, rows["time"])[:, 0] - rows[name]) / scale
        verdict.require(error, 10 * LIMIT, "the trajectory table leaves the path flown")
    verdict.require(miss, LIMIT, "the flight misses its target")

    truths = {"duration": breaks[-1], "j": j, "final_mass": final_mass, "propellant": 1 - final_mass}
    if mission.functional not in ("cost", "thrust"):
        truths["cost"] = truths["j" if "j" in summary else "duration" if mission.functional == "time" else "propellant"]
    for key in truths.keys() & summary.keys():
        verdict.compare(summary, key, truths[key], LIMIT * max(truths[key], key == "final_mass", 1e-9))
    verdict.require(breaks[-1] / (mission.duration or breaks[-1]) - 1, LIMIT, "the flight does not last its duration")
    check_engine(verdict, mission, result, (time, None), 1.0, final_mass, 1.0, suffixed=False)
    verdict.report = {"method": "quadrature of the steering", "relative_miss": float(miss), "threshold": LIMIT}
    return verdict


def _engine_history(engine: Engine, pieces: Array, pace: Array) -> tuple[Array, float, float]:
    """The acceleration at the nodes, J = ∫a²/N dt, and the final mass."""
    channels = pieces[:, len(Piece) :].reshape(len(pieces), 2, TERMS) @ np.vander(NODES, increasing=True).T
    push, setting, on = channels[:, 0], channels[:, 1], pieces[:, Piece.ON, None]
    mass = np.ones_like(push)
    for _ in range(PASSES):
        acceleration = on * np.sign(push) * thrust_of(engine, np.abs(push), setting, mass) / mass
        so_far, j = accumulated((acceleration * push if engine.model == "power-limited" else acceleration**2) * pace)
        if engine.exhaust_velocity_km_s:
            flow = np.where(on > 0, np.abs(acceleration) / (engine.exhaust_velocity_km_s * setting), 0.0)
            mass, final = (np.exp(-np.asarray(spent)) for spent in accumulated(flow * pace))
        else:
            mass, final = (1 / (1 + np.asarray(part) / (2 * (engine.power_w or np.inf))) for part in (so_far, j))
    return acceleration, j, float(final)


def _steering_fault(result: Result) -> str | None:
    if result.steering.shape[1] != len(Piece) + 2 * TERMS or not len(result.steering):
        return "it is not a table of polynomial pieces"
    return steering.disorder(result.steering)


CHECKS = Checks(verify, dict.fromkeys(("trajectory", "controls", "costates"), "time"), _steering_fault)
