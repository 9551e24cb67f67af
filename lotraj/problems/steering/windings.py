"""The ways round to an attitude: short or long, and with a turn more or less for a body that spins.

A torque that is constant in space is the cheapest change of angular momentum, and so an extremal for the attitude in
which it happens to end. Each route turns that end to the target.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lotraj.astro import rotations
from lotraj.mission.steering.model import Attitude
from lotraj.numerics.fields import Array
from lotraj.problems.steering.extremal import Extremal
from lotraj.problems.steering.plant import OPTIMAL
from lotraj.problems.steering.routes import by_descent, carried, flown

LEG_RAD = 1.0


def windings(linear: Extremal, system: Attitude) -> Iterator[Callable[[float], Extremal]]:
    """Each route takes the cost above which it may give up."""
    plant, inertia = linear.plant, np.array(system.inertia_kg_m2)
    target = rotations.from_rodrigues(plant.end[:3])
    first, last = inertia @ plant.start[3:], rotations.turned(target, inertia @ plant.end[3:])
    torque = (last - first) / plant.span
    try:
        free = flown(linear, np.append(4 * np.cross(first, torque), inertia @ torque))
    except ArithmeticError:
        return
    reached = rotations.from_rodrigues(free.nodes[-1, :3])
    sigma = rotations.to_rodrigues(rotations.product(rotations.inverse(reached), target))
    length = np.linalg.norm(sigma)
    axis, angle = sigma / length if length else np.eye(3)[0], 4 * np.arctan(length)

    def goal(in_body: Array, in_space: Array, extremal: Extremal, s: float) -> Extremal:
        attitude = rotations.product(reached, rotations.from_rotation_vector(s * in_body))
        attitude = rotations.product(rotations.from_rotation_vector(s * in_space), attitude)
        rate = np.linalg.solve(inertia, rotations.turned(rotations.inverse(attitude), last))
        return extremal.aimed(plant.end if s == 1 else np.append(rotations.to_rodrigues(attitude), rate), OPTIMAL)

    ways = [(axis * angle, np.zeros(3)), (axis * (angle - 2 * np.pi), np.zeros(3))]
    if np.linalg.norm(free.nodes[:, 3:6], axis=1).max() * plant.span > 1:
        spin = max(first + last, first - last, key=np.linalg.norm)
        ways += [(axis * angle, sense * 2 * np.pi * spin / np.linalg.norm(spin)) for sense in (1, -1)]
    for way in ways:
        turn = np.linalg.norm(way, axis=1).sum()
        # The scales of a slight slew would not do for its long way round.
        least_cost = max(free.least_cost, (np.diag(inertia).min() * min(turn, 1)) ** 2 / plant.span**3)
        start = replace(free, least_cost=least_cost)
        yield partial(carried, start, partial(goal, *way), by_descent, LEG_RAD / max(LEG_RAD, turn))
