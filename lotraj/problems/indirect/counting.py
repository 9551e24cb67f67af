"""Counting the failures of a flight: the terms that this adds to its model, and the rates along its path."""

import numpy as np

from lotraj.astro.failures import rate_variables
from lotraj.control.layout import Law, Seen, Var, Y
from lotraj.control.terms import Extra, Wear
from lotraj.numerics.fields import Array
from lotraj.numerics.formula import Formula
from lotraj.problems.indirect.extremal import E, Survey


def with_failure_rate(extremal: E, unit: float = 1.0) -> E:
    """The same flight with its failures counted in `unit`, but at no price."""
    problem, law = extremal.problem, extremal.model.law
    reliability, engine = problem.propelled.reliability, problem.propelled.engine.model
    rates = reliability.failure_rate, reliability.idle_failure_rate
    factors = [problem.units.time_days / unit * (1.0 if isinstance(rate, Formula) else rate) for rate in rates]
    if engine == "power-limited":
        # With no costates there is nothing to do, and the engine stays off.
        throttles = reliability.exponent > 1 and bool(extremal.z[: Var.PSI_SPENT].any())
    else:
        throttles = engine == "bounded-exhaust" and law is Law.SWITCHED and reliability.exponent > 0
    return extremal.with_terms(
        {
            **dict(zip((Extra.FAILURE_RATE, Extra.IDLE_RATE), factors, strict=True)),
            Extra.EXPONENT: reliability.exponent,
            Extra.FAILURE_UNIT: unit,
            Extra.TIME_SCALE: extremal.duration or 1.0,
        },
        failures=tuple(rate.text if isinstance(rate, Formula) else "1" for rate in rates),
        wears=any({"tau", "running_time"} & set(rate.names) for rate in rates if isinstance(rate, Formula)),
        throttles=throttles,
    )


def reliabilities(extremal: E, y: Array) -> Array:
    """The probability of getting as far as each row of states."""
    return np.exp(-(y[:, Wear.FAILURES] + extremal.z[Extra.BUDGET]) * extremal.z[Extra.FAILURE_UNIT])


def rates_along(extremal: E, survey: Survey) -> dict[str, Array]:
    """The failure rates at full setting and at rest, in the user's units, by their keys."""
    units, reliability, (y, seen, dt) = extremal.problem.units, extremal.problem.propelled.reliability, survey
    radius = y[:, Y.P] / np.sqrt(np.abs(seen[:, Seen.LONGITUDE_RATE] * y[:, Y.P] ** 1.5))
    running = np.cumsum(dt * seen[:, Seen.RUNNING])
    names = rate_variables(y[:, Y.CLOCK] * units.time_days, radius * units.length_km, running * units.time_days)
    rates = {key: getattr(reliability, key) for key in ("failure_rate", "idle_failure_rate")}
    return {
        key: (rate.evaluate(names, np) if isinstance(rate, Formula) else rate) + 0 * dt for key, rate in rates.items()
    }
