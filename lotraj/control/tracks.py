"""The elements of a coasting object as a function of time, with the two derivatives that the end conditions need."""

import bisect
import functools
from collections.abc import Callable
from typing import Protocol

import numpy as np

from lotraj.control.layout import ELEMENTS, Param, Y
from lotraj.control.models import Model
from lotraj.numerics.fields import Array
from lotraj.numerics.ode import Accuracy, IntegrationError, Path, trace

_NODES = np.cos(np.pi * np.arange(7, -1, -1) / 7) / 2 + 0.5
"""Chebyshev's points on [0, 1], ends included so that neighbouring pieces meet."""
PIECES_KEPT = 1000


class Track(Protocol):
    def __call__(self, time: float) -> Array:
        """Rows of p, ex, ey, ix, iy and the unwrapped longitude: values, rates, and rates of the rates."""


class Coasting:
    """An object under a model's own equations with zero costates, integrated only as far as it is asked for."""

    def __init__(self, model: Model, elements: Array, horizon: float) -> None:
        self.model, self.system, self.horizon = model, model.system(), horizon
        self.y, self.p = np.zeros(len(Y)), np.zeros(len(Param))
        self.y[ELEMENTS], self.y[Y.PSI_SPENT] = elements[ELEMENTS], -1.0
        self.p[[Param.STRENGTH, Param.TESSERALS, Param.ARC_END]] = 1.0, 1.0, 2 * np.pi
        self.x = 0.0 if model.averaged else float(elements[Y.CLOCK])
        self.y[Y.CLOCK] = elements[Y.CLOCK] - self.x
        self.stretches: list[tuple[Array, Path]] = []
        self.piece = functools.lru_cache(PIECES_KEPT)(self._piece)

    def __call__(self, time: float) -> Array:
        if not time <= self.horizon:
            raise IntegrationError("the flight would last far longer than expected")
        while not self.stretches or self.stretches[-1][0][-1] < time:
            self._extend()
        stretch = bisect.bisect_left(self.stretches, time, key=lambda stretch: stretch[0][-1])
        return self.piece(stretch, max(bisect.bisect_left(self.stretches[stretch][0], time) - 1, 0))(time)

    def _piece(self, stretch: int, step: int) -> Track:
        path = self.stretches[stretch][1]
        start, end = path.steps[step, :2]
        x = start + _NODES * (end - start)
        y = path(x, np.full(len(x), step))
        if not self.model.averaged:
            x, y[:, Y.CLOCK] = y[:, Y.CLOCK].copy(), x
        return _polynomial(x, y[:, : Y.SPENT])

    def _extend(self) -> None:
        length = 30.0 * 1.3 ** min(len(self.stretches), 15)
        # Short steps keep the elements close to polynomials in time, whatever the eccentricity.
        accuracy = Accuracy(0.0, 1e-12 if self.model.averaged else 1e-14, np.inf if self.model.averaged else 0.08)
        path = trace(self.system, np.array([self.x, self.x + length]), self.y, self.p[None], accuracy)
        ends = path(path.breaks)
        self.x, self.y = self.x + length, ends[-1]
        self.stretches.append((path.breaks if self.model.averaged else ends[:, Y.CLOCK], path))


class Tabulated:
    """An object whose elements are known at any times up to `horizon`, and are smooth over pieces `step` long."""

    def __init__(self, elements_at: Callable[[Array], Array], step: float, horizon: float) -> None:
        self.elements_at, self.horizon = elements_at, horizon
        self.breaks = np.linspace(0.0, horizon, int(horizon / step) + 2)
        self.longitudes = np.unwrap(elements_at(self.breaks)[:, Y.CLOCK])
        self.piece = functools.lru_cache(PIECES_KEPT)(self._piece)

    def __call__(self, time: float) -> Array:
        if not time <= self.horizon:
            raise IntegrationError("the flight would leave the ephemeris, or last far longer than expected")
        return self.piece(max(bisect.bisect_left(self.breaks, time) - 1, 0))(time)

    def _piece(self, piece: int) -> Track:
        times = self.breaks[piece] + _NODES * (self.breaks[piece + 1] - self.breaks[piece])
        elements = self.elements_at(times)
        elements[:, Y.CLOCK] = np.unwrap([self.longitudes[piece], *elements[:, Y.CLOCK]])[1:]
        return _polynomial(times, elements)


def _polynomial(times: Array, elements: Array) -> Track:
    """The one through the samples."""
    middle, half, powers = (times[-1] + times[0]) / 2, (times[-1] - times[0]) / 2, np.arange(len(times))
    values = np.linalg.solve(((times - middle) / half)[:, None] ** powers, elements - elements[0])
    values[0] += elements[0]
    derivative = np.diag(powers[1:], 1) / half
    series = np.array([values, derivative @ values, derivative @ derivative @ values])
    return lambda time: ((time - middle) / half) ** powers @ series
