"""The best extremal of a mission: from a guess, or by the chains that suit its forces."""

import logging
from collections.abc import Callable, Hashable, Sequence
from functools import partial

from lotraj.errors import InputError, NoSolutionError
from lotraj.problems.indirect.stages import reported_cost, staged
from lotraj.problems.transfer.bounds import allowance, check_size
from lotraj.problems.transfer.chain import Chain, Entry
from lotraj.problems.transfer.drifting import along_coast, may_coast
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.guess import from_result
from lotraj.problems.transfer.optima import searched
from lotraj.problems.transfer.perturb import realised
from lotraj.problems.transfer.search import FEW_REVOLUTIONS, best_free_angles
from lotraj.problems.transfer.setup import TURN, Transfer
from lotraj.problems.transfer.tesserals import bounded_with_tesserals, with_tesserals
from lotraj.problems.transfer.unaverage import unaveraged
from lotraj.results.result import Result

log = logging.getLogger("lotraj")

LONG_RENDEZVOUS = 400
"""Revolutions from which it takes too long to search the two-body rendezvous first."""


def best_extremal(transfer: Transfer, guess: Result | None) -> Extremal:
    """Raises ArithmeticError if every route stalls."""
    if guess is not None:
        try:
            return _from_guess(transfer, guess)
        except ArithmeticError as error:
            log.warning("The guess did not converge (%s), so the solve starts afresh.", error)
    if not transfer.scene.forces:
        return first_chain(transfer).best()

    errors: list[Exception] = []
    for rivals in _routes(transfer):
        found: list[Extremal] = []
        for route in rivals:
            try:
                found.append(route())
            except ArithmeticError as error:
                log.debug("a route with the forces stalled: %s", error)
                errors.append(error)
            except NoSolutionError as error:
                if error.status != "infeasible":
                    raise
                errors.insert(0, error)
            except InputError as error:
                if not ((errors or found) and transfer.feels_strong_drift):
                    raise
                log.debug("the transfer without the forces is too long: %s", error)
        for extremal in sorted(found, key=lambda extremal: extremal.cost):
            try:
                return bounded_with_tesserals(extremal)
            except ArithmeticError as error:
                errors.append(error)
        if isinstance(errors[0], NoSolutionError):
            break
    raise errors[0]


def first_chain(transfer: Transfer) -> Chain:
    """The one that `best_extremal` tries first."""
    return Chain(transfer, _entries(transfer)[0][0] if transfer.scene.forces else Entry.LAST)


def best_near(extremal: Extremal) -> Extremal:
    """The mission's best extremal near one that is averaged or full, with the forces or without."""
    extremal = realised(extremal)
    if extremal.transfer.mission.solver.model == "averaged":
        return staged("averaged free elements", best_free_angles)(extremal)
    if extremal.model.averaged:
        extremal = unaveraged(extremal)
    return with_tesserals(realised(staged("range search", searched)(extremal)))


def _routes(transfer: Transfer) -> Sequence[Sequence[Callable[[], Extremal]]]:
    """Groups to try in turn. Those of one group compete."""
    failed: set[Hashable] = set()

    def by_chain(entry: Entry) -> Extremal:
        return Chain(transfer, entry, failed).best()

    first, *later = ([partial(by_chain, entry) for entry in group] for group in _entries(transfer))
    coast = [partial(along_coast, transfer)] if may_coast(transfer) else []
    if coast and transfer.is_outrun:
        is_short = transfer.rough_duration() < TURN * FEW_REVOLUTIONS
        return [coast + first, *later] if is_short else [coast, first, *later]
    return [first, coast, *later] if coast and transfer.feels_strong_drift else [first, *later]


def _entries(transfer: Transfer) -> list[list[Entry]]:
    last = [] if transfer.mission.solver.model == "averaged" else [[Entry.LAST]]
    if not transfer.feels_strong_drift:
        early = [[Entry.AVERAGED], [Entry.FIRST]]
        is_short = transfer.rough_duration() < TURN * LONG_RENDEZVOUS
        return last + early if transfer.is_phased and is_short else early + last
    if 1 in transfer.moving or transfer.is_ruled_by_forces:
        return [[Entry.FIRST], [Entry.AVERAGED], *last]
    return [[Entry.FIRST, Entry.AVERAGED], *last]


def _from_guess(transfer: Transfer, guess: Result) -> Extremal:
    stretch = (transfer.mission.duration_days or 0.0) / (guess.summary["duration_days"] or 1.0)
    check_size(transfer, guess.summary["revolutions"] * (stretch or 1.0))
    with transfer.monitor.allowance(allowance(guess.summary["revolutions"])):
        with transfer.monitor.stage("guess") as stage:
            extremal = from_result(transfer, guess)
            stage.cost = reported_cost(extremal)
        return best_near(extremal)
