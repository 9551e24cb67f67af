"""The least time under a bound on the failures: the first duration at which the fewest failures keep to it.

A fixed duration has all the routes of the least fuel, and the search among its optima. Where the rates are constant,
that flight also has the fewest failures. Otherwise a homotopy shifts the price from the fuel to the failures.
"""

import contextlib
import logging
from typing import Generic, NamedTuple

import numpy as np

from lotraj.control.layout import Law, Row, Var
from lotraj.control.terms import Extra
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.aids import Aids
from lotraj.problems.indirect.counting import with_failure_rate
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.pricing import (
    FEW_STALLS,
    Unreached,
    budget,
    failures,
    holding,
    out_of_reach,
    walked,
    yield_of,
)

log = logging.getLogger("lotraj")

# A stretch is the logarithm of a duration over that of the fastest flight.
DOUBLING = float(np.log(2))
FIRST_STRETCH, TELLING_STRETCH, LONGEST_STRETCH = 0.1, 2 * DOUBLING, 7 * DOUBLING
NEAR = (0.2, 0.05)
"""How much shorter, and how much longer, the continuation in the budget may make a flight."""
LEVEL = 0.02
"""A doubling that lowers the logarithm of the failures by less shows that they are near their least."""
OTHER_FAMILIES = 0.015
"""What a family of transfers that was not found may save. A bound that near is not called infeasible."""
TRIALS, STALLS = 24, 4


class _Trial(NamedTuple):
    stretch: float
    lack: float
    """The logarithm of the failures over their budget."""
    fall: float
    """Its slope by the stretch, with the sign reversed."""


def slowed(fastest: E, aids: Aids[E]) -> E:
    return _Search(fastest, aids).run()


class _Search(Generic[E]):
    def __init__(self, fastest: E, aids: Aids[E]) -> None:
        self.fastest, self.aids, self.budget = fastest, aids, budget(fastest)
        self.trials = [_Trial(0.0, float(np.log(failures(fastest) / self.budget)), np.inf)]

    def run(self) -> E:
        stretch, roughly, stalls = FIRST_STRETCH, True, 0
        for _ in range(TRIALS):
            try:
                flight = self._safest(stretch, roughly)
            except ArithmeticError as error:
                log.debug("the fewest failures stalled at a stretch of %.3g: %s", stretch, error)
                if (stalls := stalls + 1) == STALLS:
                    break
                below = max(trial.stretch for trial in self.trials if trial.stretch < stretch)
                stretch = below + (stretch - below) * (0.6 if stalls % 2 else 2.2)
                continue
            trial = _Trial(stretch, float(np.log(failures(flight) / self.budget)), yield_of(flight))
            log.debug("%s", trial)
            if -NEAR[0] * trial.fall < trial.lack < NEAR[1] * trial.fall:
                with contextlib.suppress(ArithmeticError), self.aids.allowance(flight):
                    flight = walked(flight, stalls=FEW_STALLS)
                    if not flight.model.averaged:
                        return flight
                    with contextlib.suppress(ArithmeticError), self.aids.allowance(self.fastest):
                        return walked(self.aids.full(flight))
                    # What was learnt of the averaged flights may be a little off.
                    stretch = float(np.log(flight.duration / self.fastest.duration))
                    roughly, self.trials = False, self.trials[:1]
                    continue
            self.trials = sorted([*self.trials, trial])
            stretch = self._next()
        raise Unreached(self._least())

    def _safest(self, stretch: float, roughly: bool) -> E:
        """The fewest failures in a given time, as the least time for those failures."""
        frugal = self.aids.least_fuel(self.fastest, self.fastest.duration * np.exp(stretch), roughly)
        counted = with_failure_rate(frugal, self.fastest.z[Extra.FAILURE_UNIT] * np.exp(stretch))
        counted = counted.with_terms(smooth=frugal.model.law is Law.SMOOTHED).under(Law.ALWAYS_ON)
        if counted.model.terms.has_constant_rates:
            safest = _repriced(counted, frugal)
        else:  # The price is the unknown in place of the duration, until the propellant has none.
            with self.aids.allowance(counted):
                safest = counted.but(minimised=Extra.PRICE).moved({}, yielding=True, steps=40)
        if not safest.z[Extra.PRICE] > 0:
            raise Stalled("the failures have no price")
        return holding(safest.but(minimised=Var.LOG_DURATION))

    def _next(self) -> float:
        trials = self.trials
        if above := next((k for k, trial in enumerate(trials) if trial.lack < 0), None):
            return _crossing(trials[above - 1], trials[above])
        before, last = trials[-2:]
        fall = (before.lack - last.lack) * DOUBLING / (last.stretch - before.stretch)
        if last.stretch < TELLING_STRETCH or fall > min(LEVEL, last.lack / 2):
            if last.stretch > LONGEST_STRETCH:
                raise Unreached(self._least())
            reach = 1.3 * last.lack / last.fall if last.fall > 0 else DOUBLING
            return last.stretch + min(reach, DOUBLING)
        k = int(np.argmin([trial.lack for trial in trials]))
        best, gain = trials[k], max(fall, 0.0) / 3  # The losses of finite burns fall as the square of the duration.
        if best is not last:
            stretch, bound = _dip(*(trials[k : k + 2] if best.fall > 0 else trials[k - 1 : k + 1]))
            if best.lack - bound > min(3e-3, best.lack) and len(trials) < TRIALS / 2:
                return stretch
            gain = 0.0
        if best.lack - gain < OTHER_FAMILIES and self.fastest.model.terms.motion == "orbit":
            raise Unreached(self._least())
        is_exact = best.lack > trials[0].lack - 1e-6
        longest = self.fastest.duration * np.exp(last.stretch)
        raise out_of_reach(self.fastest, self._least() * np.exp(-gain), is_exact, longest)

    def _least(self) -> float:
        return float(self.budget * np.exp(min(trial.lack for trial in self.trials)))


def _repriced(counted: E, frugal: E) -> E:
    """The same flight, with the final price of the propellant laid on the running time that goes with it."""
    z, values = counted.z, frugal.values
    worth = -values[Row.PSI_SPENT] * np.exp(values[Row.SPENT] * z[Var.FLOW])
    price = worth / (z[Extra.TIME_SCALE] * (z[Extra.FAILURE_RATE] - z[Extra.IDLE_RATE]))
    return counted.but({Extra.PRICE: price, Var.PSI_SPENT: z[Var.PSI_SPENT] + worth}, minimised=Extra.PRICE).corrected()


def _crossing(low: _Trial, high: _Trial) -> float:
    """Newton's step from the nearer side, or else the secant. The failures first fall as the root of the stretch."""
    first, last = np.sqrt([low.stretch, high.stretch])
    if high.stretch - low.stretch < 1e-3 * high.stretch:
        raise Stalled("the failures jump over their budget")
    for near in sorted((low, high), key=lambda trial: abs(trial.lack)):
        if 0 < near.fall < np.inf:
            root = np.sqrt(near.stretch) + near.lack / near.fall / np.sqrt(near.stretch) / 2
            if first < root < last:
                return float(root**2)
    return float((first + (last - first) * np.clip(low.lack / (low.lack - high.lack), 0.1, 0.9)) ** 2)


def _dip(low: _Trial, high: _Trial) -> tuple[float, float]:
    """Where to look for the least between two trials, and how low it may be by their tangents."""
    width = high.stretch - low.stretch
    if low.fall == np.inf:
        return low.stretch + width / 3, high.lack + min(high.fall, 0.0) * width
    if not low.fall > high.fall:
        return low.stretch + width / 2, min(low.lack, high.lack)
    meeting = np.clip((low.lack - high.lack - high.fall * width) / (low.fall - high.fall), 0.1 * width, 0.9 * width)
    return float(low.stretch + meeting), float(low.lack - low.fall * meeting)
