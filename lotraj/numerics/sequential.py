"""Fedorenko's sequential linearisation in a trust region, with a second-order finish in the same loop.

A constraint is a *group* of rows, none of which may be positive: an equality has two, and a bound along a path
has one for each point at which it could be broken. Steps are judged by the cost plus a penalty on each group's
worst row, with Fletcher's second-order correction. The penalty is steered as by Byrd, Nocedal and Waltz.
"""

import contextlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from lotraj.numerics.curvature import Curvature
from lotraj.numerics.fields import Array
from lotraj.numerics.subproblems import Model, Proposal, violations
from lotraj.numerics.unknowns import BESIDE_ZERO, Unknowns

FEASIBLE = 1e-10
STATIONARY = 1e-6
LEAST_RADIUS, GREATEST_RADIUS = 1e-11, 1e4
GREATEST_PENALTY = 1e7


class Sample(Protocol):
    """The functions at `z`. A row's name finds it in another sample. Gradients may raise ArithmeticError."""

    z: Array
    cost: float
    values: Array
    groups: np.ndarray
    names: Sequence[Hashable]

    def cost_gradient(self) -> Array: ...
    def row_gradient(self, row: int) -> Array: ...


class Descent:
    """`evaluate` takes z and a sample nearby, and may raise ArithmeticError."""

    def __init__(self, evaluate: Callable[[Array, Sample], Sample], start: Sample, unknowns: Unknowns) -> None:
        self.evaluate, self.sample, self.unknowns = evaluate, start, unknowns
        self.free, self.count = unknowns.free, int(start.groups.max(initial=-1)) + 1
        self.scales = unknowns.scales[self.free]
        self.first_slope = float(np.abs(start.cost_gradient()[self.free]) @ self.scales)
        self.multipliers: dict[Hashable, float] = {}
        self.optimality, self.curvature, self.radius = np.inf, Curvature(), 0.25
        self.obstacle: ArithmeticError | None = None
        """Why one of the last few trials could not be evaluated."""
        self.rescale()

    def rescale(self) -> None:
        """Measure the cost and each group by how much a usual step can change them."""
        sample = self.sample
        slope = float(np.abs(sample.cost_gradient()[self.free]) @ self.scales)
        self.cost_unit = max(slope, min(abs(sample.cost), self.first_slope), 1e-4 * self.first_slope) or 1.0
        self.units = np.ones(self.count)
        for group in range(self.count):
            row = int(np.argmax(np.where(sample.groups == group, sample.values, -np.inf)))
            reach = np.abs(sample.row_gradient(row)[self.free]) @ self.scales
            self.units[group] = max(reach, abs(sample.values[row])) or 1.0
        self.penalty, self.margins = 1.0, np.full(self.count, np.inf)

    def violations(self, sample: Sample | None = None) -> Array:
        sample = sample or self.sample
        return violations(sample.values, sample.groups, self.count) / self.units

    def run(self, iterations: int, second_order: bool) -> bool:
        """Returns whether a feasible stationary point was reached."""
        self.rescale()
        self.radius, calm = max(self.radius, 0.01), 0
        shape, previous = np.ones(len(self.free)), np.zeros(len(self.free))
        if second_order:
            self.curvature.begin(len(self.free))
        else:
            self.curvature.matrix = None
        for _ in range(iterations):
            self._turn_corners()
            rows = self._near(self.sample)
            model = self._model(rows, self.radius * shape)
            proposal = self._steered(model)
            self.multipliers = {self.sample.names[r]: m for r, m in zip(rows, proposal.multipliers, strict=True) if m}
            self.optimality = self.gain(self.lagrangian_gradient(self.sample))
            if self.optimality < STATIONARY and self.violations().max(initial=0.0) < FEASIBLE:
                if self._turn_corners():
                    continue
                return True
            step = proposal.step
            promised = self.penalty * (self.violations().sum() - model.violation(step)) - model.cost(step)
            if self.radius < LEAST_RADIUS or not promised > 1e-15:
                if self._turn_corners():
                    continue
                break
            try:
                ratio = self._attempt(model, rows, step, promised)
                calm += 1
                self.obstacle = self.obstacle if calm < 5 else None
            except ArithmeticError as error:
                ratio, self.obstacle, calm = -1.0, error, 0
            taken = np.abs(step / shape).max()
            if ratio < 0.2:
                self.radius = taken * (0.5 if ratio > 0 else 0.3)
            elif ratio > 0.6:
                self.radius = min(max(self.radius, 2 * taken), 30 * taken, GREATEST_RADIUS)
            if ratio > 0 and not second_order:
                # A value that swings about its optimum gets less room, and one that keeps moving gets more.
                shape *= np.where(step * previous < 0, 0.5, np.where(np.abs(step / shape) > 0.9 * taken, 1.2, 1.0))
                shape, previous = np.clip(shape, 1e-6, 1.0), step
                self.radius, shape = self.radius * shape.max(), shape / shape.max()
        return False

    def lagrangian_gradient(self, sample: Sample, among: Sample | None = None) -> Array:
        """With the last multipliers, of the rows that `among` has too."""
        total = sample.cost_gradient() / self.cost_unit
        shared = self.multipliers.keys() & (among or sample).names
        for row, name in enumerate(sample.names):
            if name in shared:
                total = total + self.multipliers[name] / self.units[sample.groups[row]] * sample.row_gradient(row)
        return total[self.free] * self.scales

    def gain(self, gradient: Array) -> float:
        """A bound on what a step of the usual size could still gain, to first order, in units of `cost_unit`."""
        sample, (low, high) = self.sample, self._room(1.0)
        slack = np.maximum(-sample.values, 0) / self.units[sample.groups]
        idle = sum(self.multipliers.get(name, 0.0) * room for name, room in zip(sample.names, slack, strict=True))
        return float(idle - np.minimum(gradient * low, gradient * high).sum())

    def gain_past_corners(self) -> float:
        """The same, without the values whose slope turns against them within a tiny step, as at a corner of |u|."""
        here = self.lagrangian_gradient(self.sample)
        for size in (1e-7, 1e-5, 1e-3):
            there = self._moved(np.clip(-size * np.sign(here), *self._room(1.0)))
            here = np.where(here * self.lagrangian_gradient(there) > 0, here, 0.0)
        return self.gain(here)

    def _turn_corners(self) -> bool:
        """Move the values that rest at their corner to its other side, where that side leads downhill."""
        z = self.sample.z
        resting = self.unknowns.at_corners(z)
        if not resting.any():
            return False
        mirrored = self.evaluate(np.where(resting, -np.copysign(BESIDE_ZERO, z), z), self.sample)
        here, there = (self.lagrangian_gradient(each) * np.sign(z[self.free]) for each in (self.sample, mirrored))
        turning = self.free[resting[self.free] & (there > STATIONARY / len(z)) & (here >= 0)]
        if len(turning):
            z = z.copy()
            z[turning] = mirrored.z[turning]
            self.sample = self.evaluate(z, self.sample)
        return bool(len(turning))

    def _attempt(self, model: Model, rows: np.ndarray, step: Array, promised: float) -> float:
        """Take the step, or its correction, if it helps. Returns the share of the promise that it kept."""
        trial, merit = self._moved(step), self._merit(self.sample)
        found = dict(zip(trial.names, trial.values / self.units[trial.groups], strict=True))
        before = self.sample.values / self.units[self.sample.groups]
        change = np.array([found.get(name, old) for name, old in zip(self.sample.names, before, strict=True)]) - before
        self.margins = 3 * violations(np.abs(change), self.sample.groups, self.count) + 1e-6
        if merit - self._merit(trial) < 0.6 * promised and len(rows):
            corrected = replace(model, values=model.values + change[rows] - model.jacobian @ step).solve(self.penalty)
            with contextlib.suppress(ArithmeticError):
                trial = min(trial, self._moved(corrected.step), key=self._merit)
        ratio = (merit - self._merit(trial)) / promised
        if ratio > 0:
            old, new = self.lagrangian_gradient(self.sample, trial), self.lagrangian_gradient(trial, self.sample)
            for row in self._near(trial):
                trial.row_gradient(row)  # A point without derivatives is no place to stand.
            self.curvature.learn((trial.z - self.sample.z)[self.free] / self.scales * (new != 0), new - old)
            self.sample = trial
        return ratio

    def _steered(self, model: Model) -> Proposal:
        """Raise the penalty until the step removes a fair share of the violation that a step can remove."""
        proposal, now = model.solve(self.penalty), self.violations().sum()
        if model.violation(proposal.step) > FEASIBLE / 10:
            bare = replace(model, gradient=np.zeros_like(model.gradient), hessian=None)
            least = model.violation(bare.solve(1.0).step)
            wanted = FEASIBLE / 10 + (least + 0.5 * (now - least) if least > FEASIBLE / 10 else 0.0)
            while model.violation(proposal.step) > wanted and self.penalty < GREATEST_PENALTY:
                self.penalty *= 4
                proposal = model.solve(self.penalty)
        if (removed := now - model.violation(proposal.step)) > FEASIBLE / 10:
            self.penalty = min(max(self.penalty, 1.5 * model.cost(proposal.step) / removed), GREATEST_PENALTY)
        return proposal

    def _near(self, sample: Sample) -> np.ndarray:
        """The rows that the next step could make the worst of their group, and always the worst itself."""
        values, worst = sample.values / self.units[sample.groups], np.full(self.count, -np.inf)
        np.maximum.at(worst, sample.groups, values)
        few = np.bincount(sample.groups, minlength=self.count) <= 2
        return np.flatnonzero(few[sample.groups] | (values >= np.minimum(worst, -self.margins)[sample.groups]))

    def _model(self, rows: np.ndarray, limits: Array) -> Model:
        sample = self.sample
        groups, gradient = sample.groups[rows], sample.cost_gradient()[self.free] * self.scales / self.cost_unit
        jacobian = np.array([sample.row_gradient(row)[self.free] for row in rows]).reshape(-1, len(self.free))
        values, jacobian = sample.values[rows] / self.units[groups], jacobian * self.scales / self.units[groups, None]
        return Model(gradient, values, jacobian, groups, self.count, *self._room(limits), self.curvature.matrix)

    def _room(self, limits: Array | float) -> tuple[Array, Array]:
        low, high = ((bound - self.sample.z)[self.free] / self.scales for bound in self.unknowns.bounds(self.sample.z))
        return np.maximum(low, -limits), np.minimum(high, limits)

    def _moved(self, step: Array) -> Sample:
        z = self.sample.z.copy()
        z[self.free] += step * self.scales
        return self.evaluate(np.clip(z, *self.unknowns.bounds(self.sample.z)), self.sample)

    def _merit(self, sample: Sample) -> float:
        return sample.cost / self.cost_unit + self.penalty * float(self.violations(sample).sum())
