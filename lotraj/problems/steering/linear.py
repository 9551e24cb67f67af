"""The linear problem: its transition matrices, its Gramian and its optimum."""

from dataclasses import dataclass, replace

import numpy as np

from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.steering.custom import UNCONTROLLABLE_REMEDY, varies_in_time
from lotraj.mission.steering.model import Custom
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Accuracy
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.plant import LINEAR, SUCCESSIVE, Plant

MAX_GROWTH = 12.0
"""Beyond e to this power in a segment, too few digits are left."""


@dataclass(frozen=True)
class Linear:
    optimum: Extremal
    transitions: Array
    """Φ(T, t) at each break. It overflows where A is very unstable, and so does the Gramian."""
    gramian: Array


def solve_linear(plant: Plant) -> Linear:
    size = plant.size
    breaks, accuracy = _mesh(plant)
    # Only values steer the integrator's steps, so the nodes must not be at rest.
    probes = np.tile(np.cos(np.arange(2.0 * size)), (len(breaks), 1))
    arrivals = plant.fly(breaks, probes, LINEAR, accuracy, np.eye(2 * size + 2, 2 * size))
    maps = np.array([arrival.derivatives[:-1] for arrival in arrivals])
    steps = maps[:, :size, :size]
    gramians = maps[:, :size, size:] @ steps.transpose(0, 2, 1)
    if isinstance(plant.mission.system, Custom) and varies_in_time(plant.mission.system):
        _require_controllable(steps, gramians)

    transitions = [np.eye(size)]
    for step in steps[::-1]:
        transitions.insert(0, transitions[0] @ step)
    gramian = np.sum([after @ own @ after.T for after, own in zip(transitions[1:], gramians, strict=True)], axis=0)
    reach = np.sqrt(np.einsum("kii->ki", gramians).max(axis=0).clip(0))
    reach[reach == 0] = reach.max()
    nodes = _nodes(plant, maps, reach)
    cost = float(np.einsum("ki,kij,kj->", nodes[1:, size:], gramians, nodes[1:, size:]))
    optimum = Extremal(plant, breaks, nodes, LINEAR, reach, 0.0, cost)
    return Linear(replace(optimum, least_cost=_least_cost(optimum, gramian, accuracy)), np.array(transitions), gramian)


def _mesh(plant: Plant) -> tuple[Array, Accuracy]:
    times = np.linspace(0, plant.span, 65)
    at_rest = np.zeros((len(times), 2 * plant.size))
    exponents = plant.exponents(times, at_rest, LINEAR)
    stiffness, limit = np.abs(exponents.real).max() * plant.span, MAX_GROWTH * plant.max_segments
    turning = np.abs(exponents).max() * plant.span
    if stiffness > limit or turning > 20 * limit:
        raise NoSolutionError(
            f"not converged: the system is too stiff. The duration spans {turning:.3g} of the fastest time constants "
            f"of A, and the shooting can cross about {limit:g}. Eliminate the fastest modes, or shorten the duration."
        )
    breaks = plant.even_breaks(plant.pace(times, at_rest, LINEAR).max())
    return breaks, Accuracy(1e-12, 1e-13, plant.span / max(16, 4 * turning))


def _require_controllable(steps: Array, gramians: Array) -> None:
    """By the Gramian of a system that varies in time. Its parts are kept of one size, which leaves its rank alone."""
    total = np.zeros_like(gramians[0])
    for step, own in zip(steps, gramians, strict=True):
        total = sum(part / (np.trace(part) or 1.0) for part in (step @ total @ step.T, own))
    spread = np.sqrt(np.diag(total).clip(1e-300))
    if np.linalg.eigvalsh(total / np.outer(spread, spread))[0] < 1e-12:
        raise InputError(f"the system is uncontrollable: the Gramian of A and B is singular. {UNCONTROLLABLE_REMEDY}")


def _nodes(plant: Plant, maps: Array, reach: Array) -> Array:
    """Solves the segments' linear maps together with both ends, in units in which the Gramians are near 1."""
    size, width, count = plant.size, 2 * plant.size, len(maps)
    unit = np.append(reach, 1 / reach)
    matrix = -np.eye(width * (count + 1), k=width)
    for k, own in enumerate(maps):
        matrix[k * width : (k + 1) * width, k * width : (k + 1) * width] = own * unit / unit[:, None]
    matrix[-width:-size, :size] = matrix[-size:, -width:-size] = np.eye(size)
    try:
        ends = np.concatenate([np.zeros(width * count), plant.start / reach, plant.end / reach])
        nodes = np.linalg.solve(matrix, ends).reshape(-1, width) * unit
    except np.linalg.LinAlgError:
        nodes = np.full((count + 1, width), np.nan)
    if not np.isfinite(nodes).all():
        raise InputError(f"the system is uncontrollable to within rounding. {UNCONTROLLABLE_REMEDY}")
    nodes[0, :size], nodes[-1, :size] = plant.start, plant.end
    return nodes


def _least_cost(optimum: Extremal, gramian: Array, accuracy: Accuracy) -> float:
    """A little of what it would cost to move by the states' own size, or else to make up for F."""
    plant, size = optimum.plant, optimum.plant.size
    sizes = np.abs(optimum.nodes[:, :size]).max(axis=0)
    moving = np.nan_to_num(sizes**2 / np.diag(gramian), posinf=0.0).max()
    if cost := max(1e-4 * moving, 1e-4 * optimum.cost):
        return float(cost)
    try:
        arrivals = plant.fly(optimum.breaks, optimum.nodes, SUCCESSIVE, accuracy, np.empty((2 * size + 2, 0)))
    except ArithmeticError:
        return 1.0
    return float(max(np.max(arrival.y[:size] ** 2 / optimum.reach**2) for arrival in arrivals)) or 1.0
