"""The extremals that a family's curves start from, and the way from a curve's extremal to a result."""

from dataclasses import replace

from lotraj.control.layout import Law
from lotraj.errors import NoSolutionError
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import successes
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer import result_of
from lotraj.problems.transfer.averaged import GUESS_TOLERANCE
from lotraj.problems.transfer.bounds import allowance, check_size
from lotraj.problems.transfer.chain import AVERAGING_SUFFICES
from lotraj.problems.transfer.curves import ROUGHNESS, SAME_COST, Curve, log_cost, packed, ranking
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.finish import finished, with_final_costate
from lotraj.problems.transfer.optima import searched
from lotraj.problems.transfer.perturb import with_forces
from lotraj.problems.transfer.report import verified_result
from lotraj.problems.transfer.routes import best_extremal, first_chain
from lotraj.problems.transfer.search import best_free_angles
from lotraj.problems.transfer.setup import Transfer
from lotraj.problems.transfer.tesserals import with_tesserals, without_tesserals
from lotraj.problems.transfer.unaverage import unaveraged
from lotraj.problems.verified import FailedVerificationError
from lotraj.results.result import Result


def guides(transfer: Transfer, exact: bool) -> list[Extremal]:
    """The averaged extremals that a fresh solve would start from. None where it would not rely on them alone.

    With `exact`, those of an averaged mission are as precise as an answer, and so then are their branch points.
    """
    averaged = transfer.mission.solver.model == "averaged"
    is_held = transfer.moving or transfer.fixed_range is not None
    if is_held or transfer.feels_strong_drift:
        return []
    families = first_chain(transfer).guides
    families = [family for family in families if family.model.law is families[0].model.law]
    if transfer.scene.forces:
        with transfer.monitor.allowance(2e6):
            families = successes(lambda family: best_free_angles(with_forces(family)), families)
    if not averaged:
        return families if families and families[0].revolutions > AVERAGING_SUFFICES else []
    # Mirror images are one curve.
    unlike = [f for k, f in enumerate(families) if not k or f.cost > families[k - 1].cost + SAME_COST]
    unlike = [family for family in unlike if family.model.law is not Law.SMOOTHED]
    return successes(_finished, unlike) if exact else unlike


def direct_finds(transfer: Transfer, required: bool) -> list[Extremal]:
    """The extremal of a fresh solve, without the tesseral harmonics, which would make following it slow."""
    try:
        best = best_extremal(transfer, None)
    except (ArithmeticError, NoSolutionError):
        transfer.monitor.check_time()
        if required:
            raise
        return []
    if best.model.averaged:
        return [_finished(best)]
    return [without_tesserals(best)]


def has_many_optima(extremal: Extremal) -> bool:
    """Whether no search from this extremal can be trusted to find what a fresh solve finds."""
    if extremal.model.averaged:
        return extremal.transfer.is_phased
    return extremal.transfer.fixed_range is None or extremal.revolutions <= AVERAGING_SUFFICES


def settled(arrival: Extremal) -> Extremal:
    """The optimum near an extremal that was followed, as its free elements and its free ends have drifted."""
    transfer, turns = arrival.transfer, arrival.transfer.mission.revolutions
    if arrival.model.averaged:
        has_choices = transfer.start.free or transfer.target.free
        return staged("averaged free elements", Extremal.improved)(arrival) if has_choices else arrival
    best = staged("range search", Extremal.improved if has_many_optima(arrival) else searched)(arrival)
    if turns is not None and int(best.revolutions + 1e-9) != turns:
        raise Stalled("the curve has left the number of revolutions that the mission asks for")
    return best


def best_of(curves: list[Curve]) -> list[tuple[Curve, Extremal]]:
    """Each curve with its best extremal, the winner first. A guide that cannot win stands for itself."""
    leader, solved = curves[0].extremal, []
    if leader.model.averaged and leader.transfer.mission.solver.model == "full":
        solved = _in_full(curves)
    elif leader.model.averaged and leader.tolerance >= GUESS_TOLERANCE:
        solved = [_exact(curve) for curve in curves if log_cost(curve.extremal) < log_cost(leader) + ROUGHNESS]
    labels = {curve.label for curve, _ in solved}
    others = [(curve, curve.extremal) for curve in curves if curve.label not in labels]
    return [solved[k] for k in ranking([extremal for _, extremal in solved])] + others


def _corrected(guess: Extremal) -> Extremal:
    return guess.corrected()


def _exact(curve: Curve) -> tuple[Curve, Extremal]:
    """The correction changes slowly along a curve, so the last one leaves Newton's method a step or two."""
    rough, known = curve.extremal, curve.correction
    exact = []
    if known is not None and not (rough.transfer.start.free or rough.transfer.target.free):
        model = replace(known.model, forces=rough.model.forces)
        guess = replace(rough, z=rough.z + known.z, model=model, tolerance=known.tolerance)
        exact = successes(staged("final solution", _corrected), [guess])
    found = exact[0] if exact else _finished(rough)
    return replace(curve, correction=packed(replace(found, z=found.z - rough.z))), found


def _in_full(curves: list[Curve]) -> list[tuple[Curve, Extremal]]:
    leader = curves[0].extremal
    transfer = leader.transfer
    if leader.revolutions <= AVERAGING_SUFFICES:
        raise Stalled("the revolutions have become too few for a guide")
    check_size(transfer, leader.revolutions)
    with transfer.monitor.allowance(allowance(leader.revolutions)):
        near = [curve for curve in curves if log_cost(curve.extremal) <= log_cost(leader) + 0.5 / leader.revolutions]
        full = [(curves[0], unaveraged(leader))]
        full += [(curve, found) for curve in near[1:] for found in successes(unaveraged, [curve.extremal])]
        if len(full) > 1:
            full = [(curve, staged("range search", lambda e: e.improved(1e-7))(found)) for curve, found in full]
        least, margin = min(log_cost(found) for _, found in full), 0.3 / leader.revolutions**2
        return [
            (curve, staged("range search", searched)(found) if log_cost(found) < least + margin else found)
            for curve, found in full
        ]


def member_result(best: Extremal) -> Result:
    mission = best.transfer.mission
    if best.model.averaged and not (mission.target_orbit.is_geo and mission.epoch is not None):
        try:  # It already has the precision of an answer.
            return verified_result(with_final_costate(best))
        except FailedVerificationError:
            pass
    with best.transfer.monitor.allowance(allowance(best.revolutions)):
        best = with_tesserals(best)
    return result_of(best)


def _finished(extremal: Extremal) -> Extremal:
    return staged("final solution", lambda e: finished(e, e.transfer.mission.solver.tolerance))(extremal)
