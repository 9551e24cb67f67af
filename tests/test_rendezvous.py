"""Rendezvous and waiting: the date of departure, the phasing, the planets, and what verification catches."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from reference_forces import DAY_S, MU, Reference, de421, tt_of
from support import columns, mission_from, orbit, shipped, solved

import lotraj
from lotraj.astro.elements import Classical, classical_to_cartesian
from lotraj.control.layout import Var, slope_row
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import Transfer
from lotraj.results.transfer.verification import verify

UTC = "2021-03-04T05:06:07"
MEETING = f"""\
kind: rendezvous
epoch: {UTC}
spacecraft: {{mass: 1000 kg}}
engine: {{thrust: 0.3 N, exhaust_velocity: 20 km/s}}
initial_orbit: {{a: 42000, e: 0.02, i: 1, raan: 120, argp: 20, true_anomaly: 150}}
target_orbit: {{a: 42200, e: 0.001, i: 1.5, raan: 300, argp: 280, true_anomaly: 80}}
functional: fuel
duration: 12 d
"""
ALL = {"geopotential": "4x4", "sun": True, "moon": True}
TIME = {"functional": "time", "duration": None}
STATE = "x_km y_km z_km vx_km_s vy_km_s vz_km_s"


def met(**changes):
    return lotraj.solve(mission_from(MEETING, **changes))


def transfer_from(anomaly_deg, **changes):
    start, engine = orbit("initial_orbit", true_anomaly=anomaly_deg), {"thrust": 1.2, "exhaust_velocity": 20}
    return solved(initial_orbit=start, engine=engine, duration=13, **changes)


def state(a, e, *angles_deg):
    return np.concatenate(classical_to_cartesian(Classical(a * (1 - e**2), e, *np.radians(angles_deg)), MU["earth"]))


@pytest.fixture(scope="module")
def perturbed():
    return met(perturbations=ALL, output={"samples_per_revolution": 180})


@pytest.fixture(scope="module")
def fastest():
    return met(**TIME)


def test_an_independent_flight_meets_an_independently_coasting_target(perturbed):
    reference, departure = Reference(UTC, 14, 4, 4, ("sun", "moon")), perturbed.summary["departure_delay_days"] * DAY_S
    waited = reference.coast(state(42000, 0.02, 1, 120, 20, 150), 0.0, departure)
    arrived, mass_kg = reference.fly(waited, departure, perturbed.controls, 1000.0, 20e3)
    target = reference.coast(state(42200, 0.001, 1.5, 300, 280, 80), 0.0, departure + 12 * DAY_S)
    assert np.linalg.norm((arrived - target)[:3]) < 0.01
    assert np.linalg.norm((arrived - target)[3:]) < 1e-6
    assert mass_kg == pytest.approx(perturbed.summary["final_mass_kg"], abs=1e-6)


def test_the_four_stages_run_in_order(perturbed):
    names = [stage["name"] for stage in perturbed.summary["stages"]]
    stages = ["averaged phasing", "two-body rendezvous", "perturbations on the transfer"]
    places = [names.index(name) for name in [*stages, "perturbations on the coasting objects", "tesseral harmonics"]]
    assert places == sorted(places)


@pytest.mark.parametrize("changes", [{}, TIME, {"perturbations": ALL}], ids=["fuel", "time", "perturbed"])
def test_the_slope_in_the_date_is_that_of_the_optimal_cost(changes):
    with np.errstate(all="ignore"):
        best = best_extremal(Transfer(mission_from(MEETING, departure_delay=0.3, **changes), Monitor()), None)
        best, step = best.but(tolerance=1e-12).solved().polished(), 0.01
        later, earlier = (best.moved({Var.DELAY: best.z[Var.DELAY] + h}).polished().cost for h in (step, -step))
    slope = best.values[slope_row(Var.DELAY)] / best.cost_multiplier(best.values)
    assert slope == pytest.approx((later - earlier) / (2 * step), rel=1e-3)


def test_no_fixed_date_beats_the_one_chosen(fastest):
    delay, days = fastest.summary["departure_delay_days"], fastest.summary["duration_days"]
    assert 0.01 < delay < 0.98
    for other in (0.0, 0.33, 0.67, delay - 0.01, delay + 0.01):
        result = met(departure_delay=other, **TIME)
        assert result.summary["departure_delay_days"] == other
        assert result.summary["duration_days"] > days


def test_a_window_that_misses_the_optimum_is_left_at_its_edge():
    """The two optima of this mission lie near 0.04 and 0.54 days."""
    closing = lotraj.solve(shipped("debris-window-time", "departure_window=0.01")).summary
    assert closing["departure_delay_days"] == pytest.approx(0.01, abs=1e-12)
    opening = lotraj.solve(shipped("debris-time", "departure_window=0.1")).summary
    assert opening["departure_delay_days"] == 0


@pytest.mark.parametrize("more", [-1, 1])
def test_revolutions_are_kept_and_cost_more_than_the_best_number(more):
    engine = {"model": "power-limited", "power": 20_000}
    best = met(engine=engine, departure_delay=0).summary
    forced = met(engine=engine, departure_delay=0, revolutions=int(best["revolutions"]) + more).summary
    assert forced["revolutions"] == pytest.approx(best["revolutions"] + more, abs=1e-2)
    assert forced["propellant_kg"] > best["propellant_kg"]


def test_the_least_thrust_for_the_least_time_is_the_engine(fastest):
    days = fastest.summary["duration_days"]
    weakest = met(functional="thrust", duration=days, engine={"exhaust_velocity": 20})
    assert weakest.summary["thrust_n"] == pytest.approx(0.3, rel=1e-6)


@pytest.mark.parametrize("changes", [{}, TIME, {"perturbations": ALL}], ids=["fuel", "time", "perturbed"])
def test_an_object_meets_itself_for_nothing(changes):
    same = {"a": 42000, "e": 0.02, "i": 1, "raan": 120, "argp": 20, "true_anomaly": 150}
    summary = met(target_orbit=same, **changes).summary
    assert summary["propellant_kg"] == 0
    assert summary["duration_days"] == (0 if changes is TIME else 12)


def test_a_target_with_its_own_epoch_coasts_from_there():
    earlier = Reference("2021-03-01T05:06:07", 3, 4, 4, ("sun", "moon"))
    old = state(42200, 0.001, 1.5, 300, 280, 80)
    new = earlier.coast(old, 0.0, 3 * DAY_S)
    masses = [
        met(perturbations=ALL, departure_delay=0, target_orbit=target).summary["final_mass_kg"]
        for target in (
            {"position": old[:3].tolist(), "velocity": old[3:].tolist(), "epoch": "2021-03-01T05:06:07"},
            {"position": new[:3].tolist(), "velocity": new[3:].tolist()},
        )
    ]
    assert masses[0] == pytest.approx(masses[1], abs=1e-6)


def test_an_averaged_rendezvous_reaches_the_drifting_orbit(perturbed):
    result = met(perturbations=ALL, solver={"model": "averaged"})
    assert result.summary["verification"]["method"] == "averaged Gauss equations"
    assert result.summary["propellant_kg"] == pytest.approx(perturbed.summary["propellant_kg"], rel=0.1)
    # The Sun and the Moon turn the target's plane by ten times this in the 12 days.
    planes = [columns(table, "i_deg raan_deg")[-1] for table in (result.trajectory, perturbed.trajectory)]
    ours, true = (i * np.exp(1j * np.radians(raan)) for i, raan in planes)
    assert abs(ours - true) < 0.003 < abs(1.5 * np.exp(1j * np.radians(300)) - true) / 5


def test_mars_is_met_where_de421_has_it():
    result = lotraj.solve(shipped("earth-mars-rendezvous", "frame=gcrf", "departure_window=30"))
    assert 0 <= result.summary["departure_delay_days"] <= 30
    rows = columns(result.trajectory, STATE)
    for row, key, segments in ((0, "departure_utc", [(0, 3), (3, 399)]), (-1, "arrival_utc", [(0, 4)])):
        tt, seconds = tt_of(result.summary[key]), [-100.0, 0.0, 100.0]
        before, now, after = sum(de421(segment, tt, seconds) for segment in segments) - de421((0, 10), tt, seconds)
        assert np.linalg.norm(rows[row, :3] - now) < 1
        assert np.linalg.norm(rows[row, 3:] - (after - before) / 200) < 1e-6


def test_a_transfer_that_waits_is_one_from_further_along():
    """After half a period, a start at periapsis has become one at apoapsis."""
    half_days = np.pi * np.sqrt((30_000 / 0.91) ** 3 / MU["earth"]) / DAY_S
    waiting, moved = transfer_from(0, departure_delay=half_days), transfer_from(180)
    assert waiting.summary["final_mass_kg"] == pytest.approx(moved.summary["final_mass_kg"], abs=1e-6)


def test_a_window_of_one_period_is_as_good_as_a_free_start():
    window, free = transfer_from(100, departure_window=0.7), transfer_from(None)
    assert window.summary["final_mass_kg"] == pytest.approx(free.summary["final_mass_kg"], abs=1e-6)


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (["departure_utc"], "2021-03-04T05:06:08.000000Z", "departure_utc is given as"),
        (["arrival_utc"], "2021-03-17T00:00:00.000000Z", "arrival_utc is given as"),
        (["departure_delay_days"], 0.001, "does not start from initial_orbit"),
        (["departure_delay_days"], 1.5, "not at a time that the mission allows"),
        (["mission", "epoch"], "2021-03-09T05:06:07Z", "misses target_orbit"),
        (["mission", "perturbations", "moon"], False, "misses target_orbit"),
    ],
)
def test_tampered_dates_and_forces_fail_the_verification(perturbed, path, value, fault):
    assert not verify(perturbed).faults
    summary = holder = copy.deepcopy(perturbed.summary)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    assert fault in "\n".join(verify(replace(perturbed, summary=summary)).faults)
