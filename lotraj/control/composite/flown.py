"""A flight of a composite system, and what can be read from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotraj.control.composite.compiled import CompiledPhase, CompiledSystem, Probe
from lotraj.numerics.abi import DENSE_TERMS, Step
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Path

Steps = np.ndarray
"""Numbers of a path's steps."""

SAMPLES_PER_STEP = 4
PEAK_ITERATIONS = 6


@dataclass(frozen=True)
class FlownPhase:
    """Each step of `path` lies in one of the schedule's `pieces`, and has its row of `inputs`."""

    code: CompiledPhase
    origin: Array
    """The arguments of its start."""
    path: Path
    pieces: Steps
    inputs: Array

    @property
    def span(self) -> tuple[float, float]:
        return float(self.path.steps[0, Step.START]), float(self.path.steps[-1, Step.END])

    @property
    def last_step(self) -> int:
        return len(self.pieces) - 1

    def arguments(self, times: Array, steps: Steps) -> Array:
        return np.column_stack([self.path(times, steps)[:, : self.code.size], times, self.inputs[steps]])

    @cached_property
    def first(self) -> Array:
        return self.arguments(np.array(self.span[:1]), np.array([0]))[0]

    @cached_property
    def last(self) -> Array:
        return self.arguments(np.array(self.span[1:]), np.array([self.last_step]))[0]

    @cached_property
    def cost(self) -> float:
        integral = self.path(np.array(self.span[1:]), np.array([self.last_step]))[0, self.code.size]
        return float(integral + self.code.end(self.last)[0])

    @cached_property
    def backward_table(self) -> Array:
        """The parameters of the adjoint kernel, from the last step to the first."""
        steps = self.path.steps
        terms = steps[:, len(Step) :].reshape(len(steps), DENSE_TERMS, -1)[:, :, : self.code.size]
        columns = [np.ones(len(steps)), steps[:, Step.START], steps[:, Step.LENGTH], terms.reshape(len(steps), -1)]
        return np.column_stack([*columns, self.inputs])[::-1].copy()

    def samples(self) -> tuple[Array, Steps]:
        """Times that divide each step, both its ends included: a row for each step."""
        steps = self.path.steps
        times = np.linspace(steps[:, Step.START], steps[:, Step.END], SAMPLES_PER_STEP + 1, axis=1)
        return times, np.broadcast_to(np.arange(len(steps))[:, None], times.shape)

    def watch(self, probe: Probe, column: int, times: Array, steps: Steps) -> tuple[Array, Array]:
        """One formula of a probe, and its slope along the flight."""
        arguments, size = self.arguments(times.ravel(), steps.ravel()), self.code.size
        values, jacobian = probe.linearised(arguments)
        slopes = np.vecdot(jacobian[:, column, :size], self.code.rates(arguments)[:, :size]) + jacobian[:, column, size]
        return values[:, column].reshape(times.shape), slopes.reshape(times.shape)

    def peaks(self, probe: Probe, column: int, sign: float) -> tuple[Array, Steps]:
        """Where `sign` times the formula has a smooth local maximum, by false position on its slope."""
        times, steps = self.samples()
        slopes = sign * self.watch(probe, column, times, steps)[1]
        found = (slopes[:, :-1] > 0) & (slopes[:, 1:] <= 0)
        early, late, steps = times[:, :-1][found], times[:, 1:][found], steps[:, 1:][found]
        rising, falling = slopes[:, :-1][found], slopes[:, 1:][found]
        middle = early
        for _ in range(PEAK_ITERATIONS if len(steps) else 0):
            middle = early + (late - early) * rising / (rising - falling)
            slope = sign * self.watch(probe, column, middle, steps)[1]
            up = slope > 0
            early, rising = np.where(up, middle, early), np.where(up, slope, rising)
            late, falling = np.where(up, late, middle), np.where(up, falling, slope)
        return middle, steps


@dataclass(frozen=True)
class Flight:
    code: CompiledSystem
    z: Array
    phases: list[FlownPhase]

    @property
    def cost(self) -> float:
        return sum(phase.cost for phase in self.phases)
