"""The shooting function: from the variables of `layout.Var` to the rows of `layout.Row`, with exact derivatives."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lotraj.control import contacts
from lotraj.control.layout import (
    COSTATES,
    ELEMENTS,
    ROWS,
    TRACK,
    VARIABLES,
    Law,
    Param,
    Row,
    Seen,
    Setting,
    Var,
    Y,
    slope_row,
)
from lotraj.control.models import Model
from lotraj.control.steadying import LONG_RANGE, steadies_duals
from lotraj.control.terms import FIRST_EXTRA, KNOTS, PARAMETERS, Extra, Terms, Wear
from lotraj.control.tracks import Track
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point
from lotraj.numerics.ode import Accuracy, Arrival, IntegrationError, Path, System, propagate, trace

_STATES = len(Y)
_LAUNCHED = _STATES + len(Param) + 4
"""What the launch gives: the states, the parameters, the span and the two longitudes."""

SWINGING_RANGE = 30.0
"""In radians."""
NUDGE = 1e-5
SUN_DAYS = 58.0
"""In which the Sun moves by a radian."""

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
        self.system, self._launch, self._arrive = model.system(), model.end("launch"), model.end("arrive")
        self._tolerances = np.full((2, model.terms.size), tolerance)

    def __call__(self, z: Array, directions: Array) -> Point:
        launch = self.launch(z)
        moved = launch.jacobian @ directions
        return self.close(z, directions, launch, moved, self.flight(launch, moved))

    def flight(self, launch: Launch, moved: Array) -> Arrival:
        """With derivatives along the columns of `moved`, which are changes of all that a launch gives."""
        # Directions that change only the end of the flight, or only its target, need no lane.
        in_flight = moved[:-3].any(axis=0)
        arrival = self._fly(launch, moved[:-3, in_flight])
        derivatives = np.outer(arrival.rates, moved[-3])
        derivatives[:, in_flight] += arrival.derivatives
        return arrival._replace(derivatives=derivatives)

    def close(self, z: Array, directions: Array, launch: Launch, moved: Array, arrival: Arrival) -> Point:
        """The rows of a shot, from both ends of its flight."""
        derivatives = arrival.derivatives
        count = int(Row.STEERING_HAMILTONIAN)
        out = self._arrive(launch.settings, arrival.y[:_STATES], z[:VARIABLES], count * (1 + VARIABLES + _STATES))
        values = np.concatenate([out[:count], [0.0, 1 / arrival.rates[Y.CLOCK]], arrival.y[_STATES:]])
        jacobian = np.zeros((len(values), directions.shape[1]))
        jacobian[:count] = out[count:].reshape(count, -1) @ np.concatenate(
            [directions[:VARIABLES], derivatives[:_STATES]]
        )
        jacobian[ROWS:] = derivatives[_STATES:]
        if self.model.terms.floor:
            wanted = contacts.clearances(z)
            values[-KNOTS:] -= wanted.values
            jacobian[-KNOTS:] -= wanted.jacobian @ directions
        target_term = values[slope_row(Var.LOG_DURATION)] / np.exp(z[Var.LOG_DURATION])
        values[Row.STEERING_HAMILTONIAN] = self._steering_hamiltonian(arrival, z) - target_term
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
        out = self._launch(settings, (), z[:VARIABLES], _LAUNCHED * (1 + VARIABLES))
        values, jacobian = out[:_LAUNCHED], out[_LAUNCHED:].reshape(_LAUNCHED, VARIABLES)
        if self.model.terms:
            plain, added = _placement(self.model.terms)
            values, jacobian = plain @ values + added @ z, plain @ jacobian @ np.eye(VARIABLES, len(z)) + added
        first, last, start, end = values[-4:].tolist()
        size = self.model.terms.size
        if self.model.terms.floor:
            knots, span = (size + FIRST_EXTRA + own - VARIABLES for own in (Extra.CONTACTS, Extra.SPAN))
            values[knots:][:KNOTS], jacobian[knots:][:KNOTS] = contacts.multipliers(z)
            values[span] = jacobian[span, Var.LOG_DURATION] = np.exp(z[Var.LOG_DURATION])
        return Launch(values[:size], values[size:-4], (first, last), (start, end), jacobian, settings)

    def stepped(self, z: Array, step: Array) -> Array:
        """The sum, but it is H that changes linearly rather than ψ_L.

        ψ_L swings within each revolution, and the second-order error of a step in it adds up in ψ_p turn after turn.
        """
        moved, model = z + step, self.model
        if model.averaged or model.terms.motion != "orbit" or np.abs(step).max() < 1e-4:
            return moved
        before = self.launch(z)
        if before.span[1] - before.span[0] > SWINGING_RANGE:
            rows = np.array([_flat(launch) for launch in (before, before, self.launch(moved))])
            rows[1] += NUDGE * before.jacobian @ step
            seen = model.observe(rows[:, -4], rows[:, : len(before.y)], rows[:, len(before.y) : -4])
            first, nudged, last = seen[:, Seen.BEST_HAMILTONIAN]
            moved[Var.PSI_L] += (first + (nudged - first) / NUDGE - last) / seen[2, Seen.LONGITUDE_RATE]
        return moved

    def arrival(self, z: Array) -> Arrival:
        launch = self.launch(z)
        return self._fly(launch, _no_directions(launch))

    def path(self, z: Array) -> Path:
        launch = self.launch(z)
        system, y, accuracy, _ = self.prepared(launch, _no_directions(launch))
        path = trace(system, np.array(launch.span), y, launch.p[None], accuracy)
        return path if system is self.system else path.of_first(len(launch.y))

    def accuracy(self, launch: Launch) -> Accuracy:
        length, terms = launch.span[1] - launch.span[0], self.model.terms
        if not 0 < length < (np.inf if self.model.averaged else 1e6):
            raise IntegrationError("the flight has no sensible length")
        relative, absolute = self._tolerances.copy()
        if self.model.law is Law.ALWAYS_ON and not terms.may_rest:
            absolute[Y.PSI_SPENT] = np.inf  # This costate then steers nothing, and must not steer the steps.
        switches = terms.switches(self.model.law)
        if terms.motion != "orbit":
            radians = _extra(launch, Extra.TIME_UNIT) * (terms.motion == "plane-change")
            steps = 40 + 3 * length * radians
            return Accuracy(relative, absolute, length / steps, int(3000 + steps * (10 + switches)))
        if self.model.averaged:
            steps = (400 if self.tolerance > 1e-9 else 1500) * (1 + bool(terms)) + (length if self.model.forces else 0)
            knots = np.linspace(0, length, KNOTS) if terms.floor else ()
            season = _shortest_season(launch) if terms.eclipses else np.inf
            return Accuracy(relative, absolute, min(length / 2, season), int(steps + 4 * length / season), tuple(knots))
        # Time grows without bound, but an error in it is an error in phase however late it comes.
        relative[Y.CLOCK], absolute[Y.CLOCK] = 0.0, self.tolerance * min(max(length / 20, 1), 30)
        absolute[Y.PSI_L] /= 1 + length / 100  # An error in it goes on adding to ψ_p.
        # No step may span two zeros of the slope of the switching function.
        steps_a_radian = (200 if self.model.tesserals else 40) + 2 * switches
        return Accuracy(relative, absolute, 0.7 if switches else 1.2, int(2000 + steps_a_radian * length))

    def prepared(self, launch: Launch, directions: Array) -> tuple[System, Array, Accuracy, Array]:
        """A long flight takes H along. See `control.steadying`."""
        accuracy, model, size = self.accuracy(launch), self.model, len(launch.y)
        if model.averaged or model.terms.motion != "orbit" or launch.span[1] - launch.span[0] < LONG_RANGE:
            return self.system, launch.y, accuracy, directions
        duals = np.column_stack([_flat(launch)[:-3], directions])
        duals[size + Param.STRENGTH] *= not steadies_duals(model.law)
        energy = model.hamiltonian(duals[-1], duals[:size], duals[size:-1])
        relative, absolute = np.append(accuracy.relative, 0.0), np.append(accuracy.absolute, 0.0)
        absolute[-1], absolute[Y.PSI_L] = absolute[Y.PSI_L], max(absolute[Y.PSI_L], 0.1 * self.tolerance)
        accuracy = replace(accuracy, relative=relative, absolute=absolute)
        return self._steady, np.append(launch.y, energy[0]), accuracy, np.insert(directions, size, energy[1:], axis=0)

    @functools.cached_property
    def _steady(self) -> System:
        return self.model.system(steady=True)

    def _fly(self, launch: Launch, directions: Array) -> Arrival:
        self.spend(0)
        (system, y, accuracy, directions), size = self.prepared(launch, directions), len(launch.y)
        try:
            arrival = propagate(system, launch.span, y, launch.p, accuracy, directions)
        except IntegrationError as error:
            self.spend(error.steps)
            raise
        self.spend(arrival.steps)
        return Arrival(arrival.y[:size], arrival.derivatives[:size], arrival.rates[:size], *arrival[3:])

    def _fall_of_hamiltonian(self, launch: Launch, moved: Array, final: Array) -> Array:
        """H at the start less H at the end, with its derivatives: the flight's share in the slope by the delay."""
        duals = np.column_stack([_flat(launch), moved])
        y, p = np.split(duals[:-4], [len(launch.y)])
        return self.model.hamiltonian(duals[-4], y, p) - self.model.hamiltonian(duals[-3], final, p)

    def _steering_hamiltonian(self, arrival: Arrival, z: Array) -> float:
        """Σ ψ·ẋ over the elements, the longitude and the failures."""
        psi, clock_rate = arrival.y[COSTATES], arrival.rates[Y.CLOCK]
        slow = psi[ELEMENTS] @ arrival.rates[ELEMENTS]
        if self.model.terms.failures:
            slow -= z[Extra.PRICE] * np.exp(z[Var.LOG_THRUST]) * z[Extra.TIME_SCALE] * arrival.rates[Wear.FAILURES]
        return slow + psi[Var.PSI_L] * clock_rate if self.model.averaged else (slow + psi[Var.PSI_L]) / clock_rate


def _extra(launch: Launch, variable: Extra) -> float:
    return float(launch.p[FIRST_EXTRA + variable - VARIABLES])


def _shortest_season(launch: Launch) -> float:
    """For the Sun to pass the body's disc, seen from two units of length. A longer step could miss all its eclipses."""
    return SUN_DAYS * _extra(launch, Extra.BODY_RADIUS) / _extra(launch, Extra.TIME_UNIT)


def _flat(launch: Launch) -> Array:
    """In the order of its Jacobian's rows."""
    return np.concatenate([launch.y, launch.p, launch.span, launch.longitudes])


def _no_directions(launch: Launch) -> Array:
    return np.zeros((len(launch.y) + len(launch.p) + 1, 0))


@functools.cache
def _placement(terms: Terms) -> tuple[Array, Array]:
    """The matrices that take the plain launch, and the variables, to the launch of a model with added terms."""
    size = terms.size
    plain, added = np.zeros((size + PARAMETERS + 4, _LAUNCHED)), np.zeros((size + PARAMETERS + 4, Extra.END))
    plain[[*range(len(Y)), *range(size, size + len(Param)), *range(-4, 0)], range(_LAUNCHED)] = 1.0
    added[size + FIRST_EXTRA : -4, VARIABLES:] = np.eye(Extra.END - VARIABLES)
    added[:, [Extra.LOG_CONTACT, Extra.SPAN]] = 0.0
    if terms.failures:
        added[Wear.PSI_RUNNING, Extra.PSI_RUNNING], added[Wear.FAILURES, Extra.BUDGET] = 1.0, -1.0
    return plain, added
