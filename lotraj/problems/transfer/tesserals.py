"""The tesseral harmonics. They come last: they cannot be averaged, and are the dearest force to fly.

Their kick at each low periapsis depends on when it is passed, and the optimal control learns to time those passes.
Over hundreds of revolutions that makes shooting chaotic, for a gain of about 1e-4 of the cost. So they first act on the
states alone, which is a true flight and an easy one to find, and then gain their weight in the costate equations.
"""

import logging
from dataclasses import replace

from lotraj.control.layout import Var
from lotraj.numerics.continuation import follow
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.bounds import allowance
from lotraj.problems.transfer.extremal import Extremal

log = logging.getLogger("lotraj")

MOST_STEPS = 10
"""Of the continuation in their weight. A path that takes more is lost among folds."""
ENOUGH = 1e-4
"""Its last Newton step. Shorter ones are lost in the noise that low passes leave at the search's tolerance."""


def with_tesserals(extremal: Extremal) -> Extremal:
    if extremal.model.averaged or extremal.model.tesserals or not extremal.transfer.scene.has_tesserals:
        return extremal
    flown = staged("tesseral harmonics in the states", _unweighted)(extremal.perturbed(tesserals=True))
    try:
        return staged("tesseral harmonics", _weighted)(flown)
    except ArithmeticError as error:
        log.debug("the tesseral harmonics stay out of the costates: %s", error)
        return flown


def bounded_with_tesserals(extremal: Extremal) -> Extremal:
    """With an allowance of its own, whatever the route before it has spent."""
    with extremal.transfer.monitor.allowance(allowance(extremal.revolutions)):
        return with_tesserals(extremal)


def without_tesserals(extremal: Extremal) -> Extremal:
    if not extremal.model.tesserals:
        return extremal
    return _unweighted(extremal.but(model=replace(extremal.model, tesserals=False))).improved()


def is_unweighted(extremal: Extremal) -> bool:
    """Then the costates are not quite the gradient of the cost, and cannot lead a descent."""
    return extremal.model.tesserals and not extremal.z[Var.TESSERALS]


def tesseral_note(extremal: Extremal) -> dict[str, bool]:
    """For the summary, with a warning where the flight is no exact extremal."""
    if not is_unweighted(extremal):
        return {}
    log.warning(
        "The flight feels the tesseral harmonics in full, but the costates do not: with them, shooting is chaotic "
        "here. The steering does not time the low passes to gain from those harmonics."
    )
    return {"tesserals_in_costates": False}


def _weighted(extremal: Extremal) -> Extremal:
    change = extremal.but({Var.TESSERALS: 1.0}).z - extremal.z
    end = follow(extremal.equations(yielding=True), extremal.z, change, ENOUGH, MOST_STEPS)
    return replace(extremal, z=end.z, values=end.values).but({Var.TESSERALS: 1.0})


def _unweighted(extremal: Extremal) -> Extremal:
    return extremal.but({Var.TESSERALS: 0.0}).solved(yielding=True)
