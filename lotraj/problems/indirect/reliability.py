"""An engine that can fail (Tokarev): from the flight that ignores failures to one with the reliability wanted."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lotraj.control.layout import Law, Var, Y
from lotraj.control.terms import Extra, Wear
from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.model import Reliability
from lotraj.numerics.fields import Array
from lotraj.numerics.formula import Formula
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.engine_stages import NO_FLOOR, sharpened, switched, without_bias
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.payload import require_payload, unit_cost
from lotraj.problems.indirect.pricing import (
    ENTERED,
    Unreached,
    budget,
    chooses,
    entered,
    failures,
    held,
    out_of_reach,
    shortfall,
    walked,
)
from lotraj.problems.indirect.stages import squared_acceleration, staged
from lotraj.problems.indirect.throttling import biased, evenly_interrupted, rates_along, spread, throttled_back

log = logging.getLogger("lotraj")

SMOOTH, SHARP, BIAS = 0.2, 0.02, 0.2
WHILE_SMOOTH = (0.3, 0.9)
"""The shares of the failures between which the switches are made exact. Beyond them the arcs are too short."""
FAINT_BIAS = 1e-5
TIE = 0.02
"""An engine whose switching function varies by less along the free flight may run anywhere."""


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
        # With no costates there is nothing to do, and the engine stays off.
        throttles = reliability.exponent > 1 and bool(extremal.z[: Var.PSI_SPENT].any())
        throttles = throttles and not extremal.model.terms.levels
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
    _require_coast(free)
    if chooses(free):
        require_payload(free.problem, squared_acceleration(free))
    if not failures(free) > 0 or shortfall(free) <= 0:
        return free
    if free.problem.propelled.engine.model == "bounded-exhaust" and free.model.law is Law.ALWAYS_ON:
        raise InputError(
            f"the fastest flight has a reliability of {np.exp(-failures(free)):.6g}. A bounded-exhaust engine buys "
            "more with propellant, which the functional time leaves free, so there is no optimum. Use functional fuel."
        )
    unit = failures(free)
    rescaled = {variable: free.z[variable] / unit for variable in (Extra.FAILURE_RATE, Extra.IDLE_RATE)}
    free = free.but(rescaled | {Extra.FAILURE_UNIT: unit, Var.LOG_FLOOR: np.log(NO_FLOOR)}).solved()

    found = staged("reliability", partial(_by_any_route, search=search))(free)
    if found.holds_reliability and not found.z[Var.BIAS]:
        found = walked(search(found), search, highest=_highest(found))
    is_allowed = failures(free) <= budget(free)
    return free if is_allowed and _log_cost(free) <= _log_cost(found) else found


def _require_coast(free: E) -> None:
    """Levels that were found without their coast cannot rest, so their best reliability is not the engine's."""
    terms = free.model.terms
    if terms.levels and free.problem.propelled.engine.coast and not terms.coast and failures(free) > budget(free):
        raise NoSolutionError(
            "not converged: the stepped engine must coast to be reliable enough, but any time for that is as good as "
            "another. Use engine.model power-limited, which holds one level on such a flight."
        )


def _log_cost(extremal: E) -> float:
    return float(np.log(unit_cost(extremal.problem, squared_acceleration(extremal))) + failures(extremal))


def _highest(extremal: E) -> float:
    """Where the optimum may be the free flight itself, the walk stops short of it."""
    return 0.999 if chooses(extremal) else 1.0


def _by_any_route(free: E, search: Callable[[E], E]) -> E:
    def exactly(start: E) -> E:
        return walked(entered(start), search, highest=_highest(start))

    def by_smoothing(start: E) -> E:
        soft = entered(start.with_terms({Var.LOG_SMOOTHING: np.log(SMOOTH)}, smooth=True).solved(yielding=True))
        soft = walked(soft if soft.holds_reliability else held(soft), lambda e: e, *WHILE_SMOOTH)
        return walked(switched(sharpened(soft, SHARP)), search, highest=_highest(start))

    def with_bias(start: E) -> E:
        return walked(without_bias(by_smoothing(biased(start, BIAS))), search, highest=_highest(start))

    def by_tie(start: E) -> E:
        tied = walked(evenly_interrupted(start), search, highest=_highest(start))
        # A bias that is fainter than the ripple of |A| no longer places the arcs.
        faint = tied.moved({Var.BIAS: max(2 * spread(start), FAINT_BIAS)}, yielding=True)
        return walked(faint, search, highest=_highest(start))

    def by_guess(start: E) -> E:
        return walked(throttled_back(start), search)

    terms, law = free.model.terms, free.model.law
    routes = [by_guess, exactly] if law is Law.POWER_LIMITED and terms.throttles else [exactly]
    if terms.switches(law) > replace(terms, smooth=True).switches(law):
        rates = free.problem.propelled.reliability.failure_rate, free.problem.propelled.reliability.idle_failure_rate
        if law is Law.POWER_LIMITED and not any(isinstance(rate, Formula) for rate in rates) and spread(free) < TIE:
            routes = [by_tie, with_bias]
        elif law is Law.POWER_LIMITED and terms.motion == "orbit" and spread(free) < TIE:
            routes = [with_bias, exactly]
        else:
            is_tie = terms.throttles and free.z[Var.BIAS]
            routes = [with_bias, exactly] if is_tie else [exactly, by_smoothing, with_bias]
    least = failures(free)
    for route in routes:
        try:
            return route(free)
        except ArithmeticError as error:
            log.debug("%s stalled: %s", route.__name__, error)
            least = min(least, error.least) if isinstance(error, Unreached) and route is exactly else least
            if least < ENTERED * failures(free) and free.is_least_time:
                break  # The other routes are only other ways in.
    if least <= budget(free):
        raise Stalled("no route reached the best reliability")
    slower = " A slower flight may reach more: try functional fuel with a longer duration." * free.is_least_time
    raise NoSolutionError(
        f"not converged: the reliability could not be raised beyond {np.exp(-least):.6g}, the best that was reached. "
        f"Lower reliability.required, or the failure rates.{slower}",
        details={"best_reliability": float(np.exp(-least))},
    )


def _check_rates(extremal: E, reliability: Reliability) -> None:
    """Refuse a formula that is no rate along the flight, and a bound that the rate at rest breaks by itself."""
    units, survey = extremal.problem.units, extremal.survey()
    dt, times = survey.dt, survey.y[:, Y.CLOCK] * units.time_days
    for key, rate in rates_along(extremal, survey).items():
        if (wrong := np.flatnonzero(~((rate >= 0) & np.isfinite(rate)))).size:
            raise InputError(
                f"reliability.{key}: the formula gives {rate[wrong[0]]:g} at t = {times[wrong[0]]:.6g}, but a "
                "rate must be a number that is not negative. Correct it, or bound it with max(..., 0)."
            )
    idle, is_known = reliability.idle_failure_rate, extremal.problem.duration > 0
    if is_known and not (isinstance(idle, Formula) and set(idle.names) - {"t", "time"}):
        at_rest = float(rate @ dt * units.time_days)
        if extremal.problem.power and at_rest >= budget(extremal):
            raise out_of_reach(extremal, at_rest)
