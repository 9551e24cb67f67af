"""Newton's method in a trust region, for systems that may be singular or have more unknowns than equations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotraj.numerics.fields import Array

SINGULAR = 1e-11
"""Singular values below this fraction of the largest are those of a symmetry, and are left out."""

NOISE_MARGIN = 50
"""A residual that stops falling within this many tolerances has reached the noise of the integration."""
NOISY_STEP = 1e-2
"""Noise calls for no longer step than this."""


class Stalled(ArithmeticError):
    """An iteration did not converge."""


class Point(NamedTuple):
    """A function's values at the variables `z`, and their derivatives along the directions asked for."""

    z: Array
    values: Array
    jacobian: Array
    kinks: int = 0
    """Switches along the way. The function is smooth while their number stays the same."""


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
    stepped: Callable[[Array, Array], Array] = np.add
    """Where a step from the variables leads: to their sum, to first order."""

    @cached_property
    def index(self) -> NDArray[np.intp]:
        """`rows`, in the form that NumPy indexes with fastest."""
        return np.array(self.rows, dtype=np.intp)

    @cached_property
    def noise(self) -> float:
        """The least tolerance of a weighted row."""
        return float((self.tolerance * self.weights).min())

    def misfit(self, point: Point) -> float:
        """The largest residual, in tolerances."""
        return float((np.abs(point.values[self.index]) / self.tolerance).max())

    def is_near_root(self, point: Point) -> bool:
        """Just beyond a fold the residual is as small as noise, but Newton's step from there is long."""
        if self.misfit(point) <= 3:
            return True
        jacobian, residual = point.jacobian[self.index] * self.weights[:, None], point.values[self.index] * self.weights
        return bool(np.linalg.norm(np.linalg.lstsq(jacobian, residual, rcond=SINGULAR)[0]) < NOISY_STEP)

    def tangents(self, point: Point) -> Array:
        """How the unknowns move along each direction that `point` has beyond the basis."""
        jacobian, count = point.jacobian[self.index] * self.weights[:, None], self.basis.shape[1]
        return -np.linalg.lstsq(jacobian[:, :count], jacobian[:, count:], rcond=SINGULAR)[0].astype(float, copy=False)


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
    directions = equations.basis if spare is None else np.concatenate([equations.basis, spare], axis=1)
    scale = np.ones(directions.shape[1])
    scale[equations.basis.shape[1] :] = give
    slack = equations.tolerance * equations.weights + 0.1 * enough

    point, corrected = equations.evaluate(z, directions), None
    model = _LinearModel(equations, point, scale)
    for spent in range(1, evaluations + 1):
        inverse = model.inverse(radius)
        step = -inverse @ model.residual
        length, unexplained = _length(step), model.residual + model.jacobian @ step
        if length < enough and (np.abs(unexplained) <= slack).all() and (np.abs(model.residual) <= 30 * slack).all():
            move = scale * step
            return point._replace(z=point.z + directions @ move, values=point.values + point.jacobian @ move)
        if equations.misfit(point) <= 1 or spent == evaluations or length < 1e-15:
            break

        taken, corrected = step if corrected is None else corrected, None
        try:
            trial = equations.evaluate(equations.stepped(point.z, directions @ (scale * taken)), directions)
        except ArithmeticError:
            radius = 0.25 * length
            continue
        # Deuflhard's natural level judges the new residual by the step that it would call for.
        found = _LinearModel(equations, trial, scale)
        level, expected = _length(inverse @ found.residual), _length(inverse @ unexplained)
        gain = (length - level) / max(length - expected, 1e-300)
        if gain > 0.05 or _length(found.residual) < 0.5 * _length(model.residual):
            point, model, radius = trial, found, max(radius, 2.5 * length) if gain > 0.6 else length
        elif equations.misfit(point) <= NOISE_MARGIN:
            break
        elif not 0 < trial.kinks - point.kinks <= 4 or (corrected := model.past_birth(found, taken, inverse)) is None:
            radius = 0.3 * length
    if equations.misfit(point) <= NOISE_MARGIN:
        return point
    raise Stalled("Newton's method did not converge")


class _LinearModel:
    """The weighted residual at a point, and its Jacobian by the scaled unknowns."""

    def __init__(self, equations: Equations, point: Point, scale: Array) -> None:
        self.residual = point.values[equations.index] * equations.weights
        self.jacobian = point.jacobian[equations.index] * equations.weights[:, None] * scale
        self._noise = equations.noise

    def inverse(self, radius: float) -> Array:
        """The pseudo-inverse, damped so that its step is about `radius` long at most."""
        left, sigma, right = np.linalg.svd(self.jacobian, full_matrices=False)
        parts = left.T @ self.residual
        # Noise along a nearly singular direction would call for a long and useless step.
        usable = (sigma > SINGULAR * sigma[0]) & ((np.abs(parts) > self._noise) | (np.abs(parts) < 1e-5 * sigma))
        return right.T * _damped_inverse(sigma, parts, usable, radius) @ left.T

    def past_birth(self, trial: "_LinearModel", taken: Array, inverse: Array) -> Array | None:
        """A better step, where the one taken gave birth to an arc.

        A newborn arc grows as a square root, which Newton's method overshoots from either side for ever. So fit
        residual + jacobian·step + excess·√(1 + 2·growth·(step − taken)) to the trial, and solve that.
        """
        excess = trial.residual - self.residual - self.jacobian @ taken
        growth = excess @ (trial.jacobian - self.jacobian) / (excess @ excess)
        step, answer = -inverse @ self.residual, inverse @ excess
        steepness, reach = growth @ answer, 1 + 2 * growth @ (step - taken)
        if not (steepness > 0 and reach > 0 and growth @ taken > 0.4):
            return None
        return step - answer * reach / (steepness + np.sqrt(steepness**2 + reach))


def _length(vector: Array) -> float:
    return math.sqrt(vector.dot(vector))


def _damped_inverse(sigma: Array, parts: Array, usable: Array, radius: float) -> Array:
    """Levenberg and Marquardt's σ/(σ² + μ), with the least μ that keeps the step near `radius` (Moré's iteration)."""
    kept, squares, damping = usable * sigma, np.where(usable, sigma * sigma, 1.0), 0.0
    for _ in range(30):
        damped = squares + damping
        inverse = kept / damped
        steps = np.square(inverse * parts)
        length = np.sqrt(np.add.reduce(steps))
        if length <= 1.1 * radius:
            break
        damping += (length / radius - 1) * length**2 / np.add.reduce(steps / damped)
    return inverse


def polish(equations: Equations, z: Array) -> Point:
    """Take a solution below its tolerance, for as long as Newton's steps still gain."""
    point = equations.evaluate(z, equations.basis)
    for _ in range(4):
        jacobian = point.jacobian[equations.index] * equations.weights[:, None]
        step = np.linalg.lstsq(jacobian, point.values[equations.index] * equations.weights, rcond=1e-9)[0]
        try:
            trial = equations.evaluate(point.z - equations.basis @ step, equations.basis)
        except ArithmeticError:
            break
        before, after = equations.misfit(point), equations.misfit(trial)
        point = trial if after < before else point
        if after > 0.3 * before or after < 1e-4:
            break
    return point
