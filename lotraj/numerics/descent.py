"""Minimising a cost over a few bounded choices, while the unknowns keep their equations solved.

Plain Newton on the optimality conditions lands on maxima and saddles as readily as on minima. This never goes uphill.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations, Point, newton

MOST_STALLS = 4
"""A descent that keeps stalling has met a fold. Nearer to it there is little to gain, and no regular solution."""


@dataclass(frozen=True)
class Choices:
    """The directions in which the variables are free, scaled so that a step of 1 is a long one."""

    directions: Array
    give: Array
    """How readily each one yields where the equations are nearly singular with it fixed."""
    lower: Array
    upper: Array
    """Bounds on the variables. A bounded variable has a direction to itself, and no give."""
    cost: int
    """The row of the function that is minimised."""
    slopes: Array
    """The matrix that takes the function's values to a positive multiple of the cost's gradient."""
    multiple: Callable[[Array], float]
    """An estimate of that multiple, from the values."""
    drift: Callable[[Point], Array] | None = None
    """How far each choice would run on by itself if the cost rose by 1, as the end of a flight does with its time."""


def descend(
    equations: Equations, choices: Choices, z: Array, precision: float, to_beat: float = np.inf, steps: int = 25
) -> Point:
    """The local minimum near `z`, to `precision` in the cost. It gives up early on one that is far above `to_beat`."""
    enough = float(np.clip(0.3 * np.sqrt(precision), 1e-7, 1e-4))
    count = equations.basis.shape[1]
    point = newton(equations, z, choices.directions, choices.give, enough)
    radius, stalls = 0.6, 0
    for _ in range(steps if choices.give.size else 0):
        slopes, shear = _coordinates(choices, point)
        tangents = equations.tangents(point) @ shear
        gradient = slopes @ point.values
        hessian = slopes @ (point.jacobian[:, count:] @ shear + point.jacobian[:, :count] @ tangents)
        room = _room(choices, point.z)
        step, is_newton = _step(gradient, (hessian + hessian.T) / 2, tangents, room, radius)
        saving = -gradient @ step - step @ hessian @ step / 2
        if saving < precision or (is_newton and point.values[choices.cost] - 3 * saving > to_beat):
            break

        length = _length(step, tangents)
        guess = equations.stepped(point.z, (choices.directions @ shear + equations.basis @ tangents) @ step)
        if (trial := _settled(equations, choices, guess, enough)) is None:
            radius, stalls = 0.25 * length, stalls + 1
            if stalls == MOST_STALLS:
                break
            continue
        saved = point.values[choices.cost] - trial.values[choices.cost]
        # Near the minimum the cost drowns in noise long before its slope does.
        flatter = is_newton and abs(step @ slopes @ trial.values) < 0.5 * abs(step @ gradient)
        if saved > 0 or (flatter and saved > -1e-8):
            point, radius = trial, min(max(radius, 2 * length), 1.0) if saved > 0.5 * saving else radius
        else:
            radius = 0.3 * length
    return point


def _settled(equations: Equations, choices: Choices, guess: Array, enough: float) -> Point | None:
    within = np.clip(guess, choices.lower, choices.upper)
    try:
        point = newton(equations, within, choices.directions, choices.give, enough, 10, 0.5)
    except ArithmeticError:
        return None
    return point if equations.is_near_root(point) else None


def _coordinates(choices: Choices, point: Point) -> tuple[Array, Array]:
    """The matrices that take the values to the gradient, and a step to the change of the choices.

    Where a choice is held back against its drift, the solutions soon fold. Counted from the drift, they go on smoothly.
    """
    multiple, shear = choices.multiple(point.values), np.eye(len(choices.give))
    if choices.drift:
        slopes, drift = choices.slopes @ point.values, choices.drift(point)
        if (lead := float(slopes @ drift)) < 0:
            multiple -= lead
            shear += np.outer(drift, slopes / multiple)
    return choices.slopes / (abs(multiple) + 1e-300), shear


def _room(choices: Choices, z: Array) -> tuple[Array, Array]:
    """How far each choice may go down and up."""
    variables = np.argmax(np.abs(choices.directions), axis=0)
    scale = choices.directions[variables, np.arange(len(variables))]
    down, up = (choices.lower - z)[variables] / scale, (choices.upper - z)[variables] / scale
    return np.minimum(down, up), np.maximum(down, up)


def _length(step: Array, tangents: Array) -> float:
    return float(max(np.linalg.norm(step), 2 * np.linalg.norm(tangents @ step)))


def _step(
    gradient: Array, hessian: Array, tangents: Array, room: tuple[Array, Array], radius: float
) -> tuple[Array, bool]:
    """A step downhill within the radius and the bounds, and whether it is the whole of Newton's."""
    down, up = room
    blocked = ((down > -1e-12) & (gradient >= 0)) | ((up < 1e-12) & (gradient <= 0))
    step, is_newton = np.zeros_like(gradient), True
    while not blocked.all():
        curvatures, axes = np.linalg.eigh(hessian[np.ix_(~blocked, ~blocked)])
        step[:], is_newton = 0.0, True
        flat = 1e-7 * np.max(np.abs(curvatures))  # Flat directions are symmetries.
        for curvature, axis in zip(curvatures, axes.T, strict=True):
            direction = np.zeros_like(step)
            direction[~blocked] = axis
            slope, longest = gradient @ direction, radius / _length(direction, tangents)
            if abs(slope) < (curvature + flat) * longest:
                step -= direction * slope / (curvature + flat)
            elif curvature < -flat or abs(slope) > flat:
                step, is_newton = step - direction * np.copysign(longest, slope), False
        outward = ((down > -1e-12) & (step < 0)) | ((up < 1e-12) & (step > 0))
        if not outward.any():
            break
        blocked, step = blocked | outward, np.zeros_like(step)
    moving = step != 0
    reach = float(np.min(np.where(step > 0, up, down)[moving] / step[moving], initial=1.0))
    return step * reach, is_newton and reach == 1.0
