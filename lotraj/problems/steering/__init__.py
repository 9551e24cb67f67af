"""Steering from one state to another: successive approximations, then shooting."""

import logging

import numpy as np

from lotraj.errors import NoSolutionError
from lotraj.mission.steering.model import Steering
from lotraj.problems.monitor import Monitor
from lotraj.problems.steering.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.steering.linear import solve_linear
from lotraj.problems.steering.plant import Plant
from lotraj.problems.steering.report import unverified_result
from lotraj.problems.steering.routes import require_usable
from lotraj.problems.steering.search import ALLOWANCE, best_extremal
from lotraj.problems.steering.successive import Approximations, approximate
from lotraj.problems.verified import FailedVerificationError, verified
from lotraj.results.result import Result

log = logging.getLogger("lotraj")

TIGHTEST_TOLERANCE = 1e-13


def solve_steering(mission: Steering, monitor: Monitor, guess: Result | None = None) -> Result:
    # Trial flights overflow as a matter of course, and are rejected for it.
    with np.errstate(all="ignore"):
        try:
            result = _solve(Plant(mission, monitor), guess)
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise NoSolutionError(
                f"not converged: the stage '{monitor.last_stage}' stalled ({error}). "
                "Check that the equations are smooth and finite over the whole duration."
            ) from error
    if result.summary["local_minimum"] is False:
        log.warning("This control reaches the target, but is a saddle of the cost: a cheaper one lies near it.")
    if (arcs := result.summary["verification"]["arcs"]) > 1:
        log.warning("The motion is too unstable to fly without feedback. It was verified in %d arcs.", arcs)
    return result


def _solve(plant: Plant, guess: Result | None) -> Result:
    monitor = plant.monitor
    with monitor.stage("linear problem") as stage:
        linear = solve_linear(plant)
        stage.cost = linear.optimum.cost
    if guess is not None:
        require_usable(guess, linear.optimum)
    with monitor.stage("successive approximations") as stage, monitor.allowance(ALLOWANCE):
        approximations = approximate(linear)
        stage.cost = approximations.limit.cost if approximations.limit else None
        stage.iterations = len(approximations.misses)
    if approximations.limit is None:
        radius = approximations.spectral_radius
        detail = "" if radius is None else f" (spectral radius {radius:.3g} at the first flight)"
        log.info("The successive approximations do not contract%s. Going on by continuation.", detail)
    best = best_extremal(linear.optimum, approximations, guess)
    try:
        return _finished(best, min(plant.mission.tolerance, SEARCH_TOLERANCE), approximations)
    except FailedVerificationError:
        return _finished(best, TIGHTEST_TOLERANCE, approximations)


def _finished(extremal: Extremal, tolerance: float, approximations: Approximations) -> Result:
    monitor = extremal.plant.monitor
    with monitor.stage("final solution") as stage:
        result = unverified_result(extremal.polished(tolerance), approximations)
        stage.cost = result.summary["cost"]
    return verified(result, monitor, "Try a different duration, or smoother formulas.")
