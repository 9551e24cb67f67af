"""The keys of a composite mission."""

import math
from typing import Annotated, ClassVar, Literal

from lotraj.mission import limits, units
from lotraj.mission.fields import Reader, choice, count, folded, quantity, text
from lotraj.mission.findings import describe
from lotraj.mission.formula_fields import FORMULA, RELATION, Name
from lotraj.mission.sections import Section, key
from lotraj.numerics.formula import Formula
from lotraj.numerics.phases import UNBOUNDED

MAX_PHASES = 50
MAX_STATES = 100
MAX_UNKNOWNS = 5000
DEFAULT_TOLERANCE = 1e-11
DEFAULT_SAMPLES = 200

_PLAIN = quantity(units.NUMBER, (-1e30, 1e30))
_NO_BOUND = {"inf": math.inf, "+inf": math.inf, ".inf": math.inf, "-inf": -math.inf, "-.inf": -math.inf}


def _number(value: object) -> float:
    """A plain number, or a formula of numbers such as pi/2."""
    try:
        return _PLAIN.read(value)
    except ValueError as fault:
        try:
            formula = FORMULA.read(value)
        except ValueError:
            raise fault from None
        if formula.names or not math.isfinite(number := formula.evaluate({})):
            raise fault from None
        return _PLAIN.read(number)


def _bounds(value: object) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"{describe(value)} is not a pair of bounds. Write [LOW, HIGH], with null for an open side.")
    low, high = (
        open_side if item is None else _NO_BOUND.get(folded(item)) or _number(item)
        for item, open_side in zip(value, UNBOUNDED, strict=True)
    )
    if low > high or low == math.inf or high == -math.inf:
        raise ValueError(f"no number lies from {low:g} to {high:g}. Write the lower bound first.")
    return low, high


NUMBER = Reader(_number, {"type": ["number", "string"]})
BOUNDS = Reader(
    _bounds, {"type": "array", "items": {"type": ["number", "string", "null"]}, "minItems": 2, "maxItems": 2}
)
Number = Annotated[float, NUMBER]
Formulas = dict[Name, Annotated[Formula, FORMULA]]
Conditions = list[Annotated[Formula, RELATION]]


class ParameterKeys(Section):
    guess: Annotated[float | None, NUMBER] = key("The value to start from.")
    value: Annotated[float | None, NUMBER] = key("The same as guess.")
    bounds: Annotated[tuple[float, float], BOUNDS] = key("The least and the greatest value.", UNBOUNDED)


Parameters = dict[Name, Number | ParameterKeys]


class ControlKeys(Section):
    values: list[Number] | None = key("The values to start from, one more than there are breaks.")
    breaks: list[Number] | None = key("The times at which the value changes, on the phase's clock.")
    segments: Annotated[int | None, count(1, MAX_UNKNOWNS)] = key("So many values, spread evenly over the phase.")
    guess: Annotated[float | None, NUMBER] = key("One value to start them all from.")
    bounds: Annotated[tuple[float, float], BOUNDS] = key("The least and the greatest value.", UNBOUNDED)


class PhaseKeys(Section):
    needed: ClassVar = {"rates": "{x: v, v: u}", "until": "t - 1"}

    start: Formulas = key("The clock t and the states, from the parameters and the end of the phase before.", {})
    parameters: Parameters = key("Unknown numbers of this phase alone.", {})
    controls: dict[Name, ControlKeys] = key("Piecewise-constant controls.", {})
    rates: Formulas = key("The derivative of each state by t.", {})
    until: Annotated[Formula | None, FORMULA] = key("The phase ends where this first crosses zero.")
    running_cost: Annotated[Formula | None, FORMULA] = key("Its integral over the phase adds to the cost.")
    terminal_cost: Annotated[Formula | None, FORMULA] = key("Its value at the end of the phase adds to the cost.")
    end_conditions: Conditions = key("Equalities and inequalities at the end of the phase.", [])
    path_conditions: Conditions = key("Inequalities that hold throughout the phase.", [])


class CompositeSolverKeys(Section):
    tolerance: Annotated[float, quantity(units.NUMBER, (limits.TOLERANCE[0], 1e-8))] = key(
        "Integration tolerance.", DEFAULT_TOLERANCE
    )


class CompositeOutputKeys(Section):
    samples_per_phase: Annotated[int, count(1, 100_000)] = key(
        "Even intervals between the tables' rows. Each break adds two rows.", DEFAULT_SAMPLES
    )


class CompositeKeys(Section):
    """A composite dynamical system. Its numbers have no units."""

    needed: ClassVar = {"phases": "[{start: {x: 0}, rates: {x: 1}, until: t - 1}]"}

    kind: Annotated[Literal["composite"], choice(["composite"])] = key("The kind of mission.", "composite")
    name: Annotated[str | None, text()] = key("Names the result folder. Defaults to the file's name.")
    constants: dict[Name, Number] = key("Named numbers that stay as they are.", {})
    parameters: Parameters = key("Unknown numbers that all the phases share.", {})
    phases: list[PhaseKeys] = key("The phases, in their order.", [])
    terminal_cost: Annotated[Formula | None, FORMULA] = key("Its value at the end of the last phase adds to the cost.")
    solver: CompositeSolverKeys = key("The solver's settings.", CompositeSolverKeys())
    output: CompositeOutputKeys = key("The tables' settings.", CompositeOutputKeys())
