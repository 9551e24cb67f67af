"""Flies one phase of a composite system with none of the solver's compiled code."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import DOP853, OdeSolution
from scipy.optimize import brentq

from lotraj.numerics.fields import Array
from lotraj.numerics.phases import CLOCK, Phase

TOLERANCE = 1e-12
MAX_STEPS = 200_000
PROBES_PER_STEP = 8
OVERRUN = 1e-4
"""How far past the end that the result claims the flight looks for it, as a fraction of the phase."""


@dataclass(frozen=True)
class PlainFlight:
    """`controls` maps each name to its breaks and its values. `motion` gives the states, then the running cost."""

    phase: Phase
    parameters: dict[str, float]
    controls: dict[str, tuple[Array, Array]]
    motion: OdeSolution

    def values(self, times: Array, side: str = "right") -> dict[str, Array]:
        """All that the phase's formulas may name. At a break, `side` picks the control before or after it."""
        held = {name: values[np.searchsorted(breaks, times, side)] for name, (breaks, values) in self.controls.items()}  # type: ignore[call-overload]
        fixed = {name: np.full(len(times), value) for name, value in self.parameters.items()}
        return fixed | held | dict(zip(self.phase.states, self.motion(times), strict=False)) | {CLOCK: times}

    def probes(self) -> Array:
        knots = np.asarray(self.motion.ts)
        return np.unique(np.linspace(knots[:-1], knots[1:], PROBES_PER_STEP + 1))


def fly_phase(
    phase: Phase, start: list[float], parameters: dict[str, float], controls: dict[str, tuple[Array, Array]], end: float
) -> PlainFlight:
    """From the states and the clock in `start` to the first zero of `until`, which should be near `end`.

    Raises ArithmeticError.
    """
    *states, first = start
    if not (np.isfinite(start).all() and first < end):
        raise ArithmeticError("its start has no value, or lies after its end")
    values, stop = dict(parameters), end + OVERRUN * (end - first + 0.01 * abs(end))

    def load(t: float, y: Array) -> dict[str, float]:
        values.update(zip(phase.states, y.tolist(), strict=False), **{CLOCK: float(t)})
        return values

    def rates(t: float, y: Array) -> list[float]:
        load(t, y)
        return [formula.evaluate(values) for formula in (*phase.rates, phase.running_cost)]

    breaks = np.unique(np.concatenate([[end, stop], *(times for times, _ in controls.values())]))
    y, knots, pieces, side = np.array([*states, 0.0]), [first], [], 0.0
    size = np.clip(np.abs(y).max() or 1.0, 1e-6, 1.0)
    for limit in breaks[(breaks > first) & (breaks <= stop)]:
        values.update({n: float(v[np.searchsorted(b, knots[-1], "right")]) for n, (b, v) in controls.items()})
        if not np.isfinite(rates(knots[-1], y)).all():
            raise ArithmeticError(f"a rate has no value at t = {knots[-1]:.7g}")
        longest = (end - first) / 64
        stepper = DOP853(
            rates, knots[-1], y, limit, longest, TOLERANCE, TOLERANCE * size, first_step=min(longest, limit - knots[-1])
        )
        while stepper.status == "running":
            if stepper.step() or len(knots) > MAX_STEPS:
                raise ArithmeticError(f"the integration stops at t = {stepper.t:.7g}")
            pieces.append(stepper.dense_output())
            times = np.linspace(knots[-1], stepper.t, PROBES_PER_STEP + 1)
            along = dict(zip(phase.states, pieces[-1](times), strict=False))
            until = phase.until.evaluate(values | along | {CLOCK: times}, np)
            # A phase may start on its end's surface, so its side is read a moment later.
            side = side or np.sign(until[1])
            if (past := np.flatnonzero(side * until[1:] < 0)).size:
                found = _zero(lambda t: phase.until.evaluate(load(t, pieces[-1](t))), *times[past[0] : past[0] + 2])
                kept = [*knots, found] if found > knots[-1] else knots
                return PlainFlight(phase, parameters, controls, OdeSolution(kept, pieces[: len(kept) - 1]))
            knots.append(stepper.t)
            y = stepper.y
    raise ArithmeticError(f"it has not ended by t = {stop:.7g}")


def _zero(function: Callable[[float], float], early: float, late: float) -> float:
    if function(early) * function(late) >= 0:
        return min(early, late, key=lambda time: abs(function(time)))
    return brentq(function, early, late, xtol=1e-300, rtol=1e-15, disp=False)
