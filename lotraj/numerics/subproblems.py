"""The linear and the quadratic program of one step of `sequential`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lotraj.numerics.fields import Array

INTERIOR_ITERATIONS = 50


class Proposal(NamedTuple):
    step: Array
    multipliers: Array


def violations(values: Array, groups: np.ndarray, count: int) -> Array:
    """How far the worst row of each group lies above zero."""
    worst = np.zeros(count)
    np.maximum.at(worst, groups, values)
    return worst


@dataclass(frozen=True)
class Model:
    """Minimise gradient·d + d·hessian·d/2 + penalty·Σ violations(values + jacobian·d), with low ≤ d ≤ high."""

    gradient: Array
    values: Array
    jacobian: Array
    groups: np.ndarray
    count: int
    low: Array
    high: Array
    hessian: Array | None = None

    def cost(self, step: Array) -> float:
        return float(self.gradient @ step + (0.0 if self.hessian is None else step @ self.hessian @ step / 2))

    def violation(self, step: Array) -> float:
        return float(violations(self.values + self.jacobian @ step, self.groups, self.count).sum())

    def solve(self, penalty: float) -> Proposal:
        """Raises ArithmeticError. Sizes are brought near 1, so that the solvers' tolerances are relative ones."""
        widths = np.maximum(np.maximum(self.high, -self.low), 1e-300)
        unit = float(widths.max())
        # The part of a violation that no step can remove would only swamp the rest.
        reach = np.abs(self.jacobian) @ widths
        fixed = violations(self.values - reach, self.groups, self.count)
        limits = np.minimum(fixed[self.groups] - self.values, 2 * reach + unit) / unit
        matrix = np.hstack([self.jacobian * (widths / unit), -np.eye(self.count)[self.groups]])
        cost = np.append(self.gradient * (widths / unit), np.full(self.count, penalty))
        low = np.append(self.low / widths, np.zeros(self.count))
        high = np.append(self.high / widths, np.full(self.count, np.inf))
        gain = float(len(widths))
        if self.hessian is None:
            found, multipliers = _linear(gain * cost, matrix, limits, low, high)
            found[(cost == 0) & ~matrix.any(axis=0)] = 0.0  # What has no effect would go to any corner.
        else:
            hessian = np.pad(self.hessian * np.outer(widths, widths * (gain / unit)), (0, self.count))
            found, multipliers = _quadratic(hessian, gain * cost, matrix, limits, low, high)
        return Proposal(np.clip(found[: len(widths)] * widths, self.low, self.high), multipliers / gain)


def _linear(cost: Array, matrix: Array, limits: Array, low: Array, high: Array) -> tuple[Array, Array]:
    from scipy.optimize import linprog

    options = {"presolve": False, "primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-9}
    for settings in (options, {}):
        found = linprog(cost, matrix, limits, bounds=np.column_stack([low, high]), method="highs", options=settings)
        if found.success:
            return found.x, -found.ineqlin.marginals
    raise ArithmeticError(f"HiGHS could not solve a linear program: {found.message}")


def _quadratic(
    hessian: Array, cost: Array, matrix: Array, limits: Array, low: Array, high: Array
) -> tuple[Array, Array]:
    """Mehrotra's interior-point method. With LAPACK's Cholesky it is several times quicker than HiGHS on dense data."""
    from scipy.linalg import cho_factor, cho_solve

    rows, size = matrix.shape
    capped = np.flatnonzero(np.isfinite(high))

    def apply(x: Array) -> Array:
        return np.concatenate([matrix @ x, -x, x[capped]])

    def collect(y: Array, of_lower: float = -1.0) -> Array:
        return of_lower * y[rows : rows + size] + np.bincount(capped, y[rows + size :], size)

    def reach(values: Array, change: Array) -> float:
        return 1 / max(1.0, float(np.max(-change / values)))

    x, bounds = np.zeros(size), np.concatenate([limits, -low, high[capped]])
    slack, dual = np.maximum(bounds, 1.0), np.ones(len(bounds))
    dual[rows : rows + size] += np.maximum(cost, 0.0)
    for _ in range(INTERIOR_ITERATIONS):
        slope = hessian @ x + cost + matrix.T @ dual[:rows] + collect(dual)
        miss, gap = apply(x) + slack - bounds, slack @ dual / len(dual)
        if gap < 1e-13 and np.abs(miss).max() < 1e-12:
            break
        weights = dual / slack
        normal = hessian + (matrix.T * weights[:rows]) @ matrix
        normal.flat[:: size + 1] = normal.diagonal() * (1 + 1e-14) + collect(weights, 1.0)
        try:
            factor = cho_factor(normal.T, lower=True, overwrite_a=True)
        except (np.linalg.LinAlgError, ValueError):
            break
        product = slack * dual
        for is_corrector in (False, True):
            pull = weights * miss - product / slack
            dx = cho_solve(factor, -slope - matrix.T @ pull[:rows] - collect(pull), check_finite=False)
            ds, dy = -miss - apply(dx), pull + weights * apply(dx)
            length = min(reach(slack, ds), reach(dual, dy))
            if not is_corrector:
                product += ds * dy - gap * ((slack + length * ds) @ (dual + length * dy) / len(dual) / gap) ** 3
        x, slack, dual = x + 0.995 * length * dx, slack + 0.995 * length * ds, dual + 0.995 * length * dy
    # An interior point only nears the bounds that hold it.
    x = np.where(x - low < 1e-10, low, np.where(high - x < 1e-10, high, x))
    return x, np.where(dual[:rows] > 1e-9, dual[:rows], 0.0)
