"""The model of a body's motion about one date, for `equations.body_motion`."""

import casadi as ca
import numpy as np

from lotraj.astro.elements import Array
from lotraj.problems.tour.equations import body_motion
from lotraj.problems.tour.setting import Setting

STEP = 0.004
"""Of the differences: about a quarter of a day."""


def body_model(setting: Setting, stop: int, time: float, is_exact: bool) -> Array:
    r, v = setting.body(stop, time + STEP * np.arange(-2, 3))
    pull = jerk = np.zeros(3)
    if is_exact:
        distance = np.linalg.norm(r[2])
        pull = np.array([1, -8, 0, 8, -1]) @ v / (12 * STEP) + r[2] / distance**3
        jerk = np.array([-1, 16, -30, 16, -1]) @ v / (12 * STEP**2)
        jerk += v[2] / distance**3 - 3 * (r[2] @ v[2]) * r[2] / distance**5
    return np.concatenate([[time], r[2], v[2], pull, jerk])


def model_error(setting: Setting, modelled: Array, dates: Array) -> float:
    """How far, in position or in velocity, the models about some dates are off at others nearby."""
    errors = []
    for stop, (centre, date) in enumerate(zip(np.clip(modelled, *setting.windows.T), dates, strict=True)):
        model = body_model(setting, stop, centre, is_exact=True)
        distance, speed2 = np.linalg.norm(model[1:4]), model[4:7] @ model[4:7]
        anomaly = (date - centre) * np.sqrt(2 / distance - speed2) / distance
        time, r, v = (part.full().ravel() for part in body_motion(ca.DM(model), ca.DM(anomaly)))
        errors.append(np.abs(np.array(setting.body(stop, np.clip(time[0], *setting.windows[stop]))) - [r, v]).max())
    return float(max(errors))
