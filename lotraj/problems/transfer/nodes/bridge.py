"""From an optimum of the direct method to an extremal, by multiple shooting from its states and multipliers."""

from dataclasses import replace

import numpy as np

from lotraj.control.contacts import COMPLIANCE
from lotraj.control.layout import COSTATES, ELEMENTS, INITIAL_COSTATES, ROWS, Law, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.control.segments import Segments
from lotraj.control.terms import CLEARANCE_UNIT, KNOTS, Extra
from lotraj.numerics.continuation import converge
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations
from lotraj.problems.indirect.engine_stages import SOFT_FLOOR, switched, without_floor
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.floor import HARD_CONTACT
from lotraj.problems.transfer.nodes.axes import in_steady_axes
from lotraj.problems.transfer.nodes.flight import LONGITUDE, TIME, Flight
from lotraj.problems.transfer.phases import nearest_turn

SEGMENTS = 12
SMOOTHING = 0.02


def bridged(flight: Flight) -> Extremal:
    flight = _normalised(_placed(in_steady_axes(flight)))
    soft = staged("multiple shooting", lambda guess: _joined(guess, flight))(_guess(flight))
    if soft.model.law is Law.SMOOTHED:
        return staged("full exact switches", switched)(soft)
    return without_floor(soft) if soft.model.law is Law.ALWAYS_ON else soft


def _placed(flight: Flight) -> Flight:
    """With the longitudes of its problem at those of its nodes."""
    problem, transfer, nodes = flight.problem, flight.problem.transfer, flight.nodes.copy()
    if not transfer.start.is_point:
        problem = problem.but({Var.START_LONGITUDE: nodes[0, LONGITUDE]})
    problem = problem.but({Var.END_LONGITUDE: transfer.end_longitude})
    first, last = problem.longitudes
    nodes[:, LONGITUDE] += nearest_turn(0.0, first - nodes[0, LONGITUDE])
    gap = nodes[-1, LONGITUDE] - last
    end = transfer.end_longitude + (nearest_turn(0.0, gap) if transfer.target.is_point else gap)
    return flight._replace(problem=problem.but({Var.END_LONGITUDE: end}), nodes=nodes)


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
    clearances = flight.periapses - floor
    pressures = flight.pressures * (clearances < 0.02 * floor)
    if pressures.sum() < 1e-3:
        return guess
    weights = np.maximum(1 - np.abs(times / times[-1] * (KNOTS - 1) - np.arange(KNOTS)[:, None]), 0)
    spans = weights * np.gradient(times) + 1e-12
    multipliers, means = weights @ pressures * times[-1] / spans.sum(axis=1), spans @ clearances / spans.sum(axis=1)
    holds = multipliers > HARD_CONTACT
    numbers = dict(enumerate(np.where(holds, multipliers, -means / CLEARANCE_UNIT), Extra.CONTACTS))
    numbers |= dict(enumerate(holds * (means + COMPLIANCE * CLEARANCE_UNIT * multipliers), Extra.MARGINS))
    return guess.with_terms(numbers | {Extra.LOWEST: floor, Extra.LOG_CONTACT: np.log(HARD_CONTACT)}, floor=True)


def _joined(guess: Extremal, flight: Flight) -> Extremal:
    picked = np.unique(np.linspace(0, len(flight.nodes) - 1, SEGMENTS + 1).round().astype(int))[1:-1]
    cuts, states = flight.nodes[picked, LONGITUDE], _states(flight)[picked]
    z = converge(_equations(guess, cuts, states), np.append(guess.z, states), steps=20).z
    return replace(guess, z=z[: len(guess.z)]).solved(yielding=True, steps=0)


def _equations(guess: Extremal, cuts: Array, states: Array) -> Equations:
    single, size = guess.equations(yielding=True), min(1.0, guess.thrust * guess.duration)
    scales = np.ones_like(states)
    scales[:, ELEMENTS], scales[:, Y.CLOCK], scales[:, Y.SPENT] = size, guess.duration, size
    scales[:, COSTATES] /= np.sqrt(states[:, [Y.P]])
    scales[:, Y.P] *= states[:, Y.P]
    scales[:, Y.PSI_P] /= states[:, Y.P]
    scales[:, Y.PSI_L] /= 1 + guess.angular_range / 3 / len(cuts)
    scales = scales.ravel()

    basis = np.pad(single.basis, (0, len(scales)))
    basis[-len(scales) :, -len(scales) :] = np.diag(scales * np.sqrt(len(cuts)))
    gaps = ROWS + guess.model.terms.size - len(Y) + np.arange(len(scales))
    weights, tolerance = np.append(single.weights, 1 / scales), np.append(single.tolerance, 1e-7 * scales)
    return Equations(Segments(guess.shooting, cuts), basis, [*single.rows, *gaps.tolist()], weights, tolerance)
