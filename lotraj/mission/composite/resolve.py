"""From the keys of a composite mission to its system, with the checks that join several keys."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from lotraj.mission.composite.keys import (
    MAX_PHASES,
    MAX_STATES,
    MAX_UNKNOWNS,
    CompositeKeys,
    ControlKeys,
    ParameterKeys,
    Parameters,
    PhaseKeys,
)
from lotraj.mission.findings import Findings, Key
from lotraj.mission.formula_fields import check_names
from lotraj.numerics.formula import Formula, parse
from lotraj.numerics.phases import CLOCK, CompositeSystem, Control, Parameter, Phase

ZERO = parse("0")
PHASE_COLUMN = "phase_number"
_TAKEN = {CLOCK: "the clock", PHASE_COLUMN: "a column of the result"}


@dataclass(frozen=True)
class CompositeMission:
    name: str
    system: CompositeSystem
    tolerance: float
    samples_per_phase: int
    warnings: tuple[str, ...] = field(default=(), compare=False)
    kind: str = "composite"
    functional: str = "cost"
    model: str = "full"


def resolve(keys: CompositeKeys, name: str, _folder: Path, findings: Findings) -> CompositeMission:
    if not 0 < len(keys.phases) <= MAX_PHASES and findings.trusts(("phases",)):
        findings.add(("phases",), f"has {len(keys.phases)} phases. Give from 1 to {MAX_PHASES}.")
    shared = _claim(_claim(_TAKEN, keys, "constants", (), findings), keys, "parameters", (), findings)
    parameters = [Parameter(name, value, is_constant=True) for name, value in keys.constants.items()]
    parameters += _parameters(keys.parameters, (), None, findings)
    phases = []
    for number, phase in enumerate(keys.phases[:MAX_PHASES]):
        path, names = ("phases", str(number)), shared
        for section in ("parameters", "rates", "controls"):
            names = _claim(names, phase, section, path, findings)
        parameters += _parameters(phase.parameters, path, number, findings)
        phases.append(_phase(keys, number, findings))
    unknowns = len(parameters) + sum(len(control.values) for phase in phases for control in phase.controls)
    if unknowns > MAX_UNKNOWNS:
        findings.add(
            ("phases",), f"{unknowns} parameters and control values exceed {MAX_UNKNOWNS}. Use fewer segments."
        )
    findings.raise_if_any()
    _warn_of_unused(phases, parameters, findings)
    system = CompositeSystem(tuple(phases), tuple(parameters))
    return CompositeMission(
        keys.name or name, system, keys.solver.tolerance, keys.output.samples_per_phase, tuple(findings.warnings)
    )


def _claim(taken: dict[str, str], keys: object, section: str, path: Key, findings: Findings) -> dict[str, str]:
    """What each name means, once those of a section are added."""
    for name in taken.keys() & getattr(keys, section):
        findings.add((*path, section, name), f"{name} is already {taken[name]}. Choose another name.")
    meaning = "a state" if section == "rates" else f"a {section.removesuffix('s')}"
    return dict.fromkeys(getattr(keys, section), meaning) | taken


def _parameters(given: Parameters, path: Key, phase: int | None, findings: Findings) -> list[Parameter]:
    parameters = []
    for name, keys in given.items():
        key = (*path, "parameters", name)
        keys = keys if isinstance(keys, ParameterKeys) else ParameterKeys(guess=keys)
        if keys.guess is not None and keys.value is not None:
            findings.add_conflict([(*key, "guess"), (*key, "value")], "guess and value are the same. Keep one.")
        word, value = ("value", keys.value) if keys.guess is None else ("guess", keys.guess)
        parameters.append(Parameter(name, _within(value, keys.bounds, (*key, word), findings), keys.bounds, phase))
    return parameters


def _within(value: float | None, bounds: tuple[float, float], key: Key, findings: Findings) -> float:
    """Without a value, the middle of the bounds, or else the number nearest to zero."""
    low, high = bounds
    if value is None:
        return (low + high) / 2 if math.isfinite(high - low) else min(max(0.0, low), high)
    if not low <= value <= high:
        findings.add(key, f"{value:g} is outside its bounds, {low:g} to {high:g}. Change it, or widen them.")
    return value


def _phase(mission: CompositeKeys, number: int, findings: Findings) -> Phase:
    keys, path = mission.phases[number], ("phases", str(number))
    before = mission.phases[number - 1] if number else None
    if not 0 < len(keys.rates) <= MAX_STATES and findings.trusts((*path, "rates")) and not findings.doubts(path):
        findings.add((*path, "rates"), f"has {len(keys.rates)} states. Give the rates of 1 to {MAX_STATES}.")
    shared = [*mission.constants, *mission.parameters, *keys.parameters]
    at_end = [CLOCK, *keys.rates, *shared]
    along = [*at_end, *keys.controls]
    is_last = number == len(mission.phases) - 1
    homes = [("constants",), ("parameters",), *((*path, section) for section in ("parameters", "rates", "controls"))]
    if findings.trusts(*homes):
        uses = [
            *(((*path, "rates", state), rate, along) for state, rate in keys.rates.items()),
            ((*path, "running_cost"), keys.running_cost, along),
            *(((*path, "path_conditions", str(k)), each, along) for k, each in enumerate(keys.path_conditions)),
            *(((*path, "end_conditions", str(k)), each, at_end) for k, each in enumerate(keys.end_conditions)),
            ((*path, "until"), keys.until, at_end),
            ((*path, "terminal_cost"), keys.terminal_cost, at_end),
            (("terminal_cost",), mission.terminal_cost if is_last else None, at_end),
        ]
        for key, formula, known in uses:
            if formula and (misplaced := [n for n in formula.names if n in keys.controls and n not in known]):
                findings.add(key, f"the control {misplaced[0]} has no value at the end. Use states and parameters.")
            else:
                check_names(formula, known, key, findings)
        if keys.until and not {CLOCK, *keys.rates} & {*keys.until.names} and findings.trusts((*path, "until")):
            findings.add((*path, "until"), "never changes, so the phase never ends. For an end at time T, write t - T.")
        if findings.trusts(*(("phases", str(number - 1), section) for section in ("rates", "parameters"))):
            _check_start(keys, before, shared, path, findings)
    for index, condition in enumerate(keys.path_conditions):
        if condition.relation == "==":
            findings.add((*path, "path_conditions", str(index)), "a path condition is an inequality. Use <= or >=.")
    if is_last and keys.terminal_cost and mission.terminal_cost:
        findings.add_conflict([("terminal_cost",), (*path, "terminal_cost")], "the last phase has two. Keep one.")

    start = {CLOCK: parse(CLOCK) if before else ZERO} | {state: parse(state) for state in keys.rates} | keys.start
    return Phase(
        tuple(keys.rates),
        tuple(start[name] for name in (*keys.rates, CLOCK)),
        tuple(keys.rates.values()),
        keys.until or ZERO,
        keys.running_cost or ZERO,
        keys.terminal_cost or (mission.terminal_cost if is_last else None) or ZERO,
        tuple(_control(name, each, (*path, "controls", name), findings) for name, each in keys.controls.items()),
        tuple(keys.end_conditions),
        tuple(keys.path_conditions),
    )


def _check_start(keys: PhaseKeys, before: PhaseKeys | None, shared: list[str], path: Key, findings: Findings) -> None:
    known = [CLOCK, *before.rates, *shared, *before.parameters] if before else shared
    for name, formula in keys.start.items():
        key = (*path, "start", name)
        if name != CLOCK and name not in keys.rates:
            findings.add(key, f"{name} is not a state of this phase. Give its rate under rates, or remove it.")
        elif twice := [n for n in formula.names if before and n in keys.parameters and n in before.rates]:
            findings.add(key, f"{twice[0]} is both a parameter here and a state of the phase before. Rename one.")
        else:
            check_names(formula, known, key, findings)
    for state in keys.rates:
        is_handed = before and state in before.rates
        if state not in keys.start and not is_handed and findings.trusts((*path, "start", state)):
            findings.add((*path, "start", state), f"missing. Add where it starts, for example `start: {{{state}: 0}}`.")


def _control(name: str, keys: ControlKeys, key: Key, findings: Findings) -> Control:
    for first, second in [("segments", "breaks"), ("segments", "values"), ("guess", "values")]:
        if getattr(keys, first) is not None and getattr(keys, second) is not None:
            remedy = "Give values with breaks, or a guess with segments or breaks."
            findings.add_conflict([(*key, first), (*key, second)], f"{first} and {second} do not go together. {remedy}")
    breaks = tuple(keys.breaks or ())
    count = keys.segments or len(breaks) + 1
    if findings.trusts(key):
        if keys.segments is None and keys.breaks is None and keys.values is None:
            findings.add(key, "has no segments. Add `segments: 100`, or give values and breaks.")
        elif keys.values is not None and len(keys.values) != count:
            message = f"has {len(keys.values)} values and {len(breaks)} breaks. Give one break between each two values."
            findings.add(key, message)
        elif any(later <= earlier for earlier, later in pairwise(breaks)):
            findings.add((*key, "breaks"), "the times must rise. Put them in order, each once.")
    if keys.values is None:
        values = [_within(keys.guess, keys.bounds, (*key, "guess"), findings)] * count
    else:
        values = [_within(value, keys.bounds, (*key, "values"), findings) for value in keys.values]
    return Control(name, tuple(values), None if keys.segments else breaks, keys.bounds)


def _warn_of_unused(phases: list[Phase], parameters: list[Parameter], findings: Findings) -> None:
    def names(formulas: list[Formula]) -> set[str]:
        return {name for formula in formulas for name in formula.names}

    used = names([formula for phase in phases for formula in (*phase.start, *phase.formulas.values())])
    for parameter in parameters:
        if parameter.name not in used:
            path = () if parameter.phase is None else ("phases", str(parameter.phase))
            section = "constants" if parameter.is_constant else "parameters"
            findings.warn((*path, section, parameter.name), "no formula uses it.")
    for number, phase in enumerate(phases):
        for control in phase.controls:
            if control.name not in names(list(phase.formulas.values())):
                findings.warn(("phases", str(number), "controls", control.name), "no formula uses it.")
