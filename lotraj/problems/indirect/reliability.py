"""An engine that can fail (Tokarev): from the flight that ignores failures to one with the reliability wanted."""

import contextlib

import numpy as np

from lotraj.control.layout import Law, Var, Y
from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.model import Reliability
from lotraj.numerics.formula import Formula
from lotraj.problems.indirect.aids import Aids
from lotraj.problems.indirect.budgeting import budgeted
from lotraj.problems.indirect.counting import rates_along, with_failure_rate
from lotraj.problems.indirect.engine_stages import NO_FLOOR
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.levels import with_levels
from lotraj.problems.indirect.payload import require_payload, unit_cost
from lotraj.problems.indirect.pricing import Unreached, budget, chooses, failures, out_of_reach, shortfall, walked
from lotraj.problems.indirect.stages import squared_acceleration, staged


def with_reliability(extremal: E, aids: Aids[E], ideal: E | None = None) -> E:
    """The best extremal with the reliability that is required, or that serves the payload best.

    `ideal` is the power-limited extremal that a stepped one came from.
    """
    _check_rates(extremal, extremal.problem.propelled.reliability)
    free = with_failure_rate(extremal).solved()
    if chooses(free):
        require_payload(free.problem, squared_acceleration(free))
    if not failures(free) > 0 or shortfall(free) <= 0:
        return free
    engine = free.problem.propelled.engine
    if engine.model == "bounded-exhaust" and free.model.law is Law.ALWAYS_ON:
        raise InputError(
            f"the fastest flight has a reliability of {np.exp(-failures(free)):.6g}. A bounded-exhaust engine buys "
            "more with propellant, which the functional time leaves free, so there is no optimum. Use functional fuel."
        )

    def levels_last(_: E) -> E:
        assert ideal is not None
        return walked(with_levels(budgeted(_in_own_unit(with_failure_rate(ideal).solved()), aids)))

    free, preferred = _in_own_unit(free), (levels_last,) if ideal and engine.coast else ()
    try:
        found = staged("reliability", lambda start: budgeted(start, aids, preferred))(free)
    except Unreached as error:
        if error.least <= budget(free):
            raise
        raise NoSolutionError(
            f"not converged: {error}, the best that was reached. Lower reliability.required, or the failure rates.",
            details={"best_reliability": float(np.exp(-error.least))},
        ) from None
    if found.holds_reliability and not found.z[Var.BIAS]:
        found = aids.search(found)
        with contextlib.suppress(ArithmeticError):
            found = walked(found)
    is_allowed = failures(free) <= budget(free)
    return free if is_allowed and _log_cost(free) <= _log_cost(found) else found


def _in_own_unit(free: E) -> E:
    return with_failure_rate(free, failures(free)).but({Var.LOG_FLOOR: np.log(NO_FLOOR)}).solved()


def _log_cost(extremal: E) -> float:
    return float(np.log(unit_cost(extremal.problem, squared_acceleration(extremal))) + failures(extremal))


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
