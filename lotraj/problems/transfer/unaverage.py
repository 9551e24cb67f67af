"""From an averaged extremal to a full one."""

from collections.abc import Iterator

import numpy as np

from lotraj.control.layout import Law, Var
from lotraj.problems.transfer.attempts import first_success
from lotraj.problems.transfer.engine_stages import NO_FLOOR, switched, without_floor
from lotraj.problems.transfer.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.transfer.phases import Revolution, nearest_turn
from lotraj.problems.transfer.setup import TURN


def unaveraged(family: Extremal) -> Extremal:
    """Go straight to the true engine. Failing that, solve the full model with a soft one, and then harden it."""
    law = family.model.law
    true_law = Law.SWITCHED if law is Law.SMOOTHED else law
    hard = family.but({Var.LOG_FLOOR: np.log(NO_FLOOR)})
    try:
        return first_success(lambda guess: guess.solved(yielding=True, steps=8), _guesses(hard, true_law))
    except ArithmeticError:
        if law not in (Law.SMOOTHED, Law.ALWAYS_ON):
            raise
    soft = first_success(lambda guess: guess.solved(yielding=True), _guesses(family, law))
    return switched(soft) if law is Law.SMOOTHED else without_floor(soft)


def _guesses(family: Extremal, law: Law) -> Iterator[Extremal]:
    """The averaged costates over the averaged range, with the ends at their best phases; then a turn more."""
    transfer = family.transfer
    launch, arrival = family.shooting.launch(family.z), family.shooting.arrival(family.z)
    first, last = (Revolution(family.model, y, launch.p) for y in (launch.y, arrival.y))
    best_start, best_end = first.best_longitudes(is_start=True)[0], last.best_longitudes(is_start=False)[0]

    turned = 0.0
    if transfer.is_axisymmetric and not transfer.start.free and not transfer.target.free:
        if transfer.start.is_point:
            turned = transfer.start_longitude - best_start
        elif transfer.target.is_point:
            turned = transfer.end_longitude - best_end
    psi_e = complex(*family.z[[Var.PSI_EX, Var.PSI_EY]]) * np.exp(1j * turned)
    start = transfer.start_longitude if transfer.start.is_point else best_start + turned
    end = transfer.end_longitude if transfer.target.is_point else best_end + turned

    natural = max(nearest_turn(end - start, family.angular_range), (end - start) % TURN)
    ranges = [natural, natural + TURN, natural - TURN] if transfer.fixed_range is None else [natural]
    for angular_range in (r for r in ranges if r > 0.5):
        span = transfer.span_near(start, angular_range)
        guess = {
            Var.START_LONGITUDE: span[0],
            Var.END_LONGITUDE: span[1],
            Var.PSI_EX: psi_e.real,
            Var.PSI_EY: psi_e.imag,
            Var.PSI_L: first.psi_l(span[0] - turned, family.z[Var.PSI_L]),
        }
        yield family.under(law, averaged=False).but(guess, tolerance=SEARCH_TOLERANCE).scaled(1.0)
