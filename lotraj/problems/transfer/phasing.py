"""Meeting an object: the dates of departure and the whole turns that are worth a try."""

import numpy as np

from lotraj.control.layout import Var, Y
from lotraj.problems.transfer.estimates import precession
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.setup import TURN, Transfer

MOST_DELAYS = 16
DELAY_STEP = 0.8
"""Radians by which the geometry may change from one trial departure to the next."""


def trial_delays(transfer: Transfer, averaged: bool) -> list[float]:
    """Spread over the window. An averaged flight sees only how the two objects move against each other."""
    rates = [(transfer.units.length_km / end.a_km) ** 1.5 for end, _ in transfer.ends]
    rate = max(rates[side] for side in transfer.moving or (0,))
    if averaged:
        turning = [precession(transfer.mission, end) * np.cos(end.i) for end, _ in transfer.ends]
        apart = turning[0] - turning[1] * transfer.is_phased
        # Objects that lap each other many times on the way can be brought into phase for next to nothing.
        lapping = abs(rates[0] - rates[1])
        phase_matters = transfer.is_phased and lapping * transfer.rough_duration() < 10 * TURN
        rate = lapping * phase_matters + 3 * abs(apart) * transfer.units.time_days
    first, last = transfer.window
    return np.linspace(first, last, int(min(1 + (last - first) * rate / DELAY_STEP, MOST_DELAYS))).tolist()


def delays_near(transfer: Transfer, delay: float) -> list[float]:
    """All around one period. Averaging tells the best day to leave on, but not the best place in the revolution."""
    first, last = transfer.window
    reach = transfer.start_period / 3
    middle = np.clip(delay, first + reach, last - reach) if last - first > 2 * reach else (first + last) / 2
    return sorted(set(np.clip(middle + reach * np.arange(-1, 2), first, last).tolist()))


def coasting_range(coast: Extremal) -> float:
    """The mean of the angles that the two objects travel during the flight."""
    delay, tracks = coast.z[Var.DELAY], coast.shooting.tracks.values()
    return float(np.mean([(track(delay + coast.duration) - track(delay))[0, Y.CLOCK] for _, track in tracks]))


def meetings(extremal: Extremal, natural_range: float) -> list[Extremal]:
    """Guesses that meet the target after the whole turns on either side of a range, the nearer first."""
    nearest = extremal.placed(0.0, natural_range).but(holds_range=True)
    if extremal.transfer.mission.revolutions is not None:
        return [nearest]
    gap = natural_range - (nearest.longitudes[1] - nearest.longitudes[0])
    other = nearest.but({Var.END_LONGITUDE: nearest.z[Var.END_LONGITUDE] + np.copysign(TURN, gap)})
    return [nearest, other] if other.longitudes[1] > other.longitudes[0] else [nearest]


def holding_range(family: Extremal, angular_range: float, steps: int = 60) -> Extremal:
    """The extremal that covers a given range, at the price of a constant ψ_L."""
    origin = family.z[Var.END_LONGITUDE] - (family.longitudes[1] - family.longitudes[0])
    natural = family.but({Var.END_LONGITUDE: origin + family.angular_range}, holds_range=True).solved()
    return natural.moved({Var.END_LONGITUDE: origin + angular_range}, steps=steps)
