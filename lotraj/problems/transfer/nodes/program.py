"""The nonlinear program of a two-body flight between given orbits, solved from a sketch in a few stages."""

import numpy as np

from lotraj.control.layout import ELEMENTS, Law, Var, Y
from lotraj.control.symbolic.transcription import NODE, element
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.numerics.oracle import Places
from lotraj.numerics.program import Program
from lotraj.problems.transfer.nodes.flight import LONGITUDE, STEP, TIME, Flight
from lotraj.problems.transfer.setup import TURN

ROUNDINGS = (0.5, 0.12, 0.04)
"""Of the corner that the throttle has at zero, stage by stage. From a sketch, a sharp one makes IPOPT wander."""
RECENTRINGS = 3
ITERATIONS, ITERATIONS_RECENTRED = 450, 100


def optimised(sketched: Flight) -> Flight:
    """First with the power-limited engine, for which any ends can be reached."""
    problem = sketched.problem
    flight = _solved(sketched._replace(problem=problem.under(Law.POWER_LIMITED)), 1.0, tol=1e-2, mu_init=1e-2)
    lengths, spans = np.linalg.norm(flight.controls, axis=1) + 1e-9, np.diff(flight.nodes[:, TIME])
    mean, law = np.average(lengths, weights=spans), problem.model.law
    if law is Law.POWER_LIMITED or (law is Law.ALWAYS_ON and not problem.is_least_time):
        problem = problem.but({Var.LOG_THRUST: problem.z[Var.LOG_THRUST] + np.log(mean)})
        flight, lengths, mean = flight._replace(controls=flight.controls / mean), lengths / mean, 1.0
    if law is not Law.POWER_LIMITED:
        throttles = np.minimum(2 * lengths / mean if law is Law.ALWAYS_ON else lengths, 0.95)
        flight = flight._replace(controls=flight.controls * (throttles / lengths)[:, None])
    flight = flight._replace(problem=problem)
    for stage, rounding in enumerate(ROUNDINGS if law is Law.SMOOTHED else ROUNDINGS[:1]):
        flight = _solved(flight, rounding, tol=1e-4, mu_init=1e-3 if stage else 1e-2)
    return flight


def refined(flight: Flight) -> Flight:
    """With twice the nodes. Where the plane flips at a far apoapsis, the first ones may be too few to guide a shot."""
    nodes = np.repeat(flight.nodes, 2, axis=0)
    finer = flight._replace(nodes=(nodes[1:] + nodes[:-1]) / 2, controls=np.repeat(flight.controls, 2, axis=0))
    return _solved(finer._replace(step=flight.step / 2), ROUNDINGS[-1], tol=1e-5, mu_init=1e-4)


def _solved(flight: Flight, rounding: float, **options: float) -> Flight:
    """Within a box around the flight, which keeps IPOPT's steps sane. Where the optimum touches it, the box moves."""
    for recentred in range(RECENTRINGS):
        low, high = _box(flight)
        limit = {"max_iter": ITERATIONS_RECENTRED if recentred else ITERATIONS}
        try:
            flight = _solved_within(flight, low, high, rounding, options | limit)
        except Stalled:
            if not recentred:
                raise
            break
        room = np.minimum(flight.nodes - low, high - flight.nodes)[low < high]
        if np.all(room > 1e-3 * np.minimum(high - low, 1.0)[low < high]):
            break
    return flight


def _box(flight: Flight) -> tuple[Array, Array]:
    problem, transfer, nodes = flight.problem, flight.problem.transfer, flight.nodes
    reach = np.array([0.0, 0.4, 0.4, 0.4, 0.4, 1.5 * TURN, np.inf, 0.8 * nodes[-1, TIME]])
    low, high = nodes - reach, nodes + reach
    low[:, Y.P], high[:, Y.P] = np.maximum(nodes[:, Y.P] / 4, transfer.least_periapsis / 2), 4 * nodes[:, Y.P]
    is_held, fixed = transfer.fixed_range is not None, np.zeros(nodes.shape, dtype=bool)
    fixed[0], fixed[-1, ELEMENTS], fixed[-1, TIME] = True, True, not problem.is_least_time
    fixed[0, LONGITUDE] = is_held or not transfer.start_matters
    fixed[-1, LONGITUDE] = is_held or (transfer.target.is_point and not transfer.is_phased)
    return np.where(fixed, nodes, low), np.where(fixed, nodes, high)


def _solved_within(flight: Flight, low: Array, high: Array, rounding: float, options: dict[str, float]) -> Flight:
    problem, law, count, program = flight.problem, flight.problem.model.law, len(flight.controls), Program()
    is_power, is_least_thrust = law is Law.POWER_LIMITED, law is Law.ALWAYS_ON and not problem.is_least_time
    squares, start = np.sum(flight.controls**2, axis=1), flight.nodes.copy()
    rates = squares / 2 if is_power else 1.0 if law is Law.ALWAYS_ON else np.sqrt(squares + rounding**2) - rounding
    start[1:, Y.SPENT] = np.cumsum(problem.thrust * rates * np.diff(start[:, TIME]))

    nodes, most = program.variable(start, low, high), 100.0 if is_power else 1.5
    controls = program.variable(flight.controls, -most, most)
    steps = program.variable(np.full(count, flight.step), 0.0, 2 * STEP)
    thrusts = (program.variable if is_least_thrust else program.constant)(np.full(count, problem.z[Var.LOG_THRUST]))
    for shared in (steps, thrusts)[: 1 + is_least_thrust]:
        program.add(element("same"), np.column_stack([shared[:-1], shared[1:]]))

    engine = [
        problem.z[Var.FLOW] * (not is_power),
        law is Law.ALWAYS_ON,
        law is Law.SMOOTHED,
        is_power,
        rounding,
        flight.push,
    ]
    least = np.tile([*[0.0] * NODE, -np.inf, problem.transfer.least_periapsis], (count, 1))
    least[-1, -1] = -np.inf
    greatest = [*[0.0] * NODE, np.inf if is_power else 1.0, np.inf]
    places = np.column_stack([nodes[:-1], nodes[1:], controls, steps, thrusts])
    rows = program.add(element("segment"), places, engine, least, greatest)
    if problem.transfer.is_phased:
        _meet(program, nodes[-1], start[-1])
    spent = max(start[-1, Y.SPENT], 0.1 * problem.transfer.rough_delta_v(), 1e-6)
    weights = np.array([problem.is_least_time / start[-1, TIME], (law is not Law.ALWAYS_ON) / spent, is_least_thrust])
    costs = np.append(nodes[-1, [TIME, Y.SPENT]], thrusts[-1])
    program.add(element("cost"), costs, 0.1 * count * weights)

    found = program.solve(problem.transfer.monitor.check_time, max_resto_iter=20, **options)
    if not found.converged:
        raise Stalled(f"IPOPT did not converge in {found.iterations} iterations")
    x, costates = found.x, found.multipliers[rows[:, : NODE - 1]]
    time, spent, log_thrust = x[costs]
    cost = np.log(time) if problem.is_least_time else log_thrust if is_least_thrust else np.log(spent)
    return Flight(
        problem.but({Var.LOG_THRUST: log_thrust, Var.LOG_DURATION: np.log(time)}),
        *(x[nodes], x[controls], float(x[steps[0]]), flight.push, float(cost + is_power * log_thrust)),
        np.vstack([2 * costates[0] - costates[1], costates]),
        np.append(0.0, -found.multipliers[rows[:, -1]]),
    )


def _meet(program: Program, places: Places, node: Array) -> None:
    """The last node stays with the object that it is with now, which moves by Kepler's laws."""
    motion, used = [((1 - node[Y.EX] ** 2 - node[Y.EY] ** 2) / node[Y.P]) ** 1.5], [Y.EX, Y.EY, LONGITUDE, TIME]
    phase = element("meeting").values(node[None, used], np.array([motion]))[0, 0]
    program.add(element("meeting"), places[used], motion, phase, phase)
