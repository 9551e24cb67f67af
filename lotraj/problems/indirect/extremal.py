"""An extremal, or a guess at one, and what a stage does with it: solve it, and move it."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

from lotraj.control.layout import INITIAL_COSTATES, ROWS, Law, Param, Row, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.control.shooting import Shooting
from lotraj.control.terms import KNOTS, Extra, Wear, row_of
from lotraj.numerics.continuation import converge, follow
from lotraj.numerics.fields import Array, gauss_nodes
from lotraj.numerics.newton import Equations, Point, Stalled, newton, polish
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.problem import Problem

SEARCH_TOLERANCE = 1e-9
"""Of the integration while optima are compared. Only the winner is solved to the mission's tolerance."""

P = TypeVar("P", bound=Problem)
Method = Callable[[Equations, Array], Point]


class Survey(NamedTuple):
    """A flight at the nodes of a quadrature, with the time that each stands for."""

    y: Array
    seen: Array
    dt: Array


@dataclass(frozen=True, eq=False)
class BaseExtremal(Generic[P]):
    """Methods return a new extremal, and raise ArithmeticError where they find none.

    Costates are homogeneous. A constant-thrust extremal holds their initial length, which stays regular as the
    least-fuel problem turns into the least-time one. A power-limited one holds ψ_spent = −1.
    """

    problem: P
    model: Model
    z: Array
    minimised: Var = Var.LOG_THRUST
    """What is unknown and least while the engine is always on: LOG_THRUST or LOG_DURATION."""
    tolerance: float = SEARCH_TOLERANCE
    values: Array = field(default_factory=lambda: np.full(ROWS, np.nan))
    holds_reliability: bool = False
    """Whether the failures keep to their budget, at a price that is unknown, or else the price is held."""
    holds_levels: bool = False
    """Whether a stepped engine's levels are given, or else unknown."""

    @functools.cached_property
    def shooting(self) -> Shooting:
        return Shooting(self.model, self.problem.settings, self.tolerance, self.problem.monitor.spend)

    @property
    def duration(self) -> float:
        return float(np.exp(self.z[Var.LOG_DURATION]))

    @property
    def thrust(self) -> float:
        return float(np.exp(self.z[Var.LOG_THRUST]))

    @property
    def is_least_time(self) -> bool:
        """Then a fixed range can be singular: between coplanar circles, none is shorter than the best one."""
        return self.model.law is Law.ALWAYS_ON and self.minimised is Var.LOG_DURATION

    @property
    def cost(self) -> float:
        """The logarithm of what is minimised."""
        if self.model.law is Law.POWER_LIMITED:
            return float(self.values[Row.LOG_SPENT] + self.z[Var.LOG_THRUST])
        return float(self.values[self._cost_row])

    def but(self, variables: dict[Any, Any] | None = None, **fields: Any) -> Self:
        """A guess that differs in the given variables and fields."""
        z = self.z.copy()
        for variable, value in (variables or {}).items():
            z[variable] = value
        return replace(self, z=z, **fields)

    def under(self, law: Law, **model: Any) -> Self:
        return replace(self, model=replace(self.model, law=law, **model))

    def with_terms(self, variables: dict[Any, Any] | None = None, **terms: Any) -> Self:
        """A guess whose Hamiltonian has more terms. See `control.terms`."""
        z = np.pad(self.z, (0, Extra.END - len(self.z)))
        if len(z) > len(self.z):
            units = self.problem.units
            z[[Extra.TIME_SCALE, Extra.TIME_UNIT, Extra.LENGTH_UNIT]] = self.duration, units.time_days, units.length_km
        model = replace(self.model, terms=replace(self.model.terms, **terms))
        return replace(self, z=z, model=model).but(variables)

    def scaled(self, factor: float) -> Self:
        """The same with all costates multiplied, and their length held at its new value."""
        z = self.z.copy()
        z[INITIAL_COSTATES] *= factor
        contacts = z[Extra.CONTACTS :][:KNOTS]
        contacts[contacts > 0] *= factor
        z[Var.LOG_NORM] = np.log(np.linalg.norm(self.problem.costate_weights * z[: Var.PSI_SPENT]) + 1e-300)
        return replace(self, z=z)

    def solved(self, yielding: bool = False, steps: int = 30) -> Self:
        """With `yielding`, a free longitude gives way where the range cannot be met or is nearly singular."""
        return self._iterated(functools.partial(converge, steps=steps), yielding)

    def corrected(self, evaluations: int = 15) -> Self:
        """As `solved`, but by Newton's method alone."""
        return self._iterated(functools.partial(newton, enough=1e-5, evaluations=evaluations), self.is_least_time)

    def moved(self, variables: dict[Any, Any], yielding: bool = False, steps: int = 60) -> Self:
        """Follow the extremal as the given variables move to new values."""
        change = self.but(variables).z - self.z
        return self._iterated(functools.partial(follow, change=change, steps=steps), yielding)._exactly(variables)

    def polished(self) -> Self:
        equations = self.equations(self.is_least_time)
        return self._at(polish(equations, newton(equations, self.z).z))

    def sensitivity(self, variable: Var) -> tuple[Array, Array]:
        """The derivatives of the variables and of the values with respect to a variable that is held."""
        equations = self.equations()
        directions = np.column_stack([equations.basis, axes(len(self.z))[variable]])
        point = self.shooting(self.z, directions)
        tangent = np.append(equations.tangents(point), 1.0)
        return directions @ tangent, point.jacobian @ tangent

    def improved(self, precision: float = 1e-9, to_beat: float = np.inf) -> Self:
        """The nearest local optimum in whatever the mission leaves free."""
        return self.solved()

    def flown(self, path: Path) -> Self:
        """With what is spent and the added states as the end of its path has them, even if it was never shot."""
        end = path(path.breaks[-1:])[0]
        values = np.append(self.values[:ROWS], end[len(Y) :])
        values[Row.SPENT] = end[Y.SPENT]
        return replace(self, values=values)

    def survey(self) -> Survey:
        path, nodes = self.shooting.path(self.z), gauss_nodes(6)
        step, lengths = np.repeat(np.arange(len(path.steps)), len(nodes)), np.diff(path.breaks)[:, None]
        x = (path.breaks[:-1, None] + lengths * nodes[:, 0]).ravel()
        y = path(x, step)
        seen = self.model.observe(x, y, self.parameters(path, step))
        return Survey(y, seen, (lengths * nodes[:, 1]).ravel() / seen[:, Seen.LONGITUDE_RATE])

    def parameters(self, path: Path, step: np.ndarray) -> Array:
        """A row for each of the given steps of a path, with its modes."""
        p = np.tile(self.shooting.launch(self.z).p, (len(step), 1))
        switches = self.shooting.system.switches
        p[:, Param.ON : Param.ON + switches] = path.modes[step, None] >> np.arange(switches) & 1
        return p

    def equations(self, yielding: bool = False) -> Equations:
        """With `yielding`, a free end may give way."""
        law, terms = self.model.law, self.model.terms
        scales, rows = self._motion_unknowns()
        size = min(1.0, self.thrust * self.duration)
        miss = self._noise * min(np.sqrt(max(size, 1e-4)), max(self._fineness, 1e-13 / self.tolerance))
        weights, tolerance = [1 / size] * len(rows), [miss] * len(rows)

        def add(variable: int, scale: float, row: int, weight: float = 1.0) -> None:
            scales[variable] = scale
            rows.append(row)
            weights.append(weight)
            tolerance.append(10 * self._noise / np.sqrt(size))

        psi_spent_scale = max(1.0, abs(self.z[Var.PSI_SPENT]))
        if law is not Law.POWER_LIMITED:
            add(*((self.minimised, 1.0) if law is Law.ALWAYS_ON else (Var.PSI_SPENT, psi_spent_scale)), Row.MISS_NORM)
            tolerance[-1] = 1e-7
        if law is Law.ALWAYS_ON and terms.may_rest:
            add(Var.PSI_SPENT, psi_spent_scale, Row.PSI_SPENT)
        if terms.wears:
            add(Extra.PSI_RUNNING, self.thrust, row_of(Wear.PSI_RUNNING), 1 / self.thrust)
        if self.holds_reliability:
            add(Extra.PRICE, max(self.z[Extra.PRICE], 1e-3), row_of(Wear.FAILURES))
        for k in range(0 if self.holds_levels else terms.levels):
            add(Extra.LEVELS + k, 1.0, row_of(terms.first_level + k), terms.levels)
        for k in range(KNOTS * terms.floor):
            add(Extra.CONTACTS + k, 10 + abs(self.z[Extra.CONTACTS + k]), row_of(terms.first_knot + k))
        basis = np.column_stack([axes(len(self.z))[:, list(scales)] * list(scales.values()), *self._give(yielding)])
        rows = [int(row) for row in rows]
        return Equations(self.shooting, basis, rows, np.array(weights), np.array(tolerance), self.shooting.stepped)

    def _motion_unknowns(self) -> tuple[dict[int, float], list[int]]:
        """The initial costates that are unknown, with their scales, and as many misses."""
        raise NotImplementedError

    def _give(self, yielding: bool) -> list[Array]:
        return []

    @property
    def _noise(self) -> float:
        return self.tolerance

    @property
    def _fineness(self) -> float:
        """A factor on the tolerance, since the errors of a flight must be small against what its engine changes."""
        return 1.0

    @property
    def _cost_row(self) -> Row:
        return Row[self.minimised.name] if self.model.law is Law.ALWAYS_ON else Row.LOG_SPENT

    def _iterated(self, method: Method, yielding: bool) -> Self:
        return self._at(method(self.equations(yielding), self.z))

    def _at(self, point: Point) -> Self:
        values, law = point.values, self.model.law
        # The equations hold for the greatest time or fuel as well as for the least.
        if (law is Law.SWITCHED and values[Row.PSI_SPENT] >= 0) or (
            self.is_least_time and not self._gains_by_time(point)
        ):
            raise Stalled("the extremal found is no minimum")
        return replace(self, z=point.z, values=values)

    def _gains_by_time(self, point: Point) -> bool:
        return bool(point.values[Row.STEERING_HAMILTONIAN] > 0)

    def _exactly(self, variables: dict[Any, Any]) -> Self:
        """Clear the rounding that a path leaves in variables that were only moved."""
        return self.but({k: v for k, v in variables.items() if np.all(np.abs(self.z[k] - v) <= 1e-9)})


E = TypeVar("E", bound=BaseExtremal[Any])


@functools.cache
def axes(size: int) -> Array:
    """The direction of each variable."""
    return np.eye(size)
