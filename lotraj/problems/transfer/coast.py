"""Transfers that need no thrust, because the target is the start."""

import numpy as np

from lotraj.astro.elements import true_anomaly
from lotraj.control.layout import Law, Var
from lotraj.control.models import Model
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.phases import nearest_turn
from lotraj.problems.transfer.setup import Transfer

SAME = 1e-10
"""Orbits and places that differ by less, in the solver's units, are the same."""


def empty_transfer(transfer: Transfer) -> Extremal | None:
    """The coast that fulfils the mission, if there is one. With no duration to fill, it takes no time."""
    if transfer.rough_delta_v() > SAME:
        return None
    end, sign = (
        (transfer.target, -1) if transfer.target.is_point and not transfer.start.is_point else (transfer.start, 1)
    )
    anomaly, e = end.classical.true_anomaly, end.e
    eccentric = np.arctan2(np.sqrt(1 - e**2) * np.sin(anomaly), e + np.cos(anomaly))
    mean = eccentric - e * np.sin(eccentric)
    # The mean motion is 1.
    ends = true_anomaly("mean_anomaly", [mean, mean + sign * transfer.duration], e)
    swept = float(abs(ends[1] - ends[0]))

    slack = SAME * (10 + swept)
    if transfer.fixed_range is not None and abs(swept - transfer.fixed_range) > slack:
        return None
    if (
        transfer.between_points
        and abs(nearest_turn(transfer.start_longitude + swept - transfer.end_longitude, 0)) > slack
    ):
        return None
    start = transfer.start_longitude if sign > 0 else transfer.end_longitude - swept
    variables = {
        Var.START_LONGITUDE: start,
        Var.END_LONGITUDE: start + swept,
        Var.LOG_DURATION: np.log(transfer.duration) if transfer.duration else -np.inf,
        Var.PSI_SPENT: -1.0,
    }
    model = Model(Law.POWER_LIMITED, averaged=transfer.mission.solver.model == "averaged")
    return Extremal(transfer, model, transfer.variables(), tolerance=1e-13).but(variables)
