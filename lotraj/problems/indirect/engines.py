"""The mission's own engine, from the plain one that the chain has solved for; and its figures for the summary."""

import copy
import logging
from typing import Any

import numpy as np

from lotraj.control.layout import Law, Row, Var
from lotraj.control.terms import Extra
from lotraj.problems.indirect.aids import Aids
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.levels import warn_of_spare_levels, with_levels
from lotraj.problems.indirect.payload import require_payload, unit_cost
from lotraj.problems.indirect.pricing import failures
from lotraj.problems.indirect.reliability import with_reliability
from lotraj.problems.indirect.stages import squared_acceleration, staged

log = logging.getLogger("lotraj")

SLIGHT_LOSS = 3e-3
"""Levels that lose less keep the unrestricted engine's revolution. The last stage still finds the best place in it."""


def with_engine(plain: E, aids: Aids[E]) -> E:
    mission, terms = plain.problem.propelled, plain.model.terms
    if terms.levels or terms.sail or terms.failures:
        return plain
    if mission.engine.model == "stepped":
        plain.problem.unrestricted_j = squared_acceleration(plain)
        stepped = with_levels(plain)
        loss = squared_acceleration(stepped) / squared_acceleration(plain) - 1
        stepped = aids.search(stepped) if loss > SLIGHT_LOSS else stepped
        stepped = with_reliability(stepped, aids, plain) if mission.reliability else stepped
        warn_of_spare_levels(stepped)
        return stepped
    if mission.engine.model == "sail":
        return aids.search(staged("sail", _with_sail)(plain))
    return with_reliability(with_final_costate(plain), aids) if mission.reliability else plain


def _with_sail(extremal: E) -> E:
    """The flight grows longer on the way, so its range is chosen again at each step."""
    extremal, step = extremal.with_terms(sail=True), 0.25
    for _ in range(60):
        blend = extremal.z[Extra.BLEND]
        if blend == 1.0:
            return extremal
        try:
            extremal = extremal.moved({Extra.BLEND: min(blend + step, 1.0)}, yielding=True, steps=15).improved(1e-6)
            step *= 1.3
        except ArithmeticError:
            if (step := step / 2) < 2e-3:
                raise
    raise ArithmeticError("the sail's continuation did not arrive")


def with_final_costate(extremal: E) -> E:
    if extremal.model.law is not Law.ALWAYS_ON or extremal.model.terms.failures:
        return extremal
    # This costate steers nothing, and is linear in its initial value: choose that so that it ends at zero.
    growth = np.exp(extremal.values[Row.SPENT] * extremal.z[Var.FLOW])
    return extremal.but({Var.PSI_SPENT: extremal.z[Var.PSI_SPENT] - extremal.values[Row.PSI_SPENT] * growth})


def with_power_plant(extremal: E) -> E:
    """With the best power for the flight, where the mission leaves that open."""
    if extremal.problem.power < np.inf or not extremal.problem.specific_mass:
        return extremal
    problem = copy.copy(extremal.problem)
    problem.power = (
        require_payload(problem, squared_acceleration(extremal)).power_plant / problem.specific_mass or np.inf
    )
    return extremal.but(problem=problem)


def engine_figures(extremal: E) -> dict[str, Any]:
    """In the user's units, under the keys that a transfer's summary has for them."""
    problem, terms, units = extremal.problem, extremal.model.terms, extremal.problem.units
    mission, j = problem.propelled, squared_acceleration(extremal)
    figures: dict[str, Any] = {}
    if mission.engine.model == "stepped":
        unit = units.force_n if mission.engine.steps == "thrust" else units.acceleration_m_s2
        levels = extremal.z[Extra.LEVELS :][: terms.levels] * extremal.thrust * unit if terms.levels else np.zeros(1)
        figures["levels"] = np.pad(levels, (0, mission.engine.levels - len(levels)), "edge").tolist()
        figures["loss_percent"] = 100 * (j / problem.unrestricted_j - 1) if problem.unrestricted_j else 0.0
        if problem.power < np.inf:
            burnt = (problem.unrestricted_j or 0.0) / (2 * problem.power)
            figures["unrestricted_propellant_kg"] = units.mass_kg * burnt / (1 + burnt)
    if mission.reliability:
        figures["reliability"] = float(np.exp(-failures(extremal)))
    if problem.specific_mass:
        shares = require_payload(problem, j)
        figures["power_w"] = float(shares.power_plant / problem.specific_mass * units.power_w)
        figures["payload_kg"] = float(shares.payload * units.mass_kg)
        figures["power_plant_kg"] = float(shares.power_plant * units.mass_kg)
        if mission.reliability:
            figures["expected_payload"] = float(mission.reliability.launcher * figures["reliability"] * shares.payload)
        if mission.functional == "cost":
            figures["cost"] = float(unit_cost(problem, j) / figures["reliability"])
    return figures


def tie_break(extremal: E) -> dict[str, float]:
    """For the summary: the bias that is left in the switching function, with a warning where it may cost anything."""
    bias = float(extremal.z[Var.BIAS])
    if bias > 1e-5:
        log.warning(
            "Here it hardly matters when the engine runs, and a bias had to break the tie. "
            "The cost may exceed the least by a fraction of up to %.1g.",
            2 * bias,
        )
    return {"switching_bias": bias} if bias else {}
