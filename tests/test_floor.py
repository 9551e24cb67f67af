"""The altitude floor, against a dense flight and against the same missions without it."""

import numpy as np
import pytest
from support import SHORT, invoke, mission_from, shipped, solved

import lotraj
from lotraj.results.transfer.flight import flight_of

EARTH_KM = 6378.137
TURN_THE_PLANE = {
    "initial_orbit": {"periapsis_radius": 20000, "apoapsis_radius": 50000, "i": 50},
    "target_orbit": {"periapsis_radius": 20000, "apoapsis_radius": 50000, "i": 5},
    "engine": {"thrust": 2, "exhaust_velocity": 20},
    "duration": 14,
}
"""It pays to lower the periapsis, which makes the apoapsis slow."""
VARIANTS = {
    "fuel": {},
    "few revolutions": {
        "initial_orbit": TURN_THE_PLANE["initial_orbit"] | {"true_anomaly": 100},
        "engine": {"model": "power-limited", "power": 100_000},
        "duration": 2,
    },
    "averaged": {"functional": "time", "duration": None, "solver": {"model": "averaged"}},
}


def lowest_flown_km(result, mission):
    end = result.steering[-1, 1]
    flown = flight_of(result, mission, np.linspace(0, end, int(2000 * result.summary["revolutions"])))
    return np.linalg.norm(flown.position_km, axis=1).min()


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_path_touches_the_floor_and_pays_for_it(variant):
    changes = TURN_THE_PLANE | VARIANTS[variant]
    free = solved(**changes).summary
    assert free["min_radius_km"] < 19500
    floor_km = (free["min_radius_km"] + 20000) / 2
    mission = mission_from(SHORT, **changes, constraints={"min_altitude": floor_km - EARTH_KM})
    result = lotraj.solve(mission)
    assert floor_km - 0.01 < lowest_flown_km(result, mission) < floor_km + 0.5
    key = "duration_days" if mission.functional == "time" else "propellant_kg"
    assert free[key] < result.summary[key] < 1.02 * free[key]


def test_a_floor_that_is_never_touched_changes_nothing(short):
    result = solved(constraints={"min_altitude": 500})
    assert result.summary["fingerprints"] == short.summary["fingerprints"]


def test_a_plane_change_that_would_pass_through_the_earth():
    mission = shipped("molniya")
    result = lotraj.solve(mission)
    assert EARTH_KM + 199.99 < lowest_flown_km(result, mission) < EARTH_KM + 200.5
    assert 58.52 < result.summary["duration_days"] < 59.2  # The lower bound is the flight through the Earth.


def test_verify_holds_a_flight_to_the_floor(tmp_path):
    result = solved(**TURN_THE_PLANE)
    result.summary["mission"]["constraints"] = {"min_altitude": result.summary["min_radius_km"] - EARTH_KM + 1}
    result.save(tmp_path)
    outcome = invoke("verify", tmp_path)
    assert outcome.exit_code == 3 and "below min_altitude" in outcome.stderr
