"""Transfers that need no thrust, because the target is the start."""

import numpy as np

from lotraj.astro.elements import mean_anomaly, true_anomaly
from lotraj.control.layout import ELEMENTS, Law, Var, Y
from lotraj.control.models import Model
from lotraj.problems.indirect.counting import with_failure_rate
from lotraj.problems.transfer.eclipses import shaded
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import nearest_turn
from lotraj.problems.transfer.setup import TURN, Transfer

SAME = 1e-10
"""Orbits and places that differ by less, in the solver's units, are the same."""


def empty_transfer(transfer: Transfer) -> Extremal | None:
    """The coast that fulfils the mission, if there is one. With no duration to fill, it takes no time."""
    if transfer.rough_delta_v() > SAME:
        return None
    if 1 in transfer.moving:
        return _same_object(transfer)
    if transfer.mission.perturbations and (transfer.duration or transfer.window[0]):
        return None
    end, sign = (
        (transfer.target, -1) if transfer.target.is_point and not transfer.start.is_point else (transfer.start, 1)
    )
    # The mean motion is 1.
    times = [transfer.window[0], transfer.window[0] + sign * transfer.duration]
    anomalies = true_anomaly("mean_anomaly", mean_anomaly(end.classical.true_anomaly, end.e) + np.array(times), end.e)
    swept = float(abs(anomalies[1] - anomalies[0]))
    coast = _coast(transfer)

    slack = SAME * (10 + swept)
    if transfer.fixed_range is not None and abs(swept - transfer.fixed_range) > slack:
        return None
    if transfer.between_points:
        left = coast.longitudes[0] if transfer.moving else transfer.start_longitude
        if abs(nearest_turn(left + swept - transfer.end_longitude, 0)) > slack:
            return None
        if transfer.moving:
            return coast.but({Var.END_LONGITUDE: left + swept})
    start = transfer.start_longitude if sign > 0 else transfer.end_longitude - swept
    return coast.but({Var.START_LONGITUDE: start, Var.END_LONGITUDE: start + swept})


def _same_object(transfer: Transfer) -> Extremal | None:
    coast = _coast(transfer)
    start, target = (track(0.0)[0] for _, track in coast.shooting.tracks.values())
    gap = start[Y.CLOCK] - target[Y.CLOCK]
    if np.abs(start - target)[ELEMENTS].max() > SAME or (transfer.is_phased and abs(nearest_turn(gap, 0)) > SAME):
        return None
    return coast.but({Var.END_LONGITUDE: gap if transfer.is_phased else TURN})


def _coast(transfer: Transfer) -> Extremal:
    model = Model(Law.POWER_LIMITED, averaged=transfer.mission.solver.model == "averaged")
    variables = {Var.LOG_DURATION: np.log(transfer.duration) if transfer.duration else -np.inf, Var.PSI_SPENT: -1.0}
    coast = Extremal(transfer, model, transfer.variables(), tolerance=1e-13).but(variables)
    if transfer.scene.forces:
        coast = coast.perturbed(tesserals=transfer.scene.has_tesserals)
        coast = coast.but(model=coast.model.refined())
        coast = shaded(coast) if transfer.mission.eclipses else coast
    return with_failure_rate(coast) if transfer.mission.reliability else coast
