"""The links that bring in the forces, each a continuation in their strength."""

import numpy as np

from lotraj.control.layout import Element, Var
from lotraj.mission.motion import tilted
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer.eclipses import with_shadow
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.floor import with_floor
from lotraj.problems.transfer.gradual import brought_in


def realised(extremal: Extremal) -> Extremal:
    """With the floor, all forces but the tesserals, and the shadow. The floor is first, as forces go wild below it."""
    held = with_floor(extremal)
    return held if is_realised(held) else with_floor(with_shadow(with_forces(held)))


def is_realised(extremal: Extremal) -> bool:
    model, transfer = extremal.model, extremal.transfer
    return model.forces is transfer.scene.forces and model.terms.eclipses == transfer.mission.eclipses


def with_forces(extremal: Extremal) -> Extremal:
    """The extremal under the zonal harmonics, the Sun and the Moon. One that has them stays as it is."""
    if extremal.model.forces or not extremal.transfer.scene.forces:
        return extremal
    if not extremal.transfer.mission.perturbations:
        return extremal.perturbed()
    start = extremal.perturbed().but({Var.STRENGTH: 0.0, Var.COAST_STRENGTH: 0.0})
    together = {Var.STRENGTH: 1.0, Var.COAST_STRENGTH: 1.0} | extremal.transfer.scene.drifted(start.z)
    if extremal.model.averaged:
        return staged("averaged perturbed", lambda e: e.moved(together, steps=25))(start)
    if extremal.transfer.moving:
        try:
            flight = staged("perturbations on the transfer", lambda e: _moved(e, {Var.STRENGTH: 1.0}))(start)
            return staged("perturbations on the coasting objects", lambda e: _moved(e, together))(flight)
        except ArithmeticError:
            pass  # What both objects feel alike may be more than the engine can make up for on one alone.
    return staged("full perturbed", lambda e: brought_in(e, together))(start)


def with_true_equator(extremal: Extremal) -> Extremal:
    """With a `geo` target in the equator of the day on which the extremal arrives."""
    transfer, mission = extremal.transfer, extremal.transfer.mission
    if not mission.target_orbit.is_geo or mission.epoch is None:
        return extremal
    orbit = tilted(
        mission, mission.target_orbit, (extremal.z[Var.DELAY] + extremal.duration) * transfer.units.time_days
    )
    i, raan = np.radians([orbit.i_deg or 0.0, orbit.raan_deg or 0.0])
    guess = extremal.but({Var.TARGET + Element.INCLINATION: i, Var.TARGET + Element.RAAN: raan})
    return extremal if np.array_equal(guess.z, extremal.z) else guess.solved(yielding=True)


def _moved(extremal: Extremal, goal: dict[int, float]) -> Extremal:
    return extremal.moved(goal, yielding=True, steps=40)
