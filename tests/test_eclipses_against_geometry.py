"""Flights with no thrust in the shadow, against the discs of the Earth and the Sun and against the cost's slopes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import FUNCTIONALS, SHORT, columns, invoke, mission_from, solved, summary_in

import lotraj
from lotraj.astro import ephemeris
from lotraj.control.layout import Element, Row, Var, slope_row
from lotraj.control.terms import Extra
from lotraj.problems.monitor import Monitor
from lotraj.problems.transfer.eclipses import blunted, fading_note, less_blunt
from lotraj.problems.transfer.report import verified_result
from lotraj.problems.transfer.routes import best_extremal
from lotraj.problems.transfer.setup import Transfer

EQUINOX = {"epoch": "2027-03-19T00:00:00Z", "constraints": {"eclipses": True}}
GEO = {"radius": 42164.17, "true_anomaly": 0}


@pytest.fixture(scope="module")
def shaded():
    return solved(**EQUINOX)


def overlap_rad(result):
    """By how much the disc of the Earth covers the rim of the Sun's, at each row."""
    r, epoch = columns(result.trajectory, "x_km y_km z_km"), mission_from(SHORT, **EQUINOX).epoch
    days = result.summary["departure_delay_days"] + result.trajectory["time_days"]
    to_sun = ephemeris.state("sun", "earth", epoch + 86400 * days)[0] - r
    near, far = np.linalg.norm(r, axis=1), np.linalg.norm(to_sun, axis=1)
    apart = np.arctan2(np.linalg.norm(np.cross(r, to_sun), axis=1), -np.vecdot(r, to_sun))
    return np.arcsin(6378.137 / near) + np.arcsin(695_700 / far) - apart


@pytest.mark.parametrize("functional", FUNCTIONALS)
def test_the_engine_rests_in_the_penumbra_and_that_costs(functional):
    result, sunlit = solved(**EQUINOX, **FUNCTIONALS[functional]), solved(**FUNCTIONALS[functional])
    overlap, thrust = overlap_rad(result), result.controls["thrust_n"]
    assert (overlap > 1e-3).sum() > 5
    assert not thrust[overlap > 1e-7].any()
    clear = np.abs(overlap) > 1e-7
    assert np.array_equal(result.controls["in_shadow"][clear] == 1, overlap[clear] > 0)
    key = {"time": "duration_days", "thrust": "thrust_n"}.get(functional, "propellant_kg")
    assert sunlit.summary[key] < result.summary[key] < 1.1 * sunlit.summary[key]
    if functional != "fuel":
        switches = np.flatnonzero(np.diff(result.controls["time_days"]) == 0)
        assert len(switches) == result.summary["switches"] > 3
        assert_allclose(overlap[switches], 0, atol=1e-7)


def test_an_eclipse_in_geo_at_the_equinox_lasts_72_minutes():
    """Two discs of 8.70° and 0.27° radius, passing at one turn a solar day."""
    summary = solved(**EQUINOX, initial_orbit=GEO, target_orbit={"radius": 42164.17}, duration=3).summary
    assert summary["longest_eclipse_min"] == pytest.approx(2 * (8.7005 + 0.2675) * 4, abs=0.1)
    assert summary["eclipse_days"] * 1440 == pytest.approx(3 * 71.7, abs=0.5)
    assert summary["propellant_kg"] == 0


def test_a_season_without_eclipses_changes_nothing(short):
    summary = solved(**EQUINOX | {"epoch": "2026-12-20"}).summary
    assert summary["eclipse_days"] == 0
    assert summary["final_mass_kg"] == pytest.approx(short.summary["final_mass_kg"], abs=1e-6)


def test_the_costates_jump_so_as_to_stay_the_gradient_of_the_cost():
    transfer = Transfer(mission_from(SHORT, **EQUINOX, **FUNCTIONALS["time"]), Monitor())
    with np.errstate(all="ignore"):
        best = best_extremal(transfer, None).but({Extra.GRAZING: 0.01}, tolerance=1e-12).solved()
    for variable in (Var.START + Element.E, Var.START + Element.INCLINATION, Var.START + Element.RAAN):
        ahead, behind = (best.but({variable: best.z[variable] + h}).solved().solved().cost for h in (1e-5, -1e-5))
        slope = best.values[slope_row(variable)] / best.cost_multiplier(best.values)
        assert slope == pytest.approx((ahead - behind) / 2e-5, rel=1e-4)

    basis, rows = best.equations().basis, [*range(Row.MISS_NORM), Row.PSI_SPENT]
    shots = [[best.shooting(best.z + h * column, basis[:, :0]).values for h in (1e-6, -1e-6)] for column in basis.T]
    differences = np.column_stack([(ahead - behind)[rows] / 2e-6 for ahead, behind in shots])
    assert_allclose(best.shooting(best.z, basis).jacobian[rows], differences, atol=1e-5)


def test_a_coarse_fading_costs_a_little_and_is_sharpened_or_else_reported(caplog):
    transfer = Transfer(mission_from(SHORT, **EQUINOX, **FUNCTIONALS["time"]), Monitor())
    with np.errstate(all="ignore"):
        best = best_extremal(transfer, None)
        blunt = blunted(best).solved()
        sharpened = less_blunt(blunt).improved()
    assert best.cost - 1e-7 < blunt.cost < best.cost + 0.01
    assert sharpened.cost == pytest.approx(best.cost, abs=1e-6)
    assert not fading_note(sharpened) and not caplog.text
    assert verified_result(blunt.but(tolerance=1e-12).polished()).summary["shadow_fading"] == 1.5
    assert "grazing passes" in caplog.text


def test_the_averaged_flight_is_the_limit_of_many_revolutions():
    slow = EQUINOX | FUNCTIONALS["time"] | {"engine": {"thrust": 0.3, "exhaust_velocity": 20}}
    full, averaged = (solved(**slow, solver={"model": model}).summary for model in ("full", "averaged"))
    assert averaged["duration_days"] == pytest.approx(full["duration_days"], rel=5e-3)
    assert averaged["eclipse_days"] == pytest.approx(full["eclipse_days"], rel=0.05)
    assert averaged["longest_eclipse_min"] == pytest.approx(full["longest_eclipse_min"], rel=0.02)


def test_a_perturbed_rendezvous_keeps_out_of_the_shadow():
    target = {"a": 42300, "e": 0.002, "i": 1.5, "true_anomaly": 20}
    result = solved(
        **EQUINOX,
        kind="rendezvous",
        initial_orbit=GEO,
        target_orbit=target,
        engine={"thrust": 0.3, "exhaust_velocity": 20},
        duration=10,
        departure_delay=0.3,
        perturbations={"geopotential": "J2", "moon": True},
    )
    assert result.summary["eclipse_days"] > 0.4
    assert not result.controls["thrust_n"][overlap_rad(result) > 1e-7].any()
    assert result.summary["verification"]["position_miss_km"] < 0.1


def test_verify_finds_thrust_in_the_shadow(tmp_path):
    """A flight that ignores the shadow, under a mission that forbids it."""
    result = solved(epoch=EQUINOX["epoch"], **FUNCTIONALS["time"])
    result.summary["mission"]["constraints"] = {"eclipses": True}
    result.summary.update(eclipse_days=0.0, longest_eclipse_min=0.0)
    result.save(tmp_path)
    outcome = invoke("verify", tmp_path)
    assert outcome.exit_code == 3
    assert "runs in the shadow" in outcome.stderr and "eclipse_days" in outcome.stderr


def test_a_stored_result_verifies_and_serves_as_a_guess(shaded, tmp_path):
    shaded.save(tmp_path)
    assert invoke("verify", tmp_path).exit_code == 0
    again = lotraj.solve(mission_from(SHORT, **EQUINOX), guess=tmp_path).summary
    assert again["stages"][0]["name"] == "guess" and "averaged power-limited" not in str(again["stages"])
    assert again["final_mass_kg"] == pytest.approx(summary_in(tmp_path)["final_mass_kg"], abs=1e-6)


def test_a_free_node_follows_the_flattening_through_a_low_orbit_with_eclipses():
    """The flight takes longer in the shadow, and the node drifts for all that time."""
    summary = solved(
        **EQUINOX,
        **FUNCTIONALS["time"],
        engine={"thrust": 1.5, "exhaust_velocity": 20},
        initial_orbit={"altitude": 550, "i": 53},
        target_orbit={"altitude": 800, "i": 53, "raan": "free"},
        perturbations={"geopotential": "J2"},
    ).summary
    degrees_a_day = -9.964 * (6378.137 / 7053) ** 3.5 * np.cos(np.radians(53))
    drift = summary["free_elements"]["target_orbit"]["raan"] - 360
    assert drift == pytest.approx(degrees_a_day * summary["duration_days"], rel=0.05)
    assert summary["eclipse_days"] > 0.25 * summary["duration_days"]
