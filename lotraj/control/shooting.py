"""The shooting function: from the variables of `layout.Var` to the rows of `layout.Row`, with exact derivatives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lotraj.control.layout import COSTATES, ELEMENTS, ROWS, VARIABLES, Law, Param, Row, Setting, Var, Y
from lotraj.control.models import Model, kernel
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point
from lotraj.numerics.ode import Accuracy, Arrival, IntegrationError, Path, propagate, trace

_LAUNCHED = len(Y) + len(Param) + 2


class Launch(NamedTuple):
    y: Array
    p: Array
    span: tuple[float, float]
    jacobian: Array
    """Of y, p and the span, by the variables."""


class Shooting:
    """`spend` hears 0 before every shot and its integration steps after it, and may raise to stop the search."""

    def __init__(self, model: Model, settings: Array, tolerance: float, spend: Callable[[int], None]) -> None:
        self.model, self.tolerance, self.spend = model, tolerance, spend
        self.settings = settings.copy()
        self.settings[Setting.AVERAGED] = model.averaged
        self.system = model.system()

    def __call__(self, z: Array, directions: Array) -> Point:
        launch = self.launch(z)
        moved = launch.jacobian @ directions
        # Directions that change only the end of the flight, or only its target, need no lane.
        in_flight = moved[:-1].any(axis=0)
        arrival = self._fly(launch, moved[:-1, in_flight])
        derivatives = np.outer(arrival.rates, moved[-1])
        derivatives[:, in_flight] += arrival.derivatives

        count = ROWS - 1
        out = kernel("arrive")(self.settings, arrival.y, z, count * (1 + VARIABLES + len(Y)))
        jacobian = np.zeros((ROWS, directions.shape[1]))
        jacobian[:count] = out[count:].reshape(count, -1) @ np.vstack([directions, derivatives])
        values = np.append(out[:count], self._steering_hamiltonian(arrival))
        if not (np.isfinite(values).all() and np.isfinite(jacobian[: Row.SPENT]).all()):
            raise IntegrationError("the shot has no finite end")
        return Point(z, values, jacobian, arrival.switches)

    def launch(self, z: Array) -> Launch:
        out = kernel("launch")(self.settings, (), z, _LAUNCHED * (1 + VARIABLES))
        y, p, span = out[: len(Y)], out[len(Y) : _LAUNCHED - 2], out[_LAUNCHED - 2 : _LAUNCHED]
        return Launch(y, p, (span[0], span[1]), out[_LAUNCHED:].reshape(_LAUNCHED, VARIABLES))

    def arrival(self, z: Array) -> Arrival:
        launch = self.launch(z)
        return self._fly(launch, np.zeros((_LAUNCHED - 1, 0)))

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
            return Accuracy(relative, absolute, length / 2, 1500)
        # Time grows without bound, but an error in it is an error in phase however late it comes.
        relative[Y.CLOCK], absolute[Y.CLOCK] = 0.0, self.tolerance * np.clip(length / 20, 1, 30)
        absolute[Y.PSI_L] /= 1 + length / 100  # An error in it goes on adding to ψ_p.
        # No step may span two zeros of the slope of the switching function.
        longest = 0.7 if self.model.law is Law.SWITCHED else 1.2
        return Accuracy(relative, absolute, longest, int(2000 + 40 * length))

    def _fly(self, launch: Launch, directions: Array) -> Arrival:
        self.spend(0)
        try:
            arrival = propagate(self.system, launch.span, launch.y, launch.p, self.accuracy(launch), directions)
        except IntegrationError as error:
            self.spend(error.steps)
            raise
        self.spend(arrival.steps)
        return arrival

    def _steering_hamiltonian(self, arrival: Arrival) -> float:
        """Σ ψ·ẋ over the elements and the longitude."""
        psi, clock_rate = arrival.y[COSTATES], arrival.rates[Y.CLOCK]
        slow = psi[ELEMENTS] @ arrival.rates[ELEMENTS]
        return slow + psi[Var.PSI_L] * clock_rate if self.model.averaged else (slow + psi[Var.PSI_L]) / clock_rate
