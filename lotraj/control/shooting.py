"""The shooting function: from the variables of `layout.Var` to the rows of `layout.Row`, with exact derivatives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lotraj.control.layout import (
    COSTATES,
    ELEMENTS,
    ROWS,
    TRACK,
    VARIABLES,
    Law,
    Param,
    Row,
    Setting,
    Var,
    Y,
    slope_row,
)
from lotraj.control.models import Model, kernel
from lotraj.control.tracks import Track
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point
from lotraj.numerics.ode import Accuracy, Arrival, IntegrationError, Path, propagate, trace

_PARAMETERS = slice(len(Y), len(Y) + len(Param))
_FIRST, _LAST = _PARAMETERS.stop, _PARAMETERS.stop + 1
_LAUNCHED = _LAST + 3

Tracks = dict[int, tuple[Track, Track]]
"""The two-body and the perturbed track of the start (0) and of the target (1), where they move."""


class Launch(NamedTuple):
    y: Array
    p: Array
    span: tuple[float, float]
    """Of the independent variable."""
    longitudes: tuple[float, float]
    jacobian: Array
    """Of all the above, by the variables."""
    settings: Array


class Shooting:
    """`spend` hears 0 before every shot and its integration steps after it, and may raise to stop the search."""

    def __init__(
        self,
        model: Model,
        settings: Array,
        tolerance: float,
        spend: Callable[[int], None],
        tracks: Tracks | None = None,
    ) -> None:
        self.model, self.tolerance, self.spend, self.tracks = model, tolerance, spend, tracks or {}
        self.settings = settings.copy()
        self.settings[Setting.AVERAGED] = model.averaged
        self.system = model.system()

    def __call__(self, z: Array, directions: Array) -> Point:
        launch = self.launch(z)
        moved = launch.jacobian @ directions
        # Directions that change only the end of the flight, or only its target, need no lane.
        in_flight = moved[:_LAST].any(axis=0)
        arrival = self._fly(launch, moved[:_LAST, in_flight])
        derivatives = np.outer(arrival.rates, moved[_LAST])
        derivatives[:, in_flight] += arrival.derivatives

        count = ROWS - 1
        out = kernel("arrive")(launch.settings, arrival.y, z, count * (1 + VARIABLES + len(Y)))
        values, jacobian = np.append(out[:count], 0.0), np.zeros((ROWS, directions.shape[1]))
        jacobian[:count] = out[count:].reshape(count, -1) @ np.vstack([directions, derivatives])
        target_term = values[slope_row(Var.LOG_DURATION)] / np.exp(z[Var.LOG_DURATION])
        values[Row.STEERING_HAMILTONIAN] = self._steering_hamiltonian(arrival) - target_term
        if self.tracks and not self.model.averaged:
            fall = self._fall_of_hamiltonian(launch, moved, np.column_stack([arrival.y, derivatives]))
            values[slope_row(Var.DELAY)] += fall[0]
            jacobian[slope_row(Var.DELAY)] += fall[1:]
        if not (np.isfinite(values).all() and np.isfinite(jacobian[: Row.SPENT]).all()):
            raise IntegrationError("the shot has no finite end")
        return Point(z, values, jacobian, arrival.switches)

    def launch(self, z: Array) -> Launch:
        settings = self.settings.copy()
        for side, tracks in self.tracks.items():
            time = z[Var.DELAY] + side * np.exp(z[Var.LOG_DURATION])
            if not np.isfinite(time):
                raise IntegrationError("the flight has no sensible length")
            two_body = tracks[0](time).ravel()
            perturbed = two_body if tracks[1] is tracks[0] else tracks[1](time).ravel()
            settings[Setting.START_TRACK + side * TRACK :][:TRACK] = time, *two_body, *perturbed
        out = kernel("launch")(settings, (), z, _LAUNCHED * (1 + VARIABLES))
        first, last, start, end = out[_FIRST:_LAUNCHED]
        jacobian = out[_LAUNCHED:].reshape(_LAUNCHED, VARIABLES)
        return Launch(out[: len(Y)], out[_PARAMETERS], (first, last), (start, end), jacobian, settings)

    def arrival(self, z: Array) -> Arrival:
        launch = self.launch(z)
        return self._fly(launch, np.zeros((_LAST, 0)))

    def path(self, z: Array) -> Path:
        launch = self.launch(z)
        return trace(self.system, np.array(launch.span), launch.y, launch.p[None], self.accuracy(launch))

    def accuracy(self, launch: Launch) -> Accuracy:
        length = launch.span[1] - launch.span[0]
        if not 0 < length < (np.inf if self.model.averaged else 1e6):
            raise IntegrationError("the flight has no sensible length")
        relative, absolute = np.full(len(Y), self.tolerance), np.full(len(Y), self.tolerance)
        if self.model.law is Law.ALWAYS_ON:  # This costate then steers nothing, and must not steer the steps.
            absolute[Y.PSI_SPENT] = np.inf
        if self.model.averaged:
            return Accuracy(relative, absolute, length / 2, int(1500 + (length if self.model.forces else 0)))
        # Time grows without bound, but an error in it is an error in phase however late it comes.
        relative[Y.CLOCK], absolute[Y.CLOCK] = 0.0, self.tolerance * np.clip(length / 20, 1, 30)
        absolute[Y.PSI_L] /= 1 + length / 100  # An error in it goes on adding to ψ_p.
        # No step may span two zeros of the slope of the switching function.
        longest = 0.7 if self.model.law is Law.SWITCHED else 1.2
        return Accuracy(relative, absolute, longest, int(2000 + (200 if self.model.tesserals else 40) * length))

    def _fly(self, launch: Launch, directions: Array) -> Arrival:
        self.spend(0)
        try:
            arrival = propagate(self.system, launch.span, launch.y, launch.p, self.accuracy(launch), directions)
        except IntegrationError as error:
            self.spend(error.steps)
            raise
        self.spend(arrival.steps)
        return arrival

    def _fall_of_hamiltonian(self, launch: Launch, moved: Array, final: Array) -> Array:
        """H at the start less H at the end, with its derivatives: the flight's share in the slope by the delay."""
        duals = np.column_stack([[*launch.y, *launch.p, *launch.span, *launch.longitudes], moved])
        first = self.model.hamiltonian(duals[_FIRST], duals[: len(Y)], duals[_PARAMETERS])
        return first - self.model.hamiltonian(duals[_LAST], final, duals[_PARAMETERS])

    def _steering_hamiltonian(self, arrival: Arrival) -> float:
        """Σ ψ·ẋ over the elements and the longitude."""
        psi, clock_rate = arrival.y[COSTATES], arrival.rates[Y.CLOCK]
        slow = psi[ELEMENTS] @ arrival.rates[ELEMENTS]
        return slow + psi[Var.PSI_L] * clock_rate if self.model.averaged else (slow + psi[Var.PSI_L]) / clock_rate
