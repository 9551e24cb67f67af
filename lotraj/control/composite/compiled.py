"""A composite system as machine code, and the one vector that holds all its parameters and control values.

A phase's formulas take the *arguments* (states, clock, controls, parameters). The last two are its *inputs*.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lotraj.numerics.fields import Array, Field
from lotraj.numerics.formula import Formula
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import System
from lotraj.numerics.phases import CLOCK, CompositeSystem

BUILDER = "lotraj.control.composite.kernels"


@dataclass(frozen=True)
class Probe:
    """Some formulas, evaluated on one row of arguments or on many."""

    count: int
    plain: Field
    differentiated: Field

    def __call__(self, arguments: Array) -> Array:
        return self.plain((), arguments, (), self.count)

    def linearised(self, arguments: Array) -> tuple[Array, Array]:
        """The values, and their derivatives by the arguments on a new last axis."""
        *rows, width = arguments.shape
        both = self.differentiated((), arguments, (), self.count * (1 + width)).reshape(*rows, self.count, 1 + width)
        return both[..., 0], both[..., 1:]


class CompiledPhase:
    """`parameters` are the places of those that the phase uses, and `start_parameters` of those that its start uses.

    The probe `start` takes the states and the clock that the phase before left, then its own parameters. `rates`
    gives the running cost last, and `end` gives the terminal cost first, then the end conditions.
    """

    def __init__(self, system: CompositeSystem, number: int) -> None:
        self.number, self.phase = number, system.phases[number]
        phase, self.size = self.phase, len(self.phase.states)
        used = _used(system.visible(number), list(phase.formulas.values()))
        used_at_start = _used(system.visible(number - 1, number), phase.start)
        self.parameters = np.array(list(used.values()), dtype=int)
        self.start_parameters = np.array(list(used_at_start.values()), dtype=int)
        self.names = [*phase.states, CLOCK, *(control.name for control in phase.controls), *used]
        before = [*system.phases[number - 1].states, CLOCK] if number else []
        self.start_names = [*before, *used_at_start]

        probes = {
            "start": _numbered(phase.start, self.start_names),
            "rates": _numbered([*phase.rates, phase.running_cost], self.names),
            "until": _numbered([phase.until], self.names),
            "path": _numbered(phase.path_conditions, self.names),
            "end": _numbered([phase.terminal_cost, *phase.end_conditions], self.names),
        }
        inputs = len(self.names) - self.size - 1
        library = load_library(BUILDER, json.dumps({"states": self.size, "inputs": inputs, "probes": probes}))
        self.start, self.rates, self.until, self.path, self.end = (
            Probe(len(formulas), Field(library.address(name)), Field(library.address(f"{name}_jacobian")))
            for name, (_, formulas) in probes.items()
        )
        self.forward = System(Field(library.address("forward")), 0, Field(library.address("ending")), 1)
        self.adjoint = System(Field(library.address("adjoint")))


@dataclass(frozen=True)
class Schedule:
    """The times at which any control of a phase changes, and for each piece the places of the values that hold."""

    breaks: Array
    places: np.ndarray


class CompiledSystem:
    """The vector z holds the parameters, then each control's values. `slices` finds them by phase and name.

    A control without breaks keeps its first value throughout.
    """

    def __init__(self, system: CompositeSystem, tolerance: float) -> None:
        self.system, self.tolerance = system, tolerance
        self.phases = [CompiledPhase(system, number) for number in range(len(system.phases))]
        values = [parameter.value for parameter in system.parameters]
        bounds = [(p.value, p.value) if p.is_constant else p.bounds for p in system.parameters]
        self.slices: dict[tuple[int, str], slice] = {}
        self.schedules = []
        for number, phase in enumerate(system.phases):
            breaks = np.unique([time for control in phase.controls for time in control.breaks or ()])
            places = np.empty((len(breaks) + 1, len(phase.controls)), dtype=int)
            for column, control in enumerate(phase.controls):
                own = np.searchsorted(control.breaks or (), np.append(-np.inf, breaks), side="right")
                places[:, column] = len(values) + own
                self.slices[number, control.name] = slice(len(values), len(values) + len(control.values))
                values += control.values
                bounds += [control.bounds] * len(control.values)
            self.schedules.append(Schedule(breaks, places))
        self.given = np.array(values, dtype=float)
        self.lower, self.upper = np.array(bounds, dtype=float).reshape(-1, 2).T

    def by_name(self, vector: Array) -> dict[str, float | list[float]]:
        """A vector like z as a result shows it, without the constants."""
        key, parameters = self.system.key, enumerate(self.system.parameters)
        return {
            **{key(p.name, p.phase): float(vector[place]) for place, p in parameters if not p.is_constant},
            **{key(name, phase): vector[where].tolist() for (phase, name), where in self.slices.items()},
        }


def _used(visible: dict[str, int], formulas: Sequence[Formula]) -> dict[str, int]:
    return {name: visible[name] for formula in formulas for name in formula.names if name in visible}


def _numbered(formulas: Sequence[Formula], names: list[str]) -> tuple[int, list[list[tuple[str, object]]]]:
    """With numbers for the names, phases that differ only in their names share their code."""
    return len(names), [
        [(kind, names.index(value) if kind == "name" else value) for kind, value in formula.steps]
        for formula in formulas
    ]
