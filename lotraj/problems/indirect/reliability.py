"""An engine that can fail (Tokarev): raise the price of a failure until the reliability is the one wanted."""

import contextlib
from collections.abc import Callable

import numpy as np

from lotraj.control.layout import Law, Row, Seen, Var, Y
from lotraj.control.terms import Extra, Wear, row_of
from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.model import Reliability, rate_variables
from lotraj.numerics.fields import Array
from lotraj.numerics.formula import Formula
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.engine_stages import NO_FLOOR, sharpened, switched, without_bias
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.payload import cost_elasticity, require_payload, unit_cost
from lotraj.problems.indirect.stages import squared_acceleration, staged

FIRST_PRICE, HIGHEST_PRICE = 0.02, 1e7
SMOOTH, SHARP, BIAS = 0.2, 0.02, 0.2


def failures(extremal: E) -> float:
    """Λ = −ln R."""
    return float((extremal.values[row_of(Wear.FAILURES)] + extremal.z[Extra.BUDGET]) * extremal.z[Extra.FAILURE_UNIT])


def reliabilities(extremal: E, y: Array) -> Array:
    """The probability of getting as far as each row of states."""
    return np.exp(-(y[:, Wear.FAILURES] + extremal.z[Extra.BUDGET]) * extremal.z[Extra.FAILURE_UNIT])


def with_failure_rate(extremal: E) -> E:
    """The same flight with its failures counted, but at no price."""
    problem, law = extremal.problem, extremal.model.law
    reliability, days = problem.propelled.reliability, problem.units.time_days
    rates = reliability.failure_rate, reliability.idle_failure_rate
    formulas = [rate for rate in rates if isinstance(rate, Formula)]
    factors = [days * (1.0 if isinstance(rate, Formula) else rate) for rate in rates]
    if law is Law.POWER_LIMITED:
        throttles = reliability.exponent > 1
    else:
        throttles = (
            problem.propelled.engine.model == "bounded-exhaust" and law is Law.SWITCHED and reliability.exponent > 0
        )
    return extremal.with_terms(
        {
            **dict(zip((Extra.FAILURE_RATE, Extra.IDLE_RATE), factors, strict=True)),
            Extra.EXPONENT: reliability.exponent,
            Extra.FAILURE_UNIT: 1.0,
            Extra.TIME_SCALE: extremal.duration or 1.0,
        },
        failures=tuple(rate.text if isinstance(rate, Formula) else "1" for rate in rates),
        wears=any({"tau", "running_time"} & set(formula.names) for formula in formulas),
        throttles=throttles,
    )


def with_reliability(extremal: E, search: Callable[[E], E]) -> E:
    """The best extremal with the reliability that is required, or that serves the payload best."""
    reliability = extremal.problem.propelled.reliability
    _check_rates(extremal, reliability)
    free = with_failure_rate(extremal).solved()
    if _chooses(free):
        require_payload(free.problem, squared_acceleration(free))
    if not failures(free) > 0 or _shortfall(free) <= 0:
        return free
    if free.problem.propelled.engine.model == "bounded-exhaust" and free.model.law is Law.ALWAYS_ON:
        raise InputError(
            f"the fastest flight has a reliability of {np.exp(-failures(free)):.6g}. A bounded-exhaust engine buys "
            "more with propellant, which the functional time leaves free, so there is no optimum. Use functional fuel."
        )
    unit = failures(free)
    rescaled = {variable: free.z[variable] / unit for variable in (Extra.FAILURE_RATE, Extra.IDLE_RATE)}
    free = free.but(rescaled | {Extra.FAILURE_UNIT: unit, Var.LOG_FLOOR: np.log(NO_FLOOR)}).solved()

    routes: list[Callable[[E], E]] = [_priced]
    if free.model.terms.switches(free.model.law) > free.with_terms(smooth=True).model.terms.switches(free.model.law):
        routes += [_by_smoothing, lambda e: without_bias(_by_smoothing(e.but({Var.BIAS: BIAS})))]
    found = staged("reliability", lambda e: first_success(lambda route: _tuned(route(e)), routes))(free)
    if found.holds_reliability:
        found = _tuned(search(found))
    is_allowed = failures(free) <= _budget(free)
    return free if is_allowed and _log_cost(free) <= _log_cost(found) else found


def _chooses(extremal: E) -> bool:
    return extremal.problem.propelled.functional in ("expected-payload", "cost")


def _budget(extremal: E) -> float:
    required = extremal.problem.propelled.reliability.required
    return float(-np.log(required)) if required else np.inf


def _log_cost(extremal: E) -> float:
    return float(np.log(unit_cost(extremal.problem, squared_acceleration(extremal))) + failures(extremal))


def _shortfall(extremal: E) -> float:
    """Positive where a higher price is called for: by the bound, or because fewer failures outweigh their fuel."""
    bound = min(failures(extremal) / _budget(extremal), 1e9) - 1
    if not _chooses(extremal):
        return bound
    z = extremal.z
    marginal = (
        z[Extra.PRICE] * extremal.thrust * z[Extra.TIME_SCALE] / (z[Extra.FAILURE_UNIT] * extremal.values[Row.SPENT])
    )
    return float(max(bound, 1 - min(marginal * cost_elasticity(extremal.problem, squared_acceleration(extremal)), 1e9)))


def _held(extremal: E) -> E:
    budget = failures(extremal) / extremal.z[Extra.FAILURE_UNIT]
    return extremal.but({Extra.BUDGET: budget}, holds_reliability=True).corrected()


def _priced(free: E) -> E:
    """An extremal at about the right price. It holds its reliability, unless that is still the free one's."""
    low, high, price = free, None, FIRST_PRICE
    stalls = 0
    for _ in range(80):
        last = low.z[Extra.PRICE]
        try:
            trial = _reoptimised(low.moved({Extra.PRICE: price}, yielding=True, steps=12))
        except ArithmeticError:
            price, stalls = (last + price) / 2, stalls + 1
            if stalls > 12 or price < 1.002 * last:
                break
            continue
        shortfall = _shortfall(trial)
        if abs(shortfall) < 0.02 and (shortfall < 0 or failures(trial) < 0.999 * failures(free)):
            return trial if np.isclose(failures(trial), failures(free), rtol=1e-8) else _held(trial)
        if shortfall > 0:
            low = trial
        else:
            high = trial
        if high:
            share = np.clip(_shortfall(low) / (_shortfall(low) - _shortfall(high)), 0.15, 0.85)
            price = low.z[Extra.PRICE] + share * (high.z[Extra.PRICE] - low.z[Extra.PRICE])
        elif (price := price * (min(4.0, (price / last) ** 1.5) if last else 4.0)) > HIGHEST_PRICE:
            break
    is_spent = low.model.law is Law.SWITCHED and low.values[Row.PSI_SPENT] > 0.03 * free.values[Row.PSI_SPENT]
    if not high and (is_spent or price > HIGHEST_PRICE) and not low.model.terms.smooth:
        raise _out_of_reach(low, failures(low))
    raise Stalled(f"the reliability could not be raised beyond {np.exp(-failures(low)):.6g}")


def _reoptimised(extremal: E) -> E:
    """With the ends at their best for the reliability reached, so that they keep up with a flight that changes much."""
    if extremal.is_least_time and failures(extremal) < 0.999 * extremal.z[Extra.FAILURE_UNIT]:
        with contextlib.suppress(ArithmeticError):
            return _held(extremal).improved(1e-5).but(holds_reliability=False)
    return extremal


def _by_smoothing(free: E) -> E:
    soft = free.with_terms({Var.LOG_SMOOTHING: np.log(SMOOTH)}, smooth=True).solved(yielding=True)
    held = _priced(soft)
    return switched(sharpened(_tuned(held if held.holds_reliability else _held(held)), SHARP))


def _tuned(extremal: E) -> E:
    """With exactly the reliability wanted, by the secant method where it is to be chosen."""
    if not extremal.holds_reliability:
        return extremal
    highest = _budget(extremal) / extremal.z[Extra.FAILURE_UNIT]
    if not _chooses(extremal):
        return extremal.moved({Extra.BUDGET: highest}, yielding=True)
    slope, highest = 1.0, min(highest, 1 - 1e-6)
    for _ in range(25):
        budget, shortfall = extremal.z[Extra.BUDGET], _shortfall(extremal)
        wanted = min(budget * np.exp(np.clip(-shortfall / slope, -0.3, 0.3)), highest)
        if abs(wanted / budget - 1) < 1e-8:
            break
        extremal = extremal.moved({Extra.BUDGET: wanted}, yielding=True)
        slope = max((_shortfall(extremal) - shortfall) / np.log(wanted / budget), 0.05)
    return extremal


def _check_rates(extremal: E, reliability: Reliability) -> None:
    """Refuse a formula that is no rate along the flight, and a bound that the rate at rest breaks by itself."""
    units, (y, seen, dt) = extremal.problem.units, extremal.survey()
    radius = y[:, Y.P] / np.sqrt(np.abs(seen[:, Seen.LONGITUDE_RATE] * y[:, Y.P] ** 1.5))
    running = np.cumsum(dt * seen[:, Seen.RUNNING])
    names = rate_variables(y[:, Y.CLOCK] * units.time_days, radius * units.length_km, running * units.time_days)
    for key in ("failure_rate", "idle_failure_rate"):
        given = getattr(reliability, key)
        rate = (given.evaluate(names, np) if isinstance(given, Formula) else given) + 0 * dt
        if (wrong := np.flatnonzero(~((rate >= 0) & np.isfinite(rate)))).size:
            raise InputError(
                f"reliability.{key}: the formula gives {rate[wrong[0]]:g} at t = {names['t'][wrong[0]]:.6g}, but a "
                "rate must be a number that is not negative. Correct it, or bound it with max(..., 0)."
            )
    idle, is_known = reliability.idle_failure_rate, extremal.problem.duration > 0
    if is_known and not (isinstance(idle, Formula) and set(idle.names) - {"t", "time"}):
        at_rest = float(rate @ dt * units.time_days)
        if extremal.problem.power and at_rest >= _budget(extremal):
            raise _out_of_reach(extremal, at_rest)


def _out_of_reach(extremal: E, least_failures: float) -> NoSolutionError:
    best, required = float(np.exp(-least_failures)), extremal.problem.propelled.reliability.required
    return NoSolutionError(
        f"infeasible: a reliability of {required:g} cannot be reached. The best that is possible is {best:.6g}. "
        "Lower reliability.required, or the failure rates.",
        "infeasible",
        {"best_reliability": best},
    )
