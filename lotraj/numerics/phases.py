"""A composite dynamical system: phases with their own states, controls and clocks, written as formulas.

P. V. Kazmerchuk, "Differentiation of functionals on the trajectory of a composite dynamical system".
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from lotraj.numerics.formula import Formula

CLOCK = "t"
UNBOUNDED = (-math.inf, math.inf)


@dataclass(frozen=True)
class Parameter:
    """A number that belongs to one `phase`, or to all. The optimiser leaves a constant alone."""

    name: str
    value: float
    bounds: tuple[float, float] = UNBOUNDED
    phase: int | None = None
    is_constant: bool = False


@dataclass(frozen=True)
class Control:
    """Piecewise constant: value k holds from break k − 1 to break k. Without `breaks`, all values are equal."""

    name: str
    values: tuple[float, ...]
    breaks: tuple[float, ...] | None
    bounds: tuple[float, float] = UNBOUNDED


@dataclass(frozen=True)
class Phase:
    states: tuple[str, ...]
    start: tuple[Formula, ...]
    """Each state, then the clock, from those at the end of the phase before."""
    rates: tuple[Formula, ...]
    until: Formula
    running_cost: Formula
    terminal_cost: Formula
    controls: tuple[Control, ...] = ()
    end_conditions: tuple[Formula, ...] = ()
    path_conditions: tuple[Formula, ...] = ()

    @property
    def formulas(self) -> dict[str, Formula]:
        """All but those of `start`, each by its key in a mission file."""
        return {
            **{f"rates.{name}": rate for name, rate in zip(self.states, self.rates, strict=True)},
            "running_cost": self.running_cost,
            "until": self.until,
            **{f"path_conditions.{index}": formula for index, formula in enumerate(self.path_conditions)},
            **{f"end_conditions.{index}": formula for index, formula in enumerate(self.end_conditions)},
            "terminal_cost": self.terminal_cost,
        }


class Condition(NamedTuple):
    """`place` counts among the phase's end conditions, or among its path conditions."""

    phase: int
    is_path: bool
    place: int
    formula: Formula

    @property
    def is_equality(self) -> bool:
        return self.formula.relation == "=="

    @property
    def sign(self) -> float:
        """What makes the formula's value positive where an inequality is broken."""
        return -1.0 if self.formula.relation == ">=" else 1.0

    def __str__(self) -> str:
        return f"'{self.formula.text}' {'along' if self.is_path else 'at the end of'} {phase_name(self.phase)}"


@dataclass(frozen=True)
class CompositeSystem:
    phases: tuple[Phase, ...]
    parameters: tuple[Parameter, ...] = ()

    @property
    def conditions(self) -> list[Condition]:
        return [
            Condition(number, is_path, place, formula)
            for number, phase in enumerate(self.phases)
            for is_path, formulas in [(False, phase.end_conditions), (True, phase.path_conditions)]
            for place, formula in enumerate(formulas)
        ]

    def visible(self, *phases: int) -> dict[str, int]:
        """The place in `parameters` of each name that these phases see. A later phase's name hides an earlier's."""
        return {
            parameter.name: place
            for owner in (None, *phases)
            for place, parameter in enumerate(self.parameters)
            if parameter.phase == owner
        }

    def key(self, name: str, phase: int | None) -> str:
        """What results call a parameter or a control: `phase2.u`, if several phases have a u."""
        names = [*(p.name for p in self.parameters), *(c.name for each in self.phases for c in each.controls)]
        return name if phase is None or Counter(names)[name] == 1 else f"phase{phase + 1}.{name}"


def phase_name(phase: int) -> str:
    return f"phase {phase + 1}"
