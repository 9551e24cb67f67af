"""Resolves the reliability and the costs, and holds them against the functional and the engine."""

from dataclasses import asdict
from typing import Any

from lotraj.mission.document import present
from lotraj.mission.engine_keys import CostKeys, ReliabilityKeys
from lotraj.mission.engines import DESIGN_FUNCTIONALS, FUNCTIONAL, MODEL
from lotraj.mission.findings import Findings
from lotraj.mission.model import Costs, Engine, Reliability
from lotraj.numerics.formula import Formula

RELIABILITY, COSTS = ("reliability",), ("costs",)
RATE, IDLE = ("reliability", "failure_rate"), ("reliability", "idle_failure_rate")


def resolve_reliability(
    keys: ReliabilityKeys | None, functional: str | None, engine: Engine, findings: Findings
) -> Reliability | None:
    if keys is None:
        if functional in DESIGN_FUNCTIONALS and findings.trusts(RELIABILITY):
            example = "`reliability: {failure_rate: 0.001}`"
            message = f"missing: functional {functional} weighs the risk of a failure. Add it, for example {example}."
            findings.add(RELIABILITY, message, findings.place_of(FUNCTIONAL))
        return None
    if engine.model == "sail":
        findings.add_conflict([RELIABILITY, MODEL], "a sail has no engine to fail. Remove reliability.")
    rate, idle = keys.failure_rate, keys.idle_failure_rate
    if rate is None or idle is None:
        return None
    if isinstance(rate, float) and isinstance(idle, float) and idle > rate:
        message = f"the engine would fail more often when off ({idle:g}) than at full power ({rate:g}). Swap the rates."
        findings.add_conflict([RATE, IDLE], message)
    if keys.required == 1 and rate != 0:
        findings.add((*RELIABILITY, "required"), "an engine that can fail never makes it 1. Lower it, as to 0.99.")
    return Reliability(rate, keys.exponent, idle, keys.launcher, keys.required)


def resolve_costs(keys: CostKeys | None, functional: str | None, findings: Findings) -> Costs | None:
    """Never None for the functional `cost`, and always None for the others."""
    if functional == "cost":
        return Costs(keys.power_plant, keys.propellant) if keys else Costs()
    if keys and functional:
        findings.add_conflict(
            [COSTS, FUNCTIONAL], "only functional cost uses costs. Remove them, or set functional: cost."
        )
    return None


def reliability_document(reliability: Reliability | None, costs: Costs | None) -> dict[str, Any]:
    """The two sections, where they apply."""
    keys = (
        {name: v.text if isinstance(v, Formula) else v for name, v in vars(reliability).items()} if reliability else {}
    )
    return present(reliability=present(**keys) or None, costs=costs and asdict(costs))
