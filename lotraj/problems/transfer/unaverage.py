"""From an averaged extremal to a full one."""

from collections.abc import Iterator

import numpy as np

from lotraj.control.layout import Law, Seen, Var, Y
from lotraj.control.models import Model
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.engine_stages import NO_FLOOR, ROUNDING_FLOOR, switched, without_floor
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.transfer.phases import Revolution, nearest_turn
from lotraj.problems.transfer.setup import TURN


def unaveraged(family: Extremal) -> Extremal:
    two_body = "two-body rendezvous" if family.transfer.is_phased else "full model"
    return staged("full perturbed" if family.model.forces else two_body, _unaveraged)(family)


def _unaveraged(family: Extremal) -> Extremal:
    """Go straight to the true engine. Failing that, solve the full model with a soft one, and then harden it."""
    law, is_smooth = family.model.law, family.model.terms.smooth
    true_law = Law.SWITCHED if law is Law.SMOOTHED else law
    hard = family.but({Var.LOG_FLOOR: np.log(ROUNDING_FLOOR if _primer_vanishes(family) else NO_FLOOR)})
    try:
        exact = (g.with_terms(smooth=False) if is_smooth else g for g in _guesses(hard, true_law))
        return first_success(lambda guess: guess.solved(yielding=True, steps=8), exact)
    except ArithmeticError:
        if law not in (Law.SMOOTHED, Law.ALWAYS_ON) and not is_smooth:
            raise
    soft = first_success(lambda guess: guess.solved(yielding=True), _guesses(family, law))
    return switched(soft) if law is Law.SMOOTHED or is_smooth else without_floor(soft)


def _primer_vanishes(family: Extremal) -> bool:
    """Whether it does so in every revolution, as in a pure change of plane, with the engine on."""
    if family.model.law is not Law.ALWAYS_ON:
        return False
    launch = family.shooting.launch(family.z)
    primer = Model(Law.ALWAYS_ON).observe(np.linspace(0, TURN, 24), launch.y[: len(Y)], launch.p)[:, : Seen.SWITCHING]
    return bool(np.abs(primer[:, : Seen.NORMAL]).max() < 0.05 * np.abs(primer[:, Seen.NORMAL]).max())


def _guesses(family: Extremal, law: Law) -> Iterator[Extremal]:
    """The averaged costates over the averaged range, with the ends at their best phases; then a turn more."""
    transfer = family.transfer
    launch, arrival = family.shooting.launch(family.z), family.shooting.arrival(family.z)
    launch.y[Y.CLOCK], arrival.y[Y.CLOCK] = launch.span
    first, last = (Revolution(family.model, y, launch.p) for y in (launch.y, arrival.y))
    full = family.under(law, averaged=False)
    own_start = full.longitudes[0] if transfer.moving else transfer.start_longitude
    best_start, best_end = first.best_longitudes(is_start=True)[0], last.best_longitudes(is_start=False)[0]

    turned = 0.0
    if transfer.is_axisymmetric and not (transfer.start.free or transfer.target.free):
        if transfer.start.is_point:
            turned = own_start - best_start
        elif transfer.target.is_point:
            turned = transfer.end_longitude - best_end
    psi_e = complex(*family.z[[Var.PSI_EX, Var.PSI_EY]]) * np.exp(1j * turned)
    start = own_start if transfer.start.is_point else best_start + turned
    end = transfer.end_longitude if transfer.target.is_point else best_end + turned

    natural = max(nearest_turn(end - start, family.angular_range), (end - start) % TURN)
    if transfer.is_phased:
        natural = family.angular_range
    is_settled = transfer.fixed_range is not None or transfer.mission.revolutions is not None or family.holds_range
    for angular_range in [natural] if is_settled else [natural, natural + TURN, natural - TURN]:
        if angular_range > 0.5:
            guess = full.placed(start, angular_range)
            psi_l = first.psi_l(guess.longitudes[0] - turned, family.z[Var.PSI_L])
            costates = {Var.PSI_EX: psi_e.real, Var.PSI_EY: psi_e.imag, Var.PSI_L: psi_l}
            yield guess.but(costates, tolerance=SEARCH_TOLERANCE).scaled(1.0)
