"""The model manoeuvres, on the shooting core of the transfers and through the same engine stages."""

import numpy as np

from lotraj.control.layout import Var
from lotraj.control.terms import Extra
from lotraj.errors import NoSolutionError
from lotraj.mission.kinds.maneuver import Maneuver
from lotraj.problems.indirect import engine_stages as links
from lotraj.problems.indirect.aids import Aids
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.engines import with_engine, with_final_costate
from lotraj.problems.indirect.stages import staged
from lotraj.problems.maneuver.report import result_of
from lotraj.problems.maneuver.setup import Extremal, coast
from lotraj.problems.monitor import Monitor
from lotraj.problems.verified import verified
from lotraj.results.result import Result

ALLOWANCE = 2e7
FIRST_BIAS = 0.2


def solve_maneuver(mission: Maneuver, monitor: Monitor, guess: Result | None = None) -> Result:
    """A guess saves nothing here, and is not used."""
    try:
        with np.errstate(all="ignore"), monitor.allowance(ALLOWANCE):
            best = with_engine(_plain(coast(mission, monitor)), _Aids())
            # Where only a faint bias places the switches, they are known no better than in the search.
            if not best.z[Var.BIAS]:
                best = best.but(tolerance=float(np.clip(mission.tolerance / 100, 1e-13, 1e-9)))
            result = result_of(with_final_costate(staged("final solution", _polished)(best)))
    except ArithmeticError as error:
        raise NoSolutionError(
            f"not converged: the stage '{monitor.last_stage}' stalled ({error}). Try a nearby, easier manoeuvre."
        ) from error
    return verified(result, monitor, "Try a slightly different duration.")


class _Aids(Aids[Extremal]):
    def least_fuel(self, fastest: Extremal, duration: float, roughly: bool) -> Extremal:
        start = coast(fastest.problem.mission, fastest.problem.monitor)
        start = start.but({Var.LOG_DURATION: np.log(duration), Extra.TIME_SCALE: duration})
        return _least_fuel(links.least_thrust(links.power_limited(start)))


def _plain(start: Extremal) -> Extremal:
    problem = start.problem
    ideal = staged("power-limited", links.power_limited)(start)
    if problem.power:
        return ideal
    soft = staged("least thrust", links.least_thrust)(ideal)
    if problem.mission.functional == "thrust":
        return staged("least thrust", links.without_floor)(soft)
    if problem.mission.functional == "fuel" and soft.thrust < problem.thrust:
        return staged("exact switches", _least_fuel)(soft)
    fastest = staged("least time", _least_time)(soft)
    if problem.mission.functional == "time":
        return fastest
    least = fastest.duration * problem.units.time_days
    if fastest.duration < problem.duration:  # The soft floor had hidden the little time that there is to spare.
        return staged("exact switches", _least_fuel)(links.without_floor(soft))
    raise NoSolutionError(
        f"infeasible: a duration of {problem.mission.duration:g} is too short for this engine. The fastest manoeuvre "
        f"takes {least:.7g}. Allow more time than that, or raise the thrust.",
        "infeasible",
        {"least_duration": least},
    )


def _polished(extremal: Extremal) -> Extremal:
    return extremal.polished()


def _least_time(soft: Extremal) -> Extremal:
    return links.without_floor(
        soft.but(minimised=Var.LOG_DURATION).moved({Var.LOG_THRUST: np.log(soft.problem.thrust)})
    )


def _least_fuel(always_on: Extremal) -> Extremal:
    even = links.throttled(always_on, always_on.problem.thrust)

    def with_bias(bias: float) -> Extremal:
        biased = even.moved({Var.BIAS: bias})
        exact = links.switched(links.sharpened(biased, links.smoothing_for(biased)), attempts=5)
        return links.without_bias(exact) if bias else exact

    return first_success(with_bias, (0.0, FIRST_BIAS))
