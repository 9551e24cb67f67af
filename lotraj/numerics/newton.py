"""Newton's method in a trust region, for systems that may be singular or have more unknowns than equations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lotraj.numerics.fields import Array

SINGULAR = 1e-11
"""Singular values below this fraction of the largest are those of a symmetry, and are left out."""

NOISE_MARGIN = 50
"""A residual that stops falling within this many tolerances has reached the noise of the integration."""


class Stalled(ArithmeticError):
    """An iteration did not converge."""


class Point(NamedTuple):
    """A function's values at the variables `z`, and their derivatives along the directions asked for."""

    z: Array
    values: Array
    jacobian: Array


@dataclass(frozen=True)
class Equations:
    """Some `rows` of a function must vanish, as its variables move along the columns of `basis`.

    The columns are scaled so that a step of 1 is a large one, and `weights` do the same for the rows.
    `evaluate(z, directions)` raises ArithmeticError outside its domain.
    """

    evaluate: Callable[[Array, Array], Point]
    basis: Array
    rows: list[int]
    weights: Array
    tolerance: Array

    def misfit(self, point: Point) -> float:
        """The largest residual, in tolerances."""
        return float(np.max(np.abs(point.values[self.rows]) / self.tolerance))

    def tangents(self, point: Point) -> Array:
        """How the unknowns move along each direction that `point` has beyond the basis."""
        jacobian, count = point.jacobian[self.rows] * self.weights[:, None], self.basis.shape[1]
        return -np.linalg.lstsq(jacobian[:, :count], jacobian[:, count:], rcond=SINGULAR)[0]


def newton(
    equations: Equations,
    z: Array,
    spare: Array | None = None,
    give: Array | float = 0.0,
    enough: float = 0.0,
    evaluations: int = 25,
    radius: float = 1.0,
) -> Point:
    """Solve from `z`, or raise ArithmeticError.

    The Jacobian covers the `spare` directions too, and the steps use each as far as its `give` allows. Once a step
    is shorter than `enough`, it is taken on the linear model alone and ends the iteration.
    """
    count = equations.basis.shape[1]
    directions = equations.basis if spare is None else np.hstack([equations.basis, spare])
    scale = np.ones(directions.shape[1])
    scale[count:] = give
    rows, weights = equations.rows, equations.weights
    noise = np.min(equations.tolerance * weights)

    point, fresh = equations.evaluate(z, directions), True
    for spent in range(1, evaluations + 1):
        if fresh:
            residual, jacobian = point.values[rows] * weights, point.jacobian[rows] * weights[:, None] * scale
            left, sigma, right = np.linalg.svd(jacobian, full_matrices=False)
            parts = left.T @ residual
            # Noise along a nearly singular direction would call for a long and useless step.
            usable = (sigma > SINGULAR * sigma[0]) & ((np.abs(parts) > noise) | (np.abs(parts) < 1e-5 * sigma))
        inverse = _damped_inverse(sigma, parts, usable, radius)
        step = -right.T @ (inverse * parts)
        length, unexplained = float(np.linalg.norm(step)), residual + jacobian @ step
        if length < enough and np.all(np.abs(unexplained) <= equations.tolerance * weights + 0.1 * enough):
            return Point(
                point.z + directions @ (scale * step), point.values + point.jacobian @ (scale * step), point.jacobian
            )
        if equations.misfit(point) <= 1:
            return point
        if spent == evaluations or length < 1e-15:
            break

        try:
            trial = equations.evaluate(point.z + directions @ (scale * step), directions)
        except ArithmeticError:
            radius, fresh = 0.25 * length, False
            continue
        # Deuflhard's natural level judges the new residual by the step that it would call for.
        found = trial.values[rows] * weights
        level, expected = (np.linalg.norm(inverse * (left.T @ r)) for r in (found, unexplained))
        gain = (length - level) / max(length - expected, 1e-300)
        fresh = bool(gain > 0.05 or np.linalg.norm(found) < 0.5 * np.linalg.norm(residual))
        if fresh:
            point, radius = trial, max(radius, 2.5 * length) if gain > 0.6 else length
        elif equations.misfit(point) <= NOISE_MARGIN:
            return point
        else:
            radius = 0.3 * length
    if equations.misfit(point) <= NOISE_MARGIN:
        return point
    raise Stalled("Newton's method did not converge")


def _damped_inverse(sigma: Array, parts: Array, usable: Array, radius: float) -> Array:
    """Levenberg and Marquardt's σ/(σ² + μ), with the least μ that keeps the step near `radius` (Moré's iteration)."""
    squares, damping = np.where(usable, sigma**2, 1.0), 0.0
    for _ in range(30):
        inverse = usable * sigma / (squares + damping)
        steps = (inverse * parts) ** 2
        length = np.sqrt(steps.sum())
        if length <= 1.1 * radius:
            break
        damping += (length / radius - 1) * length**2 / np.sum(steps / (squares + damping))
    return inverse


def polish(equations: Equations, z: Array) -> Point:
    """Take a solution below its tolerance, for as long as Newton's steps still gain."""
    point = equations.evaluate(z, equations.basis)
    for _ in range(4):
        jacobian = point.jacobian[equations.rows] * equations.weights[:, None]
        step = np.linalg.lstsq(jacobian, point.values[equations.rows] * equations.weights, rcond=1e-9)[0]
        try:
            trial = equations.evaluate(point.z - equations.basis @ step, equations.basis)
        except ArithmeticError:
            break
        before, after = equations.misfit(point), equations.misfit(trial)
        point = trial if after < before else point
        if after > 0.3 * before or after < 1e-4:
            break
    return point
