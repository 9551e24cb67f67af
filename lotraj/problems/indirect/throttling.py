"""First guesses at a power-limited flight that keeps a budget of failures, from the one that ignores them."""

import numpy as np

from lotraj.control.layout import Law, Seen, Var
from lotraj.control.terms import Extra
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.counting import rates_along
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.pricing import budget, chooses

TIE_BIAS = 0.1


def throttled_back(free: E) -> E:
    """For an exponent above 1: the same costates, the price that then keeps the budget, and a gain to make up."""
    z, survey = free.z, free.survey()
    n, dt, worth = z[Extra.EXPONENT], survey.dt, (survey.seen[:, Seen.ACCELERATION] / free.thrust) ** 2 / 2
    full, idle = (
        rate * free.problem.units.time_days / z[Extra.FAILURE_UNIT] for rate in rates_along(free, survey).values()
    )
    wanted, wear = max(budget(free) / z[Extra.FAILURE_UNIT], 0.3), np.maximum(full - idle, 1e-300)
    if chooses(free) or idle @ dt > 0.7 * wanted:
        raise Stalled("there is no plain budget to aim at")
    low, high = 1e-6, 1e6
    for _ in range(40):
        price = np.sqrt(low * high)
        power = np.minimum(worth / (n * price * z[Extra.TIME_SCALE] * wear), 1.0) ** (1 / (n - 1))
        low, high = (price, high) if (idle + wear * power**n) @ dt > wanted else (low, price)
    gain = z[Var.LOG_THRUST] + np.log(worth @ dt / (power * worth @ dt))
    return free.but({Var.LOG_THRUST: gain, Extra.PRICE: price, Extra.BUDGET: wanted}, holds_reliability=True).corrected(
        10
    )


def evenly_interrupted(free: E) -> E:
    """Where |A| is constant: the same slow motion from a stronger engine, which a bias switches on and off."""
    z, (_, seen, dt) = free.z, free.survey()
    wear = (z[Extra.FAILURE_RATE] - z[Extra.IDLE_RATE]) * free.duration
    wanted = 1 - (1 - min(budget(free) / z[Extra.FAILURE_UNIT], 1 - wear / 3 if chooses(free) else 1)) / wear
    duty = float(np.clip(wanted, 0.25, 0.85))
    threshold = np.average(seen[:, Seen.SWITCHING], weights=dt) + TIE_BIAS * np.cos(np.pi * duty)
    guess: dict[int, float] = {Var.LOG_THRUST: z[Var.LOG_THRUST] - np.log(duty)}
    guess |= {Extra.PRICE: threshold / wear, Extra.BUDGET: 1 - wear * (1 - duty)}
    return biased(free.but(guess, holds_reliability=True), TIE_BIAS, duty).solved(yielding=True, steps=10)


def biased(extremal: E, bias: float, duty: float = 1.0) -> E:
    """A guess with a bias in its switching function, under which the engine runs for the share `duty` of the time."""
    if extremal.model.terms.motion != "orbit" or extremal.model.law is not Law.POWER_LIMITED:
        return extremal.but({Var.BIAS: bias})
    # ψ_L makes up for the engine's term of H, which now comes and goes. Its mean must stay as it was.
    launch, angle = extremal.shooting.launch(extremal.z), np.pi * duty
    rate = extremal.model.observe(np.array(launch.span[:1]), launch.y, launch.p)[0, Seen.LONGITUDE_RATE]
    excess = max(np.cos(2 * launch.span[0]) - np.cos(angle), 0) - (np.sin(angle) / np.pi - duty * np.cos(angle))
    return extremal.but({Var.BIAS: bias, Var.PSI_L: extremal.z[Var.PSI_L] - extremal.thrust * bias * excess / rate})


def spread(free: E) -> float:
    """Of the switching function over the flight, relative to its mean."""
    _, seen, dt = free.survey()
    worth = seen[:, Seen.SWITCHING]
    return float(np.sqrt(np.cov(worth, aweights=dt)) / abs(np.average(worth, weights=dt)))
