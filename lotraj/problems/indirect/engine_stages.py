"""The links from one engine to the next, for the averaged and the full model alike.

Zero costates start the power-limited engine. That one turns into an engine that is always on, whose least thrust
says whether a duration suffices. The true thrust, throttled evenly, then sharpens into switches.
"""

import numpy as np

from lotraj.control.layout import Law, Row, Var
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.extremal import E

LIKE_POWER_LIMITED = (3.0, 40.0)
"""Floors so far above |A| ≈ 1 that the thrust is nearly proportional to A. A sharply peaked |A| needs the second."""
SOFT_FLOOR = 0.03
"""The floor that a quadrature of a few dozen nodes needs where A passes through zero."""
NO_FLOOR = 1e-8
ROUNDING_FLOOR = 3e-5
"""Where A passes right through zero the thrust turns over at once, and without this floor the shots are noisy."""


def power_limited(coast: E) -> E:
    """Solve from zero costates. The result has a primer vector whose root mean square is 1."""
    guess = coast.under(Law.POWER_LIMITED).scaled(0.0).but({Var.PSI_SPENT: -1.0, Var.LOG_NORM: 0.0})
    # The linear problem tells the size of the costates, and the engine's gain is chosen to make that 1.
    equations = guess.equations()
    point = guess.shooting(guess.z, equations.basis)
    linear = np.linalg.lstsq(point.jacobian[equations.rows], point.values[equations.rows], rcond=1e-11)[0]
    guess = guess.but({Var.LOG_THRUST: guess.z[Var.LOG_THRUST] + np.log(np.linalg.norm(linear) + 1e-12)})
    return with_unit_primer(guess.moved({}))


def with_unit_primer(extremal: E) -> E:
    """The same power-limited path, with gain and costates traded so that the root mean square of A is 1."""
    rms = np.sqrt(2 * extremal.values[Row.SPENT] / (extremal.thrust * extremal.duration))
    if not 0 < rms < np.inf:
        raise Stalled("the engine has nothing to do")
    guess = extremal.scaled(1 / rms).but({Var.PSI_SPENT: -1.0, Var.LOG_THRUST: np.log(extremal.thrust * rms)})
    # A soft floor does not scale with the costates, so that path changes.
    return guess.solved() if guess.model.terms.floor else guess.corrected()


def least_thrust(power: E) -> E:
    """The engine that is always on, over the duration of a power-limited extremal."""

    def from_floor(floor: float) -> E:
        thrust = power.thrust * np.hypot(1, floor)
        start = {Var.LOG_THRUST: np.log(thrust), Var.LOG_FLOOR: np.log(floor), Var.FLOW: 0.0, Var.PSI_SPENT: 0.0}
        guess = power.under(Law.ALWAYS_ON).but(start, minimised=Var.LOG_THRUST).scaled(1.0)
        if floor > LIKE_POWER_LIMITED[0]:
            guess = guess.moved({Var.LOG_FLOOR: 0.0})
        return guess.moved({Var.LOG_FLOOR: np.log(SOFT_FLOOR), Var.FLOW: power.problem.flow})

    return first_success(from_floor, LIKE_POWER_LIMITED)


def without_floor(extremal: E) -> E:
    goal = {Var.LOG_FLOOR: np.log(NO_FLOOR)}
    try:
        return extremal.but(goal).corrected()
    except ArithmeticError:
        return extremal.moved({Var.LOG_FLOOR: np.log(1e-4)}, steps=25).but(goal).corrected()


def throttled(always_on: E, thrust: float) -> E:
    """A stronger engine on nearly the same path, with a switch so smooth that its throttle is nearly even."""
    duty = always_on.thrust / thrust
    if not duty < 1:
        raise Stalled("the thrust does not suffice")
    switching = (2 * duty - 1) / (2 * np.sqrt(duty * (1 - duty)))
    start = {Var.LOG_THRUST: np.log(thrust), Var.LOG_SMOOTHING: 0.0, Var.PSI_SPENT: switching - 1}
    return always_on.under(Law.SMOOTHED).but(start).scaled(1.0).moved({})


def without_bias(extremal: E) -> E:
    """With as little bias as still converges. What is left bounds the relative loss in Δv by twice its size."""
    factor = 0.3
    for _ in range(25):
        bias = extremal.z[Var.BIAS] * factor
        try:
            extremal = extremal.moved({Var.BIAS: bias if bias > 1e-6 else 0.0}, yielding=True, steps=3)
        except ArithmeticError:
            factor = np.sqrt(factor)
        if factor > 0.8 or not extremal.z[Var.BIAS]:
            break
    return extremal


def smoothing_for(extremal: E) -> float:
    """A width that leaves the arcs distinct. Short arcs lie just under the peaks of |A|, and need a narrow one."""
    duty = extremal.values[Row.SPENT] / (extremal.thrust * extremal.duration)
    return float(0.05 * min(1.0, 3 * duty) ** 2)


def sharpened(smoothed: E, width: float) -> E:
    return smoothed.moved({Var.LOG_SMOOTHING: np.log(width)})


def switched(smoothed: E, attempts: int = 4) -> E:
    """Exact switches. Where Newton's method cannot reach them, narrow the smoothing and try again."""
    for attempt in range(1, attempts + 1):
        try:
            exact = _unsmoothed(smoothed).but({Var.LOG_FLOOR: np.log(NO_FLOOR)})
            return exact.corrected(20)
        except Stalled:
            if attempt == attempts:
                raise
        except ArithmeticError:
            pass
        narrower = {Var.LOG_SMOOTHING: smoothed.z[Var.LOG_SMOOTHING] - np.log(4)}
        narrower[Var.LOG_FLOOR] = min(smoothed.z[Var.LOG_FLOOR], narrower[Var.LOG_SMOOTHING])
        smoothed = smoothed.under(smoothed.model.law, nodes=min(2 * smoothed.model.nodes, 512)).moved(
            narrower, steps=25
        )
    raise Stalled("the switches could not be made exact")


def made_exact(soft: E) -> E:
    """The true engine, from the soft one of any law."""
    if soft.model.law is Law.SMOOTHED or soft.model.terms.smooth:
        return switched(soft, attempts=8)
    return without_floor(soft) if soft.model.law is Law.ALWAYS_ON else soft


def _unsmoothed(smoothed: E) -> E:
    if smoothed.model.terms.smooth:
        return smoothed.with_terms(smooth=False).under(smoothed.model.law, nodes=24)
    return smoothed.under(Law.SWITCHED, nodes=24)
