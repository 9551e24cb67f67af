"""What a result claims of its engine, held against its steering: levels, settings, reliability and payload."""

from typing import Any

import numpy as np
from numpy.polynomial import legendre

from lotraj.astro.elements import Array
from lotraj.astro.failures import rate_variables
from lotraj.mission.model import Engine, Reliability
from lotraj.numerics.formula import Formula
from lotraj.results import steering
from lotraj.results.result import Result
from lotraj.results.steering import NODES, TERMS, WEIGHTS, Piece
from lotraj.results.verdict import Verdict

LIMIT = 1e-6
SETTING_LIMIT = 1e-4
"""A setting is known between its samples only as well as its polynomial."""

_SERIES = np.linalg.inv(legendre.legvander(NODES, TERMS - 1))
SLOPES = legendre.legval(NODES, legendre.legder(_SERIES)).T
INTEGRALS = legendre.legval(NODES, legendre.legint(_SERIES, lbnd=-1)).T
"""They take the samples of a piece to those of its derivative, and of its integral from the piece's start."""


def thrust_of(engine: Engine, steering_length: Array, setting: Array, mass: Array) -> Array:
    """While the engine is on."""
    if engine.model == "power-limited":
        return steering_length * setting * mass
    if engine.model == "stepped":
        return setting * (1.0 if engine.steps == "thrust" else mass)
    return (engine.thrust_n or 0.0) + (engine.acceleration_m_s2 or 0.0) * mass


def accumulated(rates: Array) -> tuple[Array, float]:
    """The integral up to each node and to the end, of rates per unit of u with a row for each piece."""
    totals = rates @ WEIGHTS
    return (np.cumsum(totals) - totals)[:, None] + rates @ INTEGRALS.T, float(totals.sum())


def check_engine(
    verdict: Verdict,
    mission: Any,
    result: Result,
    along: tuple[Array, Array | None],
    mass: float,
    final_fraction: float,
    specific_mass_unit: float,
    suffixed: bool = True,
) -> None:
    """`along` holds the times and radii flown at the nodes of the pieces. A manoeuvre's keys are not `suffixed`."""
    summary, pieces, engine = result.summary, result.steering, mission.engine
    if steering.has_setting(engine, mission.reliability):
        on, setting = pieces[:, Piece.ON, None], pieces[:, -TERMS:] @ np.vander(NODES, increasing=True).T
        _check_settings(verdict, engine, summary, on, setting)
    if mission.reliability:
        reliability = np.exp(-_failures(mission.reliability, engine, on, setting, *along))
        verdict.compare(summary, "reliability", reliability, LIMIT)
        if reliability < (mission.reliability.required or 0.0) - LIMIT:
            verdict.faults.append(f"the reliability of {reliability:.7g} is below the one required")
    if engine.specific_mass_kg_kw:
        power, kg = ("power_w", "_kg") if suffixed else ("power", "")
        plant = engine.specific_mass_kg_kw * specific_mass_unit * (engine.power_w or summary[power]) / mass
        payload = final_fraction - plant
        verdict.compare(summary, f"power_plant{kg}", plant * mass, LIMIT * mass)
        verdict.compare(summary, f"payload{kg}", payload * mass, LIMIT * mass)
        if mission.reliability:
            verdict.compare(
                summary, "expected_payload", mission.reliability.launcher * reliability * payload, 2 * LIMIT
            )
        if mission.costs:
            prices = 1 + mission.costs.power_plant * plant + mission.costs.propellant * (1 - final_fraction)
            cost = prices / (reliability * payload)
            verdict.compare(summary, "cost", cost, cost * 2 * LIMIT / (reliability * payload))


def _check_settings(verdict: Verdict, engine: Engine, summary: dict[str, Any], on: Array, setting: Array) -> None:
    running = setting[on[:, 0] > 0].ravel()
    if engine.model == "stepped":
        levels = np.array(summary["levels"], dtype=float)
        on_level = np.isclose(running[:, None], levels, rtol=1e-9, atol=0).any(axis=1)
        if len(levels) != engine.levels or not on_level.all():
            verdict.faults.append("the engine does not keep to its levels")
        if not (engine.coast or on.all() or not on.any() or summary["mission"].get("constraints", {}).get("eclipses")):
            verdict.faults.append("the engine coasts, which it may not")
    elif running.size:
        lowest = 1.0 if engine.model == "constant-thrust" else 0.0
        verdict.require(running - np.clip(running, lowest, 1.0), SETTING_LIMIT, "the engine's setting is out of bounds")


def _failures(
    reliability: Reliability, engine: Engine, on: Array, setting: Array, time: Array, radius: Array | None
) -> float:
    pace = (time - time[:, :1]) @ SLOPES.T
    names = rate_variables(time, radius, accumulated(on * pace)[0])
    full, idle = (
        rate.evaluate(names, np) if isinstance(rate, Formula) else rate
        for rate in (reliability.failure_rate, reliability.idle_failure_rate)
    )
    load = 1.0 if engine.model == "stepped" else np.abs(setting) ** reliability.exponent
    running = idle + (full - idle) * load if engine.model == "power-limited" else full * load
    return accumulated(np.where(on > 0, running, idle) * pace)[1]
