"""Transfers between two orbits or points, about one body."""

import contextlib
import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lotraj.control.layout import Law, Var
from lotraj.errors import NoSolutionError
from lotraj.mission import Mission
from lotraj.problems.indirect.engine_stages import ROUNDING_FLOOR
from lotraj.problems.indirect.engines import with_engine
from lotraj.problems.indirect.stages import staged
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.aids import TransferAids
from lotraj.problems.transfer.bounds import allowance, check_size
from lotraj.problems.transfer.coast import empty_transfer
from lotraj.problems.transfer.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.transfer.finish import finished
from lotraj.problems.transfer.ranges import within_ranges
from lotraj.problems.transfer.report import verified_result
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import TURN, Transfer
from lotraj.problems.transfer.tesserals import with_tesserals
from lotraj.problems.verified import FailedVerificationError
from lotraj.results.result import Result

log = logging.getLogger("lotraj")

TIGHTEST_TOLERANCE = 1e-13
NUDGES = (2e-3, -2e-3, 0.3, 1.5)
"""Radians by which the flight is lengthened."""
BIASES = (1e-5, 1e-4, 1e-3)


def solve_transfer(mission: Mission, monitor: Monitor, guess: Result | None = None) -> Result:
    return within_ranges(mission, monitor, lambda narrower: _solve(narrower, monitor, guess))


def _solve(mission: Mission, monitor: Monitor, guess: Result | None) -> Result:
    # Trial shots overflow as a matter of course, and are rejected for it.
    with np.errstate(all="ignore"):
        transfer = Transfer(mission, monitor)
        if coast := empty_transfer(transfer):
            check_size(transfer, transfer.duration / TURN)
            return verified_result(coast)
        try:
            best = best_extremal(transfer, guess)
            with monitor.allowance(2 * allowance(best.revolutions)):
                best = with_tesserals(with_engine(best, TransferAids()))
            return result_of(best)
        except ArithmeticError as error:
            raise NoSolutionError(
                f"not converged: every route stalled, the last in the stage '{monitor.last_stage}' ({error}). "
                + _remedy(transfer)
            ) from error


def _remedy(transfer: Transfer) -> str:
    if transfer.mission.kind == "transfer" and transfer.mission.perturbations and transfer.feels_strong_drift:
        return (
            "The perturbations may turn this orbit faster than the engine can, which puts a target that stands still "
            "out of reach. Leave its raan and argp free, or make it a rendezvous, whose target drifts too."
        )
    return "Solve a nearby, easier mission and pass its folder with --guess, or try solver.model: averaged."


def result_of(best: Extremal) -> Result:
    """Solved to the mission's tolerance and verified, or else by the first of a few other ways that is."""
    try:
        return _attempt(best, best.transfer.mission.solver.tolerance)
    except FailedVerificationError as error:
        log.debug("%s", error)
    except ArithmeticError as error:
        log.debug("the final solution stalled: %s", error)
        return _despite_noise(best)
    # Outside the handler, whose traceback would keep the first result in memory.
    return _attempt(best, TIGHTEST_TOLERANCE)


def _attempt(extremal: Extremal, tolerance: float, descends: bool = True) -> Result:
    return verified_result(staged("final solution", lambda e: finished(e, tolerance, descends))(extremal))


def _despite_noise(best: Extremal) -> Result:
    """The shots are noisy, or the optimum lies at the birth of an arc or at a fold, which a nudge gets away from."""
    rounded = best.but({Var.LOG_FLOOR: np.log(ROUNDING_FLOOR)}) if best.model.law is Law.ALWAYS_ON else best
    for guess in _nudged(rounded):
        with contextlib.suppress(ArithmeticError, FailedVerificationError):
            return _attempt(guess, best.transfer.mission.solver.tolerance, descends=False)
    return _attempt(rounded, 100 * SEARCH_TOLERANCE, descends=False)


def _nudged(best: Extremal) -> Iterator[Extremal]:
    """In a free longitude, or else in the bias of the switches. Both cost only by the square of the nudge."""
    for direction in best.free_longitudes()[-1:]:
        longer = -direction if best.transfer.target.is_point else direction
        yield from (replace(best, z=best.z + nudge * longer) for nudge in NUDGES)
    if best.model.law is Law.SWITCHED:
        yield from (best.but({Var.BIAS: best.z[Var.BIAS] + bias}) for bias in BIASES)
