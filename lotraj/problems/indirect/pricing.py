"""Trading the cost for reliability: raise the price of a failure until the failures start to fall, then walk down
their budget, with the price as an unknown."""

from typing import Any

import numpy as np

from lotraj.control.layout import Law, Row, Var
from lotraj.control.terms import Extra, Wear, row_of
from lotraj.errors import NoSolutionError
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.payload import cost_elasticity
from lotraj.problems.indirect.stages import mass, squared_acceleration

FIRST_PRICE, HIGHEST_PRICE = 0.02, 1e7
ENTERED = 0.97
"""The share of the free flight's failures from which their budget is the better handle."""
WANING, SPENT = 0.3, 0.01
"""A yield below the second means that no cost will buy much more."""
LEAST_MASS = 1e-6
FEW_STALLS, MANY_STALLS = 4, 40
"""After which a walk gives up: while there are other routes to try, and when there are none."""
CHOICE, CHOICE_IN_ORBIT = 1e-8, 1e-5
"""How closely the best failures are found. The functional errs by the square of that."""


class Unreached(Stalled):
    """`least` is the fewest failures that were reached, and `last` the extremal at which a walk stalled."""

    def __init__(self, least: float, last: Any = None) -> None:
        super().__init__(f"the reliability could not be raised beyond {np.exp(-least):.6g}")
        self.least, self.last = least, last


def failures(extremal: E) -> float:
    """Λ = −ln R."""
    return share(extremal) * float(extremal.z[Extra.FAILURE_UNIT])


def share(extremal: E) -> float:
    """The same in FAILURE_UNIT, the failures of the free flight."""
    return float(extremal.values[row_of(Wear.FAILURES)] + extremal.z[Extra.BUDGET])


def chooses(extremal: E) -> bool:
    return extremal.problem.propelled.functional in ("expected-payload", "cost")


def budget(extremal: E) -> float:
    required = extremal.problem.propelled.reliability.required
    return float(-np.log(required)) if required else np.inf


def shortfall(extremal: E) -> float:
    """Positive where fewer failures are called for: by the bound, or because they outweigh their fuel.

    It is about the logarithm of the factor by which they should fall.
    """
    bound = float(np.log(max(failures(extremal) / budget(extremal), 1e-9)))
    if not chooses(extremal):
        return bound
    elasticity = cost_elasticity(extremal.problem, squared_acceleration(extremal))
    return float(max(bound, 1 - min(elasticity / (yield_of(extremal) * failures(extremal)), 1e9)))


def entered(free: E) -> E:
    """Held at a reliability a little above the free one, unless no price that is worth paying changes that."""
    low, price, stalls = free, FIRST_PRICE, 0
    while stalls < 14 and 1.001 * low.z[Extra.PRICE] < price < HIGHEST_PRICE:
        last = low.z[Extra.PRICE]
        try:
            trial = low.moved({Extra.PRICE: price}, yielding=True, steps=12)
            has_fallen = share(trial) < share(free) * (1 - 1e-6)
            if share(trial) < ENTERED * share(free) or (has_fallen and shortfall(trial) <= 0):
                return held(trial)
        except ArithmeticError:
            price, stalls = (last + price) / 2, stalls + 1
            continue
        if shortfall(trial) <= 0:
            return trial
        _require_reach(trial)
        low, price = trial, price * (min(4.0, (price / last) ** 1.5) if last else 4.0)
    if share(low) < share(free) * (1 - 1e-4):
        return held(low)
    raise _unreached(low)


def holding(extremal: E) -> E:
    """The same flight, with the failures that it has as its budget."""
    values = extremal.values.copy()
    values[row_of(Wear.FAILURES)] = 0.0
    return extremal.but({Extra.BUDGET: share(extremal)}, holds_reliability=True, values=values)


def held(extremal: E) -> E:
    return holding(extremal).corrected()


def walked(extremal: E, lowest: float = 0.0, highest: float = np.inf, stalls: int = MANY_STALLS) -> E:
    """With the reliability wanted, as far as the budget stays between two shares of the free flight's failures.

    Where it is to be chosen, this is the secant method. That optimum may be the free flight itself, and the walk
    stops short of it.
    """
    if not extremal.holds_reliability:
        return extremal
    bound, slope, longest = budget(extremal) / extremal.z[Extra.FAILURE_UNIT], 1.0, 0.5
    highest = min(highest, 0.999) if chooses(extremal) else highest
    precision = CHOICE_IN_ORBIT if extremal.model.terms.motion == "orbit" else CHOICE
    for _ in range(80):
        now, lack, gain = extremal.z[Extra.BUDGET], shortfall(extremal), yield_of(extremal)
        if extremal.is_least_time:  # The flight grows longer, and its range must keep up.
            longest = min(longest, 0.2 * abs(gain))
        goal = min(now * np.exp(np.clip(-lack / slope, -1, 1)), bound) if chooses(extremal) else bound
        wanted = float(np.clip(np.clip(goal, lowest, highest), now * np.exp(-longest), now * np.exp(longest)))
        if wanted == now or (chooses(extremal) and wanted != bound and abs(wanted / now - 1) < precision):
            return extremal
        step = np.log(wanted / now)
        try:
            moved = _rebudgeted(extremal, wanted)
            extremal = moved.improved(1e-6) if moved.is_least_time and not moved.model.averaged else moved
        except ArithmeticError:
            extremal.problem.monitor.spend(0)
            longest, stalls = abs(step) / 3, stalls - 1
            if not stalls or longest < (1e-3 if extremal.is_least_time else 1e-4):
                break
            continue
        _require_reach(extremal)
        slope, longest = max((shortfall(extremal) - lack) / step, 0.05), min(1.0, max(longest, 1.6 * abs(step)))
        if step < 0 and (left := yield_of(extremal)) < min(gain, WANING):
            # The failures near their least. It lies where the yield would run out, or half as far at a fold.
            longest = min(longest, max(0.45 * left * step / (left - gain), 1e-4))
    if chooses(extremal) and extremal.z[Extra.BUDGET] <= bound and abs(shortfall(extremal)) < 1e-3:
        return extremal
    raise _unreached(extremal)


def out_of_reach(extremal: E, least_failures: float, is_exact: bool = True, longest: float = 0.0) -> NoSolutionError:
    """`longest` is the last duration that was tried, where that is free."""
    best, required = float(np.exp(-least_failures)), extremal.problem.propelled.reliability.required
    within = f", to judge by flights of up to {longest / extremal.duration:.2g} times the least time" * bool(longest)
    return NoSolutionError(
        f"infeasible: a reliability of {required:g} cannot be reached. The best that is possible is "
        f"{f'{best:.6g}' if is_exact else f'about {best:.4g}'}{within}. "
        "Lower reliability.required, or the failure rates.",
        "infeasible",
        {"best_reliability": best},
    )


def yield_of(extremal: E) -> float:
    """The fall of ln Λ for a unit rise of the logarithm of the cost."""
    z, values = extremal.z, extremal.values
    if extremal.is_least_time:
        multiplier = values[Row.STEERING_HAMILTONIAN] * extremal.duration
    elif extremal.model.law is Law.ALWAYS_ON:
        return 1.0  # More thrust always shortens the burns.
    else:
        multiplier = abs(values[Row.PSI_SPENT] * values[Row.SPENT])
    worth = z[Extra.PRICE] * extremal.thrust * z[Extra.TIME_SCALE] * share(extremal)
    return float(multiplier / worth) if worth > 0 else np.inf


def _unreached(extremal: E) -> Stalled:
    """Only a flight that could be flown says what was reached."""
    is_true = not (extremal.model.averaged or extremal.model.terms.smooth)
    return Unreached(failures(extremal), extremal) if is_true else Stalled("the budget could not be lowered")


def _require_reach(extremal: E) -> None:
    lack, gain = np.log(max(failures(extremal) / budget(extremal), 1e-9)), yield_of(extremal)
    if extremal.is_least_time:
        if gain < WANING and lack > gain:  # A flight that waits for other revolutions may do better.
            raise _unreached(extremal)
        return
    model = extremal.model
    # Just beyond what the averaged model reaches, only the full one can tell.
    if gain < SPENT and lack > 3 * gain + 0.02 * model.averaged and not model.terms.smooth:
        # The fuel reaches the least failures at a fold. The other costs only come near them, as they grow for ever.
        at_fold = (model.law is Law.SWITCHED and not model.terms.throttles) or share(extremal) > 1 - 1e-6
        least = min(failures(extremal), extremal.z[Extra.FAILURE_UNIT]) * (1 if at_fold else 1 - gain / 2)
        raise out_of_reach(extremal, least, at_fold and not model.averaged)
    if lack > 0 and extremal.model.law is Law.SWITCHED and mass(extremal, extremal.values[Row.SPENT]) < LEAST_MASS:
        raise out_of_reach(extremal, failures(extremal), is_exact=False)


def _rebudgeted(extremal: E, wanted: float) -> E:
    """A power-limited engine gets the gain that keeps |A| near 1 while it runs. That leaves the flight as it is, but
    makes the costates change least, and keeps a bias or a smoothing in proportion."""
    goal: dict[int, float] = {Extra.BUDGET: wanted}
    if extremal.model.law is Law.POWER_LIMITED:
        z, terms = extremal.z, extremal.model.terms
        step, power = np.log(wanted / z[Extra.BUDGET]), 1 / z[Extra.EXPONENT] if terms.throttles else 1.0
        # SPENT is half the gain times the integral of N·|A|².
        square = 2 * extremal.values[Row.SPENT] / (extremal.thrust * extremal.duration * _duty(extremal) ** power)
        growth = -step * (power + 1 / max(yield_of(extremal), 0.5))
        goal[Var.LOG_THRUST] = z[Var.LOG_THRUST] + (np.clip(np.log(square), -abs(step), abs(step)) + growth) / 2
    return extremal.moved(goal, yielding=True, steps=10)


def _duty(extremal: E) -> float:
    """The share of the time for which the engine runs. For one that throttles, about the mean of Nⁿ."""
    if extremal.model.terms.throttles:
        return share(extremal)
    return float(extremal.values[row_of(Wear.RUNNING)] / extremal.duration)
