"""Model manoeuvres, in which every number is nondimensional."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, get_args

from lotraj.astro.failures import rate_variables
from lotraj.mission import limits, units
from lotraj.mission.document import present
from lotraj.mission.engine_keys import CostKeys, EngineKeys, ReliabilityKeys, failure_rate
from lotraj.mission.engines import engine_document, resolve_engine
from lotraj.mission.fields import choice, quantity, text
from lotraj.mission.findings import Findings
from lotraj.mission.kinds import Kind, Objective
from lotraj.mission.model import Costs, Engine, Functional, Reliability, SolverOptions
from lotraj.mission.reliability import reliability_document, resolve_costs, resolve_reliability
from lotraj.mission.replacements import drop_replaced_keys
from lotraj.mission.resolve import check_duration
from lotraj.mission.schema import SampleKeys, ToleranceKeys
from lotraj.mission.sections import Section, key
from lotraj.numerics.formula import Formula

Motion = Literal["rest-to-rest", "velocity-gain", "plane-change"]
Number = Annotated[float | None, quantity(units.NUMBER, limits.NONDIMENSIONAL)]
Rate = Annotated[float | Formula | None, failure_rate(list(rate_variables(0, None, 0)), "")]


@dataclass(frozen=True)
class Maneuver:
    """The initial mass is 1, and the engine's numbers are plain ones, whatever unit their names end in."""

    name: str
    model: Motion
    size: float
    duration: float | None
    engine: Engine
    functional: Functional
    reliability: Reliability | None = None
    costs: Costs | None = None
    tolerance: float = SolverOptions.tolerance
    samples: int | None = None
    kind: Literal["maneuver"] = "maneuver"
    warnings: tuple[str, ...] = field(default=(), compare=False)


class PlainEngineKeys(EngineKeys):
    thrust: Number = key("Thrust over the initial mass.")
    isp: Number = key("The same as exhaust_velocity.")
    exhaust_velocity: Number = key("Exhaust velocity.")
    power: Number = key("Jet power over the initial mass.")
    specific_mass: Number = key("The power plant's mass per unit of jet power.")
    acceleration: Number = key("The bound of a bounded-exhaust engine, instead of thrust.")


class PlainReliabilityKeys(ReliabilityKeys):
    failure_rate: Rate = key("Failures per unit of time at full power or exhaust velocity: a number or a formula.")
    idle_failure_rate: Rate = key("Failures per unit of time while the engine is off.", 0.0)


class ManeuverKeys(Section):
    """A model manoeuvre. Its numbers have no units."""

    needed: ClassVar = {"maneuver": "rest-to-rest", "engine": "{model: power-limited}", "functional": "fuel"}

    kind: Annotated[str, choice(["maneuver"])] = key("The kind of mission.", "maneuver")
    name: Annotated[str | None, text()] = key("Names the result folder. Defaults to the file's name.")
    maneuver: Annotated[Motion | None, choice(get_args(Motion))] = key("The motion.")
    size: Number = key("The distance, the gain of velocity or the change of plane.", 1.0)
    duration: Number = key("Exact flight time. Needed by every functional but time.")
    engine: PlainEngineKeys = key("The engine.", PlainEngineKeys())
    functional: Annotated[Functional | None, choice(get_args(Functional))] = key("What to optimise.")
    reliability: PlainReliabilityKeys | None = key("How the engine fails.")
    costs: CostKeys | None = key("The prices of the functional cost.")
    solver: ToleranceKeys = key("How to solve.", ToleranceKeys())
    output: SampleKeys = key("What to write.", SampleKeys())


def _resolve(keys: ManeuverKeys, default_name: str, _folder: Path, findings: Findings) -> Maneuver:
    if keys.engine.model == "sail":
        findings.add(("engine", "model"), "a model manoeuvre has no Sun to drive a sail. Use another model.")
    engine = resolve_engine(keys.engine, keys.functional, findings, has_units=False)
    reliability = resolve_reliability(keys.reliability, keys.functional, engine, findings)
    costs = resolve_costs(keys.costs, keys.functional, findings)
    check_duration(keys.functional, keys.duration, "1", findings)
    findings.raise_if_any()
    assert keys.maneuver and keys.size and keys.functional
    return Maneuver(
        name=keys.name or default_name,
        model=keys.maneuver,
        size=keys.size,
        duration=keys.duration,
        engine=engine,
        functional=keys.functional,
        reliability=reliability,
        costs=costs,
        tolerance=keys.solver.tolerance,
        samples=keys.output.samples,
        warnings=tuple(findings.warnings),
    )


def _document(mission: Maneuver) -> dict[str, Any]:
    return present(
        kind=mission.kind,
        name=mission.name,
        maneuver=mission.model,
        size=mission.size,
        duration=mission.duration,
        engine=engine_document(mission.engine),
        functional=mission.functional,
        **reliability_document(mission.reliability, mission.costs),
        solver={"tolerance": mission.tolerance},
        output=present(samples=mission.samples) or None,
    )


OBJECTIVES = {
    **{name: Objective("cost", f"least {name}") for name in ("time", "fuel", "thrust", "cost")},
    "expected-payload": Objective("expected_payload", "greatest expected payload", less_is_better=False),
}
KIND = Kind(ManeuverKeys, _resolve, _document, OBJECTIVES, reconcile=drop_replaced_keys)
