"""The Taylor model of the forces: how one force is reduced to it, and how a kernel reads the sum of them all.

A `point` is what a locator gives: the position, the time, the Cartesian primer vector and the tesserals' weight.
"""

from collections.abc import Callable

import casadi as ca

from lotraj.astro.forces.layout import Local, Taylor
from lotraj.numerics.native.emit import Kernel

Force = Callable[[ca.SX, ca.SX, ca.SX], ca.SX]
"""An acceleration that has a potential. It takes small changes of position, time and the tesserals' weight."""

_UPPER = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]


def force_kernels(name: str, force: Force, local: ca.SX, y: ca.SX, p: ca.SX) -> list[Kernel]:
    """A force's whole model, and the part of it that kernels without dual parts need."""
    numbers = _expansion(force, local)
    return [Kernel(name, local, y, p, numbers), Kernel(f"{name}_plain", local, y, p, numbers[: Taylor.SLOPES])]


def _expansion(force: Force, local: ca.SX) -> ca.SX:
    """The numbers of `layout.Taylor`, by automatic differentiation."""
    offset, elapsed, heavier = ca.SX.sym("offset", 3), ca.SX.sym("elapsed"), ca.SX.sym("heavier")
    acceleration = force(offset, elapsed, heavier)
    tesseral = ca.jacobian(acceleration, heavier)
    # A potential has a symmetric Hessian, so the gradient of A·a is the derivative of a along A.
    gradient = ca.jtimes(acceleration, offset, local[Local.PRIMER : Local.PRIMER + 3])

    def slopes(vector: ca.SX) -> ca.SX:
        by_position = ca.jacobian(vector, offset)
        return ca.vertcat(*(by_position[index] for index in _UPPER), ca.jacobian(vector, elapsed))

    numbers = ca.vertcat(
        acceleration, tesseral, *map(slopes, (acceleration, tesseral, gradient)), ca.jacobian(gradient, heavier)
    )
    return ca.substitute(numbers, ca.vertcat(offset, elapsed, heavier), ca.SX.zeros(5))


def perturbation(local: ca.SX) -> ca.SX:
    """The sum of all forces where the locator put the kernel. It has no derivatives."""
    return local[Local.MODEL + Taylor.ACCELERATION :][:3]


def perturbation_term(point: ca.SX, local: ca.SX) -> ca.SX:
    """A·a, with the second derivatives that the shooting Jacobian needs."""
    model, (offset, elapsed), heavier = local[Local.MODEL :], _changes(point, local), point[7] - local[Local.WEIGHT]
    acceleration = perturbation(local) + _change(model[Taylor.SLOPES :], offset, elapsed)
    acceleration += model[Taylor.TESSERAL :][:3] * heavier
    bend = _change(model[Taylor.CURVATURE :], offset / 2, elapsed) + model[Taylor.CURVATURE + 9 :][:3] * heavier
    return ca.dot(point[4:7], acceleration) + ca.dot(bend, offset)


def unweighted_term(point: ca.SX, local: ca.SX) -> ca.SX:
    """A·a of the part of the tesserals that `perturbation_term` lacks. It moves the states, but no costate."""
    model = local[Local.MODEL :]
    tesseral = model[Taylor.TESSERAL :][:3] + _change(model[Taylor.TESSERAL_SLOPES :], *_changes(point, local))
    return ca.dot(point[4:7], (1 - point[7]) * tesseral)


def _changes(point: ca.SX, local: ca.SX) -> tuple[ca.SX, ca.SX]:
    """Both are zero, but their derivatives are not."""
    return point[:3] - local[Local.POSITION : Local.POSITION + 3], point[3] - local[Local.TIME]


def _change(slopes: ca.SX, offset: ca.SX, elapsed: ca.SX) -> ca.SX:
    by_position = ca.blockcat([[slopes[_UPPER.index((min(i, j), max(i, j)))] for j in range(3)] for i in range(3)])
    return by_position @ offset + slopes[6:9] * elapsed
