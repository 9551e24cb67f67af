"""An extremal of a transfer: its angular range, and the choices by which it can be improved."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lotraj.control.layout import GEOMETRY, ROWS, Element, Law, Row, Var, Y, slope_row
from lotraj.control.segments import Waypoints, places_to_cut, segmented
from lotraj.control.shooting import Shooting
from lotraj.control.steadying import LONG_RANGE
from lotraj.numerics.descent import Choices, descend
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point, newton
from lotraj.problems.indirect.extremal import SEARCH_TOLERANCE, BaseExtremal, Method, axes
from lotraj.problems.transfer.phases import kepler_rate
from lotraj.problems.transfer.setup import TURN, Transfer

__all__ = ["SEARCH_TOLERANCE", "Extremal"]

ROUGH_TOLERANCE = 1e-6
TOUCHY = 1000.0
"""The norm of a scaled Jacobian from which single shots allow only tiny steps."""
GIVE = 3.0
"""The change of a free longitude that weighs as much as a large change of the costates."""

_SLOW_COSTATES = [Var.PSI_P, Var.PSI_EX, Var.PSI_EY, Var.PSI_IX, Var.PSI_IY]
_ELEMENT_MISSES = [Row.MISS_P, Row.MISS_EX, Row.MISS_EY, Row.MISS_IX, Row.MISS_IY]


@dataclass(frozen=True, eq=False)
class Extremal(BaseExtremal[Transfer]):
    holds_range: bool = False
    """Whether an averaged extremal must cover its angular range. A full one always does."""
    waypoints: Waypoints | None = None
    """With them, it is solved and moved by multiple shooting."""

    @property
    def transfer(self) -> Transfer:
        return self.problem

    @cached_property
    def shooting(self) -> Shooting:
        transfer, tracks = self.transfer, self.transfer.scene.tracks(self.model)
        tolerance = max(self._fineness * self.tolerance, min(self.tolerance, 1e-13))
        return Shooting(self.model, transfer.settings, tolerance, transfer.monitor.spend, tracks)

    @cached_property
    def longitudes(self) -> tuple[float, float]:
        """Of the start and of the end."""
        if self.transfer.moving:
            return self.shooting.launch(self.z).longitudes
        return self.z[Var.START_LONGITUDE], self.z[Var.END_LONGITUDE]

    @property
    def angular_range(self) -> float:
        if self.model.averaged:
            return float(self._span * (1 + np.nan_to_num(self.values[Row.MISS_CLOCK])))
        return self._span

    @property
    def revolutions(self) -> float:
        return self.angular_range / TURN

    @property
    def has_window(self) -> bool:
        return self.transfer.window[0] < self.transfer.window[1] and not self.model.averaged

    def is_lofted(self) -> bool:
        """Whether it climbs so far above both ends that one revolution takes much of its time."""
        path = self.shooting.path(self.z)
        y = path(np.linspace(path.breaks[0], path.breaks[-1], 50))
        e = np.hypot(y[:, Y.EX], y[:, Y.EY])
        if e.max() >= 1:
            return True
        apoapses, longest_period = y[:, Y.P] / (1 - e), TURN * np.max(y[:, Y.P] / (1 - e**2)) ** 1.5
        turns_far = np.linalg.norm(self.transfer.start.pole - self.transfer.target.pole) > 1.0
        climbs = apoapses.max() > 1.3 * apoapses[[0, -1]].max()
        return bool((climbs or turns_far) and longest_period > 0.08 * self.duration)

    def perturbed(self, tesserals: bool = False) -> "Extremal":
        """A guess with the mission's forces at full strength, on the flight and on the ends."""
        nodes = 16 if max(self.transfer.start.e, self.transfer.target.e) < 0.2 else self.model.force_nodes
        model = replace(self.model, forces=self.transfer.scene.forces, tesserals=tesserals, force_nodes=nodes)
        return self.but(
            {Var.STRENGTH: 1.0, Var.COAST_STRENGTH: 1.0, Var.TESSERALS: float(tesserals)}, model=model
        ).roughened()

    def roughened(self) -> "Extremal":
        """For an averaged model that is dear to fly, or a poor guide. Its own error is far above this tolerance."""
        return (
            self.but(tolerance=ROUGH_TOLERANCE) if self.model.averaged and self.tolerance > SEARCH_TOLERANCE else self
        )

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

    def improved(self, precision: float = 1e-9, to_beat: float = np.inf) -> "Extremal":
        """The nearest local optimum in the free longitudes and the free elements."""
        offset = self.z[Var.LOG_THRUST] if self.model.law is Law.POWER_LIMITED else 0.0
        best = self._at(descend(self.equations(), self._choices(), self.z, precision, to_beat - offset))
        return best.cut() if self.waypoints else best

    def cut(self) -> "Extremal":
        """With waypoints on its own path."""
        path = self.shooting.path(self.z)
        y = path(path.breaks)
        picked = places_to_cut(path.breaks, y[:, Y.CLOCK])
        return self.but(waypoints=Waypoints.of(path.breaks[picked], y[picked], self.z))

    def steadied(self) -> "Extremal":
        """With waypoints if it is lofted, since single shots then allow only short steps."""
        return self.cut() if not self.model.averaged and self.is_lofted() else self

    def joined(self) -> "Extremal":
        """Solved by single shots. It keeps its waypoints only if those are too sensitive to go on with."""
        equations = self.equations(yielding=True)
        point = newton(equations, self.z, enough=1e-5, evaluations=15)
        is_touchy = np.linalg.norm(point.jacobian[equations.index] * equations.weights[:, None], 2) > TOUCHY
        return self._at(point).but(waypoints=self.waypoints if is_touchy else None)

    def scaled(self, factor: float) -> "Extremal":
        scaled = super().scaled(factor)
        return scaled.but(waypoints=self.waypoints.scaled(factor)) if self.waypoints else scaled

    def _iterated(self, method: Method, yielding: bool) -> "Extremal":
        if not self.waypoints or self.model.averaged or self.model.terms.wears:
            return super()._iterated(method, yielding)
        cuts, states, size = self.waypoints.cuts, self.waypoints.states(self.z), min(1.0, self.thrust * self.duration)
        equations = segmented(self.equations(yielding), self.shooting, cuts, states, size)
        point = method(equations, np.append(self.z, states))
        z, values = point.z[: len(self.z)], point.values[: -states.size]
        waypoints = Waypoints.of(cuts, point.z[len(z) :].reshape(states.shape), z)
        return self._at(point._replace(z=z, values=values)).but(waypoints=waypoints)

    def _motion_unknowns(self) -> tuple[dict[int, float], list[int]]:
        scales: dict[int, float] = dict(zip(_SLOW_COSTATES, 1 / self.transfer.costate_weights, strict=False))
        if self.model.averaged and not self.holds_range:
            return scales, [*_ELEMENT_MISSES]
        # ψ_L adds up in ψ_p turn after turn.
        scales[Var.PSI_L] = 1 / self.transfer.costate_weights[Var.PSI_L] / (1 + self.angular_range / 3)
        return scales, [*_ELEMENT_MISSES, Row.MISS_CLOCK]

    def _give(self, yielding: bool) -> list[Array]:
        directions = self.free_longitudes()[-1:]
        if self.model.is_pulled:  # A free node or apse must follow the drift as the flight grows longer.
            ends = self.transfer.ends
            directions += [axes(len(self.z))[first + angle] for end, first in ends for angle in end.free_angles()]
        return [GIVE * direction for direction in directions] if yielding else []

    @property
    def _noise(self) -> float:
        """It grows with the range, but only slowly once the flight is steadied."""
        if self.model.averaged:
            return self.tolerance
        growth = min(self.angular_range, LONG_RANGE) / 10 + self.angular_range / 100
        if self.model.terms.floor:  # Its multiplier has corners, over which a step is less accurate than its estimate.
            return max(self.tolerance, 1e-11) * (11 + growth)
        return self.tolerance * (1 + growth)

    @property
    def _fineness(self) -> float:
        return 1.0 if self.model.averaged else min(max(10 * self.thrust * self.duration, 1e-3), 1.0)

    def free_longitudes(self) -> list[Array]:
        """The directions in which start and end may move along their orbits."""
        transfer = self.transfer
        start, end = axes(len(self.z))[Var.START_LONGITUDE], axes(len(self.z))[Var.END_LONGITUDE]
        if self.model.averaged:
            return []
        both = [start + end] if transfer.start_matters and not transfer.target.is_point else []
        if transfer.fixed_range is not None or transfer.between_points:
            return both
        return [start] if transfer.target.is_point else [*both, end]

    def _choices(self) -> Choices:
        directions = self.free_longitudes()
        give = [GIVE] * len(directions)
        lower, upper = np.full(len(self.z), -np.inf), np.full(len(self.z), np.inf)
        size = float(np.clip(self.thrust * self.duration, 1e-3, 0.4))
        for end, first in self.transfer.ends:
            lower[first:][: len(Element)], upper[first:][: len(Element)] = end.bounds(self.transfer.units.length_km)
            for element in sorted(end.free):
                directions.append(axes(len(self.z))[first + element] * (1.0 if element in end.free_angles() else size))
                give.append(0.0)
        lower[Var.DELAY], upper[Var.DELAY] = self.transfer.window
        if self.has_window:
            directions.append(axes(len(self.z))[Var.DELAY] * self.transfer.start_period / TURN)
            give.append(0.0)
        matrix = np.array(directions).reshape(-1, len(self.z))
        slopes = np.zeros((len(matrix), ROWS + self.model.terms.size - len(Y)))
        slopes[:, Row.SLOPES : Row.STEERING_HAMILTONIAN] = matrix[:, GEOMETRY]
        last = axes(len(give))[len(self.free_longitudes()) - 1] if self._range_follows_time else None
        drift = None if last is None else lambda point: last * self._pace(point) * np.exp(point.z[Var.LOG_DURATION])
        return Choices(matrix.T, np.array(give), lower, upper, self._cost_row, slopes, self.cost_multiplier, drift)

    def cost_multiplier(self, values: Array) -> float:
        """The costates over the gradient of `cost`. For the least thrust it is a close estimate only."""
        if self.model.law is Law.ALWAYS_ON:
            return float(values[Row.STEERING_HAMILTONIAN] * np.exp(values[Row.LOG_DURATION]))
        return float(abs(values[Row.PSI_SPENT] * values[Row.SPENT]) + 1e-300)

    @property
    def _range_follows_time(self) -> bool:
        transfer = self.transfer
        is_free = transfer.fixed_range is None and not (transfer.between_points or self.model.averaged)
        return self.is_least_time and is_free

    def _pace(self, point: Point) -> float:
        """The rate at which the free longitude moves as a coast grows longer."""
        if not self.transfer.target.is_point:
            return float(point.values[Row.PACE])
        launch = self.shooting.launch(point.z)
        return -float(kepler_rate(launch.y, np.array(launch.span[0])))

    def _gains_by_time(self, point: Point) -> bool:
        """Over a range that is free, an extremal of the greatest time is still a way to one of the least."""
        held_back = 0.0
        if self._range_follows_time:
            free = Var.START_LONGITUDE if self.transfer.target.is_point else Var.END_LONGITUDE
            held_back = min(point.values[slope_row(free)] * self._pace(point), 0.0)
        return bool(point.values[Row.STEERING_HAMILTONIAN] > held_back)

    @property
    def _span(self) -> float:
        return float(self.longitudes[1] - self.longitudes[0])
