"""The route without averaging, for few revolutions: the full model from zero costates, over several ranges."""

from functools import partial

import numpy as np

from lotraj.control.layout import Law, Row, Var
from lotraj.control.models import Model
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import successes
from lotraj.problems.indirect.engine_stages import (
    least_thrust,
    power_limited,
    sharpened,
    smoothing_for,
    switched,
    throttled,
    with_unit_primer,
    without_floor,
)
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.axes import in_steady_axes
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.search import best_free_angles, best_range
from lotraj.problems.transfer.setup import TURN, Transfer

EASY_DUTY = 0.4
KEPT = 3
"""Power-limited optima that go on to the true engine, which may rank them differently."""


def power_limited_optima(
    transfer: Transfer, duration: float, angular_range: float, delays: list[float], free_time: bool, perturbed: bool
) -> list[Extremal]:
    """Local optima near a likely range, cheapest first. With `free_time`, each range takes a duration to suit it."""
    if transfer.fixed_range is not None:
        ranges = [transfer.fixed_range]
    elif transfer.between_points:
        ranges = [angular_range + TURN * turns for turns in ((0, 1, -1, 2) if free_time else (0, 1, -1))]
    else:
        step = min(TURN / 3, angular_range / 3)
        ranges = [angular_range, angular_range + step, angular_range - step]
    starts = [transfer.start_longitude + TURN * k / 4 for k in range(1 if transfer.is_axisymmetric else 4)]
    coast = Extremal(transfer, Model(Law.POWER_LIMITED), transfer.variables()).but({Var.LOG_DURATION: np.log(duration)})
    coast = coast.perturbed() if perturbed else coast
    placed = [
        coast.but({Var.DELAY: delay}).placed(start, r)
        for delay in delays
        for r in ranges
        for start in starts[: 1 if transfer.moving else None]
    ]
    guesses = {guess.z.tobytes(): guess for guess in placed}.values()

    def from_zero(guess: Extremal) -> Extremal:
        suited = free_time and (transfer.between_points or transfer.fixed_range is not None) and not transfer.is_phased
        own = 0.95 * duration * guess.angular_range / angular_range if suited else duration
        scales = {Var.LOG_DURATION: np.log(own), Var.LOG_THRUST: np.log(max(transfer.rough_delta_v(), 1e-3) / own)}
        solve = staged("full power-limited", lambda c: with_unit_primer(power_limited(c).improved(1e-6)))
        return solve(guess.but(scales))

    found = _different(successes(from_zero, guesses))
    if found and not free_time:
        wider = staged("full power-limited", lambda e: with_unit_primer(best_free_angles(best_range(e))))
        found = _different(successes(wider, found[:1]) + found)
    return found[: KEPT + free_time * transfer.between_points]


def always_on(power: Extremal) -> Extremal:
    """The least thrust for the duration of a power-limited optimum, still with a soft floor."""
    return staged("full least thrust", lambda extremal: least_thrust(extremal).improved(1e-6))(power)


def at_true_thrust(extremal: Extremal) -> Extremal:
    """The least time, by changing the duration of a least-thrust extremal until its thrust is the engine's.

    Over a fixed range the thrust has a minimum in the duration. The least time lies on its falling side.
    """
    goal, reach = np.log(extremal.transfer.thrust), 0.4
    for _ in range(40):
        excess = extremal.z[Var.LOG_THRUST] - goal
        slope = extremal.sensitivity(Var.LOG_DURATION)[1][Row.LOG_THRUST]
        if slope < 0 and abs(excess) < 0.02 * min(1.0, slope**2):
            return without_floor(extremal.but(minimised=Var.LOG_DURATION).moved({Var.LOG_THRUST: goal}, yielding=True))
        step = float(np.clip(-excess / slope, -reach, reach)) if slope < 0 else -reach
        try:
            trial = stretched(extremal, extremal.duration * np.exp(step))
        except Stalled:
            trial = None
        if not trial and (turned := in_steady_axes(extremal)) is not extremal:
            extremal = turned
            continue
        if trial and (excess < 0 or trial.z[Var.LOG_THRUST] < extremal.z[Var.LOG_THRUST]):
            extremal = trial
        elif (reach := abs(step) / 3) < 1e-3 / (1 + extremal.angular_range):
            break
    raise Stalled("the thrust does not suffice over this angular range")


def stretched(extremal: Extremal, duration: float) -> Extremal:
    """A least-thrust extremal at a nearby duration, with a free range stretched alike."""
    goal = {Var.LOG_DURATION: np.log(duration)}
    if extremal.transfer.fixed_range is None and not extremal.transfer.between_points:
        more = extremal.angular_range * (duration / extremal.duration - 1)
        variable, sign = (Var.START_LONGITUDE, -1) if extremal.transfer.target.is_point else (Var.END_LONGITUDE, 1)
        goal[variable] = extremal.z[variable] + sign * more
    return extremal.moved(goal, steps=20).improved(1e-6)


def with_switches(always_on: Extremal) -> Extremal:
    """The least fuel, from the least thrust for the same duration. Short burns may have to grow out of longer ones."""
    thrust, weaker = always_on.transfer.thrust, always_on.thrust / EASY_DUTY
    try:
        return _switched_at(always_on, thrust)
    except Stalled:
        if thrust < 1.2 * weaker:
            raise
    extremal = _switched_at(always_on, weaker)
    for step in np.linspace(np.log(weaker), np.log(thrust), 2 + int(3 * np.log(thrust / weaker)))[1:]:
        extremal = staged("full exact switches", partial(_strengthened, log_thrust=step))(extremal)
    return extremal


def _switched_at(always_on: Extremal, thrust: float) -> Extremal:
    def smooth(extremal: Extremal) -> Extremal:
        even = throttled(extremal, thrust)
        return sharpened(even, 0.4 * smoothing_for(even))

    return staged("full exact switches", lambda e: switched(e, attempts=5))(
        staged("full smoothed switches", smooth)(always_on)
    )


def _strengthened(extremal: Extremal, log_thrust: float) -> Extremal:
    return extremal.improved(1e-6).moved({Var.LOG_THRUST: log_thrust}, yielding=True, steps=25)


def _different(extremals: list[Extremal]) -> list[Extremal]:
    ranked = sorted(extremals, key=lambda extremal: extremal.cost)
    return [e for k, e in enumerate(ranked) if k == 0 or e.cost > ranked[k - 1].cost + 1e-4]
