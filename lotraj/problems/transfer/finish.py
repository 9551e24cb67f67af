"""The last stage: the winner of the search, solved to the mission's tolerance."""

import contextlib

import numpy as np

from lotraj.control.layout import Law, Var
from lotraj.problems.indirect.engine_stages import sharpened, without_floor
from lotraj.problems.indirect.engines import with_final_costate
from lotraj.problems.transfer import eclipses
from lotraj.problems.transfer.averaged import GUESS_TOLERANCE
from lotraj.problems.transfer.extremal import SEARCH_TOLERANCE, Extremal
from lotraj.problems.transfer.floor import trimmed
from lotraj.problems.transfer.perturb import with_true_equator
from lotraj.problems.transfer.tesserals import is_unweighted

FINAL_NODES = 512
"""Where A passes through zero, |A| has corners, and a quadrature converges only as the square of its nodes."""


def finished(extremal: Extremal, tolerance: float, descends: bool = True) -> Extremal:
    extremal = eclipses.with_true_jumps(trimmed(with_true_equator(extremal)))
    if extremal.model.averaged:
        extremal = _refined_average(extremal.but(model=extremal.model.refined()))
        # The constraints' own approximations are coarser than the search's tolerance.
        tight = float(np.clip(tolerance, 1e-11, SEARCH_TOLERANCE))
        extremal = extremal.but(tolerance=GUESS_TOLERANCE if extremal.model.terms else tight)
    else:
        # A short flight is cheap, and around the Sun a small fraction of the distance is still kilometres.
        # In a very long one, the error along the track outgrows what the verification allows.
        tighter = tolerance * min(max(extremal.revolutions / 100, 0.01), 1.0, 1000 / (extremal.revolutions + 1))
        extremal = extremal.but(tolerance=float(np.clip(tighter, 1e-13, SEARCH_TOLERANCE)))
    try:
        # Faded jumps leave the slopes a little off, and a descent would chase that error.
        precision = 1e-9 if extremal.model.terms.eclipses or extremal.model.terms.floor else 1e-14
        if descends and not is_unweighted(extremal):
            extremal = extremal.improved(precision)
        else:
            extremal = extremal.solved(yielding=extremal.is_least_time)
    except ArithmeticError:
        extremal = extremal.solved()
    return with_final_costate(trimmed(with_true_equator(extremal), lowerings=0).polished())


def _refined_average(extremal: Extremal) -> Extremal:
    law = extremal.model.law
    if law is Law.POWER_LIMITED:
        return extremal
    if law is Law.SWITCHED:
        return extremal.under(law, nodes=48)
    extremal = extremal.under(law, nodes=FINAL_NODES).solved()
    if law is Law.SMOOTHED and extremal.model.terms.eclipses:  # Exact switches cannot be had beside the shadow's.
        with contextlib.suppress(ArithmeticError):
            extremal = sharpened(extremal, np.exp(extremal.z[Var.LOG_SMOOTHING]) / 8)
    return without_floor(extremal)
