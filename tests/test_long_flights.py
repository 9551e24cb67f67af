"""Flights of many revolutions: their steadied shots against plain ones, and their optima against the averaged ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import SHORT, mission_from, solved

from lotraj.control import shooting
from lotraj.control.layout import Law, Row, Var
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import Transfer

TILT = {
    "initial_orbit": {"a": 20000, "e": 0.01, "i": 30, "true_anomaly": 40},
    "target_orbit": {"a": 20100, "e": 0.01, "i": 35},
    "engine": {"thrust": 0.3, "exhaust_velocity": 20},
    "functional": "time",
    "duration": None,
}
"""The primer passes close to zero twice in each of some 70 revolutions."""
VARIANTS = {
    "always on": {},
    "perturbed": {"epoch": "2020-01-01T00:00:00Z", "perturbations": {"geopotential": "J2", "moon": True}},
    "switched": {"functional": "fuel", "duration": 30},
}


def extremal_of(**changes):
    with np.errstate(all="ignore"):
        return best_extremal(Transfer(mission_from(SHORT, **TILT | changes), Monitor()), None)


def weighted_shot(extremal):
    equations = extremal.equations()
    point = extremal.shooting(extremal.z, equations.basis)
    return np.column_stack([point.values, point.jacobian])[equations.rows] * equations.weights[:, None]


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_steadied_shot_is_the_plain_one_at_a_far_tighter_tolerance(variant, monkeypatch):
    extremal = extremal_of(**VARIANTS[variant])
    assert extremal.angular_range > shooting.LONG_RANGE
    steadied = weighted_shot(extremal)
    monkeypatch.setattr(shooting, "LONG_RANGE", np.inf)
    plain = weighted_shot(extremal.but(tolerance=1e-14))
    assert_allclose(steadied[:, 0], plain[:, 0], atol=1e-5)
    assert_allclose(steadied[:, 1:], plain[:, 1:], atol=2e-3 * np.abs(plain).max())


def test_a_step_of_the_start_that_keeps_track_of_the_hamiltonian_misses_by_far_less():
    extremal = extremal_of(initial_orbit={"a": 20000, "e": 0.01, "i": 30})
    assert extremal.model.law is Law.ALWAYS_ON
    step = 0.5 * sum(extremal.sensitivity(variable)[0] for variable in (Var.START_LONGITUDE, Var.END_LONGITUDE))
    plain, tracked = (
        np.abs(extremal.shooting(z, np.zeros((len(z), 0))).values[: Row.MISS_CLOCK]).max()
        for z in (extremal.z + step, extremal.shooting.stepped(extremal.z, step))
    )
    assert tracked < plain / 5


def test_a_tiny_change_whose_range_is_set_by_its_time_is_as_fast_as_on_average():
    tiny = TILT | {
        "initial_orbit": {"a": 34000, "e": 0, "i": 34},
        "target_orbit": {"a": 34020, "e": 0.0007, "i": 34.17, "argp": 200},
        "engine": {"thrust": 0.004, "exhaust_velocity": 20},
    }
    full, averaged = solved(**tiny).summary, solved(**tiny, solver={"model": "averaged"}).summary
    period = full["duration_days"] / full["revolutions"]
    assert -0.3 < (full["duration_days"] - averaged["duration_days"]) / period < 0


def test_the_least_time_lets_the_flattening_turn_the_orbit():
    """The engine alone would take more than a year to move the node that far."""
    a_km, i, days = 8000, np.radians(40), 10
    rate = 1.5 * 1.0826e-3 * (6378.137 / a_km) ** 2 * np.sqrt(398600.4415 / a_km**3) * np.cos(i) * 86400
    drifting = TILT | {
        "initial_orbit": {"radius": a_km, "i": 40, "raan": 100},
        "target_orbit": {"radius": a_km + 50, "i": 40, "raan": float(100 - np.degrees(rate * days))},
        "engine": {"thrust": 0.05, "exhaust_velocity": 20},
        "epoch": "2000-01-01T12:00:00Z",
        "perturbations": {"geopotential": "J2"},
        "solver": {"model": "averaged"},
    }
    assert solved(**drifting).summary["duration_days"] == pytest.approx(days, rel=0.03)
