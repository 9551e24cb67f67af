"""No thrust in the body's shadow: a continuation in its darkness, in the averaged model or with exact events."""

import contextlib
import logging

import numpy as np

from lotraj.astro.bodies import BODIES
from lotraj.control.layout import Law, Y
from lotraj.control.terms import Extra
from lotraj.numerics.ode import Path
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.indirect.engines import with_final_costate
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.gradual import brought_in

log = logging.getLogger("lotraj")

GRAZING = (0.2, 0.07, 0.02)
"""The costates' jump fades where the path meets the shadow's edge at a smaller angle than this: at first, and then
for as long as the extremal can be followed. The thrust stops exactly at the edge in any case."""
BLUNT = (1.5, 0.8, 0.4)
"""The same on the way to those, where grazing passes stall the search."""
MANY_PASSES = 30


def shaded(extremal: Extremal) -> Extremal:
    """A guess with the shadow at its full darkness. It must have its surroundings."""
    transfer = extremal.transfer
    radii = np.array([transfer.mission.central_body.radius_km, BODIES["sun"].radius_km]) / transfer.units.length_km
    numbers = {Extra.DARKNESS: 1.0, Extra.GRAZING: GRAZING[0], Extra.BODY_RADIUS: radii[0], Extra.SUN_RADIUS: radii[1]}
    return extremal.with_terms(numbers, eclipses=True)


def with_shadow(extremal: Extremal) -> Extremal:
    if extremal.model.terms.eclipses or not extremal.transfer.mission.eclipses:
        return extremal
    if extremal.model.averaged and extremal.model.law is Law.SWITCHED:
        raise ArithmeticError("the averaged shadow needs smoothed switches")
    name = "averaged eclipses" if extremal.model.averaged else "full eclipses"
    start = shaded(with_final_costate(extremal)).but({Extra.DARKNESS: 0.0})

    def darkened(sunlit: Extremal) -> Extremal:
        if not sunlit.model.averaged:
            # A long flight has many grazing passes, and gains little by dodging any one of them.
            guesses = [blunted(sunlit), sunlit][:: 1 if sunlit.revolutions > MANY_PASSES else -1]
            return first_success(lambda guess: less_blunt(brought_in(guess, {Extra.DARKNESS: 1.0})), guesses)
        dark = brought_in(sunlit, {Extra.DARKNESS: 1.0})
        if dark.transfer.start.free or dark.transfer.target.free:
            with contextlib.suppress(ArithmeticError):
                return dark.improved(1e-6)
        return dark

    return staged(name, darkened)(start)


def blunted(guess: Extremal) -> Extremal:
    return guess.but({Extra.GRAZING: BLUNT[0]})


def less_blunt(extremal: Extremal, steps: int = 4) -> Extremal:
    """As near to the fading of the search as it can be followed."""
    with contextlib.suppress(ArithmeticError):
        for grazing in (*BLUNT[1:], GRAZING[0]):
            if grazing < extremal.z[Extra.GRAZING]:
                extremal = extremal.moved({Extra.GRAZING: grazing}, yielding=True, steps=steps)
    return extremal


def with_true_jumps(extremal: Extremal) -> Extremal:
    """With as little fading of the jumps as converges, and pays."""
    if extremal.model.terms.eclipses and not extremal.model.averaged:
        extremal = less_blunt(extremal, steps=12)
        with contextlib.suppress(ArithmeticError):
            for grazing in GRAZING[1:] if extremal.z[Extra.GRAZING] <= GRAZING[0] else ():
                sharper = extremal.but({Extra.GRAZING: grazing}).corrected(8)
                if sharper.cost > extremal.cost + 1e-7:
                    break
                extremal = sharper
    return extremal


def fading_note(extremal: Extremal) -> dict[str, float]:
    """For the summary, with a warning where the fading is left coarser than the search's."""
    if not extremal.model.terms.eclipses or (fading := float(extremal.z[Extra.GRAZING])) <= GRAZING[0]:
        return {}
    log.warning(
        "The engine stops exactly in the shadow, but the steering does not dodge grazing passes as well as it might. "
        "On a flight of few revolutions, the cost may exceed the least by a few per cent."
    )
    return {"shadow_fading": fading}


def eclipse_lengths(path: Path) -> np.ndarray:
    """The time spent in each pass through the shadow, on a path of the full model."""
    edges = np.flatnonzero(np.diff(1 - (path.modes & 1), prepend=0, append=0))
    return np.diff(path(path.breaks[edges])[:, Y.CLOCK])[::2]
