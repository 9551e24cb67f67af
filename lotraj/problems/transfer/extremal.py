"""An extremal, or a guess at one, and the three things a stage does with it: solve it, move it, improve it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lotraj.control.layout import GEOMETRY, INITIAL_COSTATES, ROWS, VARIABLES, Element, Law, Row, Var
from lotraj.control.models import Model
from lotraj.control.shooting import Shooting
from lotraj.numerics.continuation import converge, follow
from lotraj.numerics.descent import Choices, descend
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations, Point, Stalled, newton, polish
from lotraj.problems.transfer.setup import TURN, Transfer

SEARCH_TOLERANCE = 1e-9
"""Of the integration while optima are compared. Only the winner is solved to the mission's tolerance."""

GIVE = 3.0
"""The change of a free longitude that weighs as much as a large change of the costates."""

_AXES = np.eye(VARIABLES)
_SLOW_COSTATES = [Var.PSI_P, Var.PSI_EX, Var.PSI_EY, Var.PSI_IX, Var.PSI_IY]
_ELEMENT_MISSES = [Row.MISS_P, Row.MISS_EX, Row.MISS_EY, Row.MISS_IX, Row.MISS_IY]


@dataclass(frozen=True, eq=False)
class Extremal:
    """Methods return a new extremal, and raise ArithmeticError where they find none.

    Costates are homogeneous. A constant-thrust extremal holds their initial length, which stays regular as the
    least-fuel problem turns into the least-time one. A power-limited one holds ψ_spent = −1.
    """

    transfer: Transfer
    model: Model
    z: Array
    minimised: Var = Var.LOG_THRUST
    """What is unknown and least while the engine is always on: LOG_THRUST or LOG_DURATION."""
    holds_range: bool = False
    """Whether an averaged extremal must cover its angular range. A full one always does."""
    tolerance: float = SEARCH_TOLERANCE
    values: Array = field(default_factory=lambda: np.full(ROWS, np.nan))

    @cached_property
    def shooting(self) -> Shooting:
        transfer, tracks = self.transfer, self.transfer.scene.tracks(self.model)
        return Shooting(self.model, transfer.settings, self.tolerance, transfer.monitor.spend, tracks)

    @cached_property
    def longitudes(self) -> tuple[float, float]:
        """Of the start and of the end."""
        if self.transfer.moving:
            return self.shooting.launch(self.z).longitudes
        return self.z[Var.START_LONGITUDE], self.z[Var.END_LONGITUDE]

    @property
    def duration(self) -> float:
        return float(np.exp(self.z[Var.LOG_DURATION]))

    @property
    def thrust(self) -> float:
        return float(np.exp(self.z[Var.LOG_THRUST]))

    @property
    def angular_range(self) -> float:
        if self.model.averaged:
            return float(self._span * (1 + np.nan_to_num(self.values[Row.MISS_CLOCK])))
        return self._span

    @property
    def revolutions(self) -> float:
        return self.angular_range / TURN

    @property
    def is_least_time(self) -> bool:
        """Then a fixed range can be singular: between coplanar circles, none is shorter than the best one."""
        return self.model.law is Law.ALWAYS_ON and self.minimised is Var.LOG_DURATION

    @property
    def has_window(self) -> bool:
        return self.transfer.window[0] < self.transfer.window[1] and not self.model.averaged

    @property
    def cost(self) -> float:
        """The logarithm of what is minimised."""
        if self.model.law is Law.POWER_LIMITED:
            return float(self.values[Row.LOG_SPENT] + self.z[Var.LOG_THRUST])
        return float(self.values[self._cost_row])

    def but(self, variables: dict[Any, Any] | None = None, **fields: Any) -> "Extremal":
        """A guess that differs in the given variables and fields."""
        z = self.z.copy()
        for variable, value in (variables or {}).items():
            z[variable] = value
        return replace(self, z=z, **fields)

    def under(self, law: Law, **model: Any) -> "Extremal":
        return replace(self, model=replace(self.model, law=law, **model))

    def perturbed(self, tesserals: bool = False) -> "Extremal":
        """A guess with the mission's forces at full strength, on the flight and on the ends."""
        model = replace(self.model, forces=self.transfer.scene.forces, tesserals=tesserals)
        return self.but({Var.STRENGTH: 1.0, Var.COAST_STRENGTH: 1.0, Var.TESSERALS: float(tesserals)}, model=model)

    def placed(self, start: float, angular_range: float) -> "Extremal":
        """A guess with the start and the range that the mission allows, nearest to those wished for."""
        transfer = self.transfer
        if not (transfer.moving and transfer.between_points):
            first, last = transfer.span_near(start, angular_range)
            return self.but({Var.START_LONGITUDE: first, Var.END_LONGITUDE: last})
        span = self.but({Var.START_LONGITUDE: 0.0, Var.END_LONGITUDE: transfer.end_longitude})._span
        turns = transfer.mission.revolutions
        if turns is None:
            turns = max(round((angular_range - span % TURN) / TURN), 0)
        end = transfer.end_longitude + TURN * (turns - span // TURN)
        return self.but({Var.START_LONGITUDE: 0.0, Var.END_LONGITUDE: end})

    def scaled(self, factor: float) -> "Extremal":
        """The same with all costates multiplied, and their length held at its new value."""
        z = self.z.copy()
        z[INITIAL_COSTATES] *= factor
        z[Var.LOG_NORM] = np.log(np.linalg.norm(self.transfer.costate_weights * z[: Var.PSI_SPENT]) + 1e-300)
        return replace(self, z=z)

    def solved(self, yielding: bool = False, steps: int = 30) -> "Extremal":
        """With `yielding`, a free longitude gives way where the range cannot be met or is nearly singular."""
        return self._at(converge(self.equations(yielding), self.z, steps=steps))

    def corrected(self, evaluations: int = 15) -> "Extremal":
        """As `solved`, but by Newton's method alone."""
        return self._at(newton(self.equations(self.is_least_time), self.z, enough=1e-5, evaluations=evaluations))

    def moved(self, variables: dict[Any, Any], yielding: bool = False, steps: int = 60) -> "Extremal":
        """Follow the extremal as the given variables move to new values."""
        goal = self.but(variables)
        return goal._at(follow(self.equations(yielding), self.z, goal.z - self.z, steps=steps))._exactly(variables)

    def improved(self, precision: float = 1e-9, to_beat: float = np.inf) -> "Extremal":
        """The nearest local optimum in the free longitudes and the free elements."""
        offset = self.z[Var.LOG_THRUST] if self.model.law is Law.POWER_LIMITED else 0.0
        return self._at(descend(self.equations(), self._choices(), self.z, precision, to_beat - offset))

    def polished(self) -> "Extremal":
        equations = self.equations(self.is_least_time)
        return self._at(polish(equations, newton(equations, self.z).z))

    def sensitivity(self, variable: Var) -> tuple[Array, Array]:
        """The derivatives of the variables and of the values with respect to a variable that is held."""
        equations = self.equations()
        directions = np.column_stack([equations.basis, _AXES[variable]])
        point = self.shooting(self.z, directions)
        tangent = np.append(equations.tangents(point), 1.0)
        return directions @ tangent, point.jacobian @ tangent

    def equations(self, yielding: bool = False) -> Equations:
        law, averaged = self.model.law, self.model.averaged
        scales = dict(zip(_SLOW_COSTATES, 1 / self.transfer.costate_weights, strict=False))
        rows = list(_ELEMENT_MISSES)
        if self.holds_range or not averaged:
            # ψ_L adds up in ψ_p turn after turn.
            scales[Var.PSI_L] = 1 / self.transfer.costate_weights[Var.PSI_L] / (1 + self.angular_range / 3)
            rows.append(Row.MISS_CLOCK)
        if law is not Law.POWER_LIMITED:
            rows.append(Row.MISS_NORM)
            unknown = self.minimised if law is Law.ALWAYS_ON else Var.PSI_SPENT
            scales[unknown] = 1.0 if law is Law.ALWAYS_ON else max(1.0, abs(self.z[Var.PSI_SPENT]))
        basis = _AXES[:, list(scales)] * list(scales.values())
        if yielding and (longitudes := self.free_longitudes()):
            basis = np.column_stack([basis, GIVE * longitudes[-1]])

        size = min(1.0, self.thrust * self.duration)
        weights = np.array([1.0 if row is Row.MISS_NORM else 1 / size for row in rows])
        # The noise of the integration grows with the range.
        noise = self.tolerance * (1.0 if averaged else 1 + self.angular_range / 10) * np.sqrt(max(size, 1e-4))
        tolerance = np.array([1e-7 if row is Row.MISS_NORM else noise for row in rows])
        return Equations(self.shooting, basis, [int(row) for row in rows], weights, tolerance)

    def free_longitudes(self) -> list[Array]:
        """The directions in which start and end may move along their orbits."""
        transfer = self.transfer
        start, end = _AXES[Var.START_LONGITUDE], _AXES[Var.END_LONGITUDE]
        if self.model.averaged:
            return []
        both = [start + end] if transfer.start_matters and not transfer.target.is_point else []
        if transfer.fixed_range is not None or transfer.between_points:
            return both
        return [start] if transfer.target.is_point else [*both, end]

    def _choices(self) -> Choices:
        directions = self.free_longitudes()
        give = [GIVE] * len(directions)
        lower, upper = np.full(VARIABLES, -np.inf), np.full(VARIABLES, np.inf)
        size = float(np.clip(self.thrust * self.duration, 1e-3, 0.4))
        for end, first in self.transfer.ends:
            lower[first:][: len(Element)], upper[first:][: len(Element)] = end.bounds()
            for element in sorted(end.free):
                directions.append(_AXES[first + element] * (1.0 if element in end.free_angles() else size))
                give.append(0.0)
        lower[Var.DELAY], upper[Var.DELAY] = self.transfer.window
        if self.has_window:
            directions.append(_AXES[Var.DELAY] * self.transfer.start_period / TURN)
            give.append(0.0)
        matrix = np.array(directions).reshape(-1, VARIABLES)
        slopes = np.zeros((len(matrix), ROWS))
        slopes[:, Row.SLOPES : Row.STEERING_HAMILTONIAN] = matrix[:, GEOMETRY]
        return Choices(matrix.T, np.array(give), lower, upper, self._cost_row, slopes, self.cost_multiplier)

    def cost_multiplier(self, values: Array) -> float:
        """The costates over the gradient of `cost`. For the least thrust it is a close estimate only."""
        if self.model.law is Law.ALWAYS_ON:
            return float(abs(values[Row.STEERING_HAMILTONIAN]) * np.exp(values[Row.LOG_DURATION]) + 1e-300)
        return float(abs(values[Row.PSI_SPENT] * values[Row.SPENT]) + 1e-300)

    @property
    def _cost_row(self) -> Row:
        return Row[self.minimised.name] if self.model.law is Law.ALWAYS_ON else Row.LOG_SPENT

    @property
    def _span(self) -> float:
        return float(self.longitudes[1] - self.longitudes[0])

    def _at(self, point: Point) -> "Extremal":
        values, law = point.values, self.model.law
        # The equations hold for the greatest time or fuel as well as for the least.
        if (law is Law.SWITCHED and values[Row.PSI_SPENT] >= 0) or (
            self.is_least_time and values[Row.STEERING_HAMILTONIAN] <= 0
        ):
            raise Stalled("the extremal found is no minimum")
        return replace(self, z=point.z, values=values)

    def _exactly(self, variables: dict[Any, Any]) -> "Extremal":
        """Clear the rounding that a path leaves in variables that were only moved."""
        return self.but({k: v for k, v in variables.items() if np.allclose(self.z[k], v, rtol=0, atol=1e-9)})
