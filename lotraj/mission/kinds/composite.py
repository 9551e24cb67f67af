"""Composite systems."""

import math
from typing import Any

from lotraj.mission.composite.keys import CompositeKeys
from lotraj.mission.composite.resolve import ZERO, CompositeMission, resolve
from lotraj.mission.document import present
from lotraj.mission.findings import Findings
from lotraj.mission.kinds import Kind, Objective
from lotraj.mission.outline import children, keys_in, value_at
from lotraj.numerics.phases import CLOCK, UNBOUNDED, CompositeSystem, Control

SHOWN_PARAMETERS = 12
# Setting one of a control's keys drops those of the file that it replaces.
REPLACED = {"segments": ("breaks", "values"), "guess": ("values",), "values": ("guess", "segments")}


def _document(mission: CompositeMission) -> dict[str, Any]:
    system = mission.system
    last = system.phases[-1].terminal_cost
    return present(
        kind=mission.kind,
        name=mission.name,
        constants={p.name: p.value for p in system.parameters if p.is_constant} or None,
        parameters=_parameters(system, None),
        phases=[_phase(system, number) for number in range(len(system.phases))],
        terminal_cost=None if last == ZERO else last.text,
        solver={"tolerance": mission.tolerance},
        output={"samples_per_phase": mission.samples_per_phase},
    )


def _phase(system: CompositeSystem, number: int) -> dict[str, Any]:
    phase, is_last = system.phases[number], number == len(system.phases) - 1
    return present(
        start={name: formula.text for name, formula in zip((*phase.states, CLOCK), phase.start, strict=True)},
        parameters=_parameters(system, number),
        controls={control.name: _control(control) for control in phase.controls} or None,
        rates={name: rate.text for name, rate in zip(phase.states, phase.rates, strict=True)},
        until=phase.until.text,
        running_cost=None if phase.running_cost == ZERO else phase.running_cost.text,
        terminal_cost=None if is_last or phase.terminal_cost == ZERO else phase.terminal_cost.text,
        end_conditions=[formula.text for formula in phase.end_conditions] or None,
        path_conditions=[formula.text for formula in phase.path_conditions] or None,
    )


def _parameters(system: CompositeSystem, phase: int | None) -> dict[str, Any] | None:
    own = [p for p in system.parameters if p.phase == phase and not p.is_constant]
    return {
        p.name: p.value if p.bounds == UNBOUNDED else {"guess": p.value, "bounds": _bounds(p.bounds)} for p in own
    } or None


def _control(control: Control) -> dict[str, Any]:
    if control.breaks is None:
        return present(segments=len(control.values), guess=control.values[0], bounds=_bounds(control.bounds))
    return present(values=list(control.values), breaks=list(control.breaks), bounds=_bounds(control.bounds))


def _bounds(bounds: tuple[float, float]) -> list[float | None] | None:
    return None if bounds == UNBOUNDED else [bound if math.isfinite(bound) else None for bound in bounds]


def _drop_replaced(data: dict[str, Any], findings: Findings) -> None:
    for key in [key for key in keys_in(data) if len(key) == 5 and key[2] == "controls" and findings.is_override(key)]:
        control = value_at(data, key[:-1])
        for name in children(control).keys() & REPLACED.get(key[-1], ()):
            if not findings.is_override((*key[:-1], name)):
                del control[name]


def _describe(summary: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [(f"{name} ", f"{value:.9g}") for name, value in list(summary["parameters"].items())[:SHOWN_PARAMETERS]]
    for number, phase in enumerate(summary["phases"], 1):
        rows.append((f"phase {number}", f"t from {phase['start']:.9g} to {phase['end']:.9g}"))
    return rows


KIND = Kind(
    CompositeKeys,
    resolve,
    _document,
    {"cost": Objective("cost", "least cost")},
    reconcile=_drop_replaced,
    describe=_describe,
)
