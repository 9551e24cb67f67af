"""From an optimum of the direct method to an extremal, by multiple shooting from its states and multipliers."""

import numpy as np

from lotraj.control.contacts import COMPLIANCE
from lotraj.control.layout import ELEMENTS, INITIAL_COSTATES, Law, Seen, Var, Y
from lotraj.control.models import Model, turn
from lotraj.control.segments import Waypoints, places_to_cut
from lotraj.control.terms import CLEARANCE_UNIT, KNOTS, Extra, clearance
from lotraj.numerics.fields import Array
from lotraj.problems.indirect.engine_stages import SOFT_FLOOR, made_exact
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.axes import spanning, steady_rotation, with_axes
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.floor import HARD_CONTACT
from lotraj.problems.transfer.nodes.flight import LONGITUDE, TIME, Flight
from lotraj.problems.transfer.phases import nearest_turn

SMOOTHING = 0.06


def bridged(flight: Flight) -> Extremal:
    flight = _normalised(_placed(_in_steady_axes(flight)))
    guess = _guess(flight)
    guess = guess.but(waypoints=_waypoints(flight, guess.z))
    return staged("multiple shooting", lambda e: made_exact(e.solved(yielding=True, steps=20)).joined())(guess)


def _in_steady_axes(flight: Flight) -> Flight:
    problem, middles = flight.problem, (flight.nodes[1:] + flight.nodes[:-1]) / 2
    normal = problem.thrust * np.exp(middles[:, Y.SPENT] * problem.z[Var.FLOW]) * flight.controls[:, 2]
    if problem.transfer.turns_are_given or (rotation := steady_rotation(middles[:, : Y.SPENT], normal)) is None:
        return flight
    nodes, costates = flight.nodes.copy(), flight.costates.copy()
    nodes[:, : Y.SPENT], costates[:, : Y.SPENT] = turn(rotation, nodes[:, : Y.SPENT], costates[:, : Y.SPENT])
    nodes[:, LONGITUDE] = np.unwrap(nodes[:, LONGITUDE])
    return flight._replace(problem=with_axes(problem, rotation), nodes=nodes, costates=costates)


def _placed(flight: Flight) -> Flight:
    """With the longitudes of its problem at those of its nodes."""
    problem, nodes = spanning(flight.problem, *flight.nodes[[0, -1], LONGITUDE]), flight.nodes.copy()
    nodes[:, LONGITUDE] += nearest_turn(0.0, problem.longitudes[0] - nodes[0, LONGITUDE])
    return flight._replace(problem=problem, nodes=nodes)


def _normalised(flight: Flight) -> Flight:
    """With a mean |A| of 1, or with ψ_spent = −1 for the power-limited engine."""
    size = -flight.costates[-1, Y.SPENT]
    if flight.problem.model.law is not Law.POWER_LIMITED:
        p = flight.problem.shooting.launch(flight.problem.z).p
        primer = Model(Law.ALWAYS_ON).observe(flight.nodes[:, LONGITUDE], _states(flight), p)[:, : Seen.SWITCHING]
        size = np.average(np.linalg.norm(primer, axis=1), weights=np.gradient(flight.nodes[:, TIME]))
    return flight._replace(costates=flight.costates / size, pressures=flight.pressures / size)


def _states(flight: Flight) -> Array:
    return np.column_stack([flight.nodes[:, ELEMENTS], flight.nodes[:, [TIME, Y.SPENT]], flight.costates])


def _guess(flight: Flight) -> Extremal:
    """The floor's multipliers go to the knots around them, and the margins keep the path where it is."""
    softness = {Var.LOG_FLOOR: np.log(SOFT_FLOOR), Var.LOG_SMOOTHING: np.log(SMOOTHING)}
    guess = flight.problem.but(softness)
    guess.z[INITIAL_COSTATES] = flight.costates[0]
    guess, floor, times = guess.scaled(1.0), guess.transfer.least_periapsis, flight.nodes[:, TIME]
    pressures = flight.pressures * (flight.periapses < 1.02 * floor)
    if pressures.sum() < 1e-3:
        return guess
    weights = np.maximum(1 - np.abs(times / times[-1] * (KNOTS - 1) - np.arange(KNOTS)[:, None]), 0)
    spans = weights * np.gradient(times) + 1e-12
    means = spans.sum(axis=1) / (spans @ (1 / flight.periapses))
    multipliers = weights @ pressures * times[-1] * means / spans.sum(axis=1)
    holds = multipliers > HARD_CONTACT
    numbers = dict(enumerate(np.where(holds, multipliers, -clearance(means, floor) / CLEARANCE_UNIT), Extra.CONTACTS))
    numbers |= dict(enumerate(holds * (means * (1 + COMPLIANCE * CLEARANCE_UNIT * multipliers) - floor), Extra.MARGINS))
    return guess.with_terms(numbers | {Extra.LOWEST: floor, Extra.LOG_CONTACT: np.log(HARD_CONTACT)}, floor=True)


def _waypoints(flight: Flight, z: Array) -> Waypoints:
    picked = places_to_cut(flight.nodes[:, LONGITUDE], flight.nodes[:, TIME])
    return Waypoints.of(flight.nodes[picked, LONGITUDE], _states(flight)[picked], z)
