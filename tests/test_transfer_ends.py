"""Free elements, fixed ranges, empty transfers, averaged results, and missions that have no solution."""

import re

import numpy as np
import pytest
from pytest import approx
from support import FUNCTIONALS, ROOT, columns, invoke, orbit, shipped, solved

import lotraj

TIME, POWER = FUNCTIONALS["time"], FUNCTIONALS["power"]


@pytest.mark.parametrize(
    ("key", "element", "nudge"),
    [
        ("target_orbit", "a", 300),
        ("target_orbit", "e", 0.02),
        ("target_orbit", "i", 0.5),
        ("target_orbit", "raan", 5),
        ("target_orbit", "argp", 10),
        ("initial_orbit", "raan", 3),
        ("initial_orbit", "argp", 5),
    ],
)
def test_a_free_element_beats_its_fixed_neighbours(key, element, nudge):
    def summary(value):
        return solved(**POWER, **{key: orbit(key, **{element: value})}).summary

    free = summary("free")
    chosen = free["free_elements"][key][element]
    assert summary(chosen)["propellant_kg"] == approx(free["propellant_kg"], rel=1e-7)
    assert min(summary(chosen + change)["propellant_kg"] for change in (nudge, -nudge)) > free["propellant_kg"]


def test_a_free_start_beats_fixed_ones():
    free = solved(**TIME, initial_orbit=orbit("initial_orbit", true_anomaly=None))
    assert abs(free.costates["psi_l"][0]) < 1e-5 * np.abs(free.costates["psi_l"]).max()
    for anomaly in range(0, 360, 60):
        fixed = solved(**TIME, initial_orbit=orbit("initial_orbit", true_anomaly=anomaly))
        assert fixed.summary["duration_days"] > free.summary["duration_days"]


def test_revolutions_between_points():
    target = orbit("target_orbit", true_anomaly=200)
    best = solved(**POWER, target_orbit=target)
    assert best.trajectory["true_anomaly_deg"][[0, -1]] == approx([100, 200])
    whole = int(best.summary["revolutions"])
    for turns in (whole - 1, whole, whole + 1):
        summary = solved(**POWER, target_orbit=target, revolutions=turns).summary
        assert summary["revolutions"] == approx(best.summary["revolutions"] - whole + turns)
        assert summary["propellant_kg"] >= best.summary["propellant_kg"] * (1 - 1e-9)


@pytest.mark.parametrize("change", [-0.2, 0.2])
def test_a_fixed_angular_range_is_kept_and_costs_more(short, change):
    revolutions = short.summary["revolutions"] + change
    summary = solved(solver={"angular_range": 360 * revolutions}).summary
    assert summary["revolutions"] == approx(revolutions, rel=1e-12)
    assert summary["propellant_kg"] > short.summary["propellant_kg"]


@pytest.mark.parametrize("model", ["full", "averaged"])
@pytest.mark.parametrize("functional", FUNCTIONALS)
def test_a_target_equal_to_the_start_is_an_empty_transfer(functional, model, tmp_path):
    target = orbit("initial_orbit", true_anomaly=None)
    result = solved(**FUNCTIONALS[functional], target_orbit=target, solver={"model": model})
    assert [result.summary[key] for key in ("propellant_kg", "delta_v_m_s", "switches")] == [0, 0, 0]
    assert result.summary["duration_days"] == (0 if functional == "time" else 4)
    assert not result.controls["thrust_n"].any()
    result.save(tmp_path)
    assert invoke("verify", tmp_path).exit_code == 0


@pytest.mark.parametrize("functional", FUNCTIONALS)
def test_an_averaged_result_leaves_empty_what_depends_on_the_anomaly(functional, tmp_path):
    result = solved(**FUNCTIONALS[functional], solver={"model": "averaged"})
    assert np.isnan(columns(result.trajectory, "x_km vz_km_s true_anomaly_deg")).all()
    assert np.isnan(columns(result.controls, "pitch_deg yaw_deg ux switching")).all()
    assert columns(result.trajectory, "a_km e i_deg")[-1] == approx([42000, 0.05, 4], rel=1e-6)
    assert result.costates["hamiltonian"] == approx(result.costates["hamiltonian"][0], rel=1e-6)
    assert result.summary["verification"]["method"] == "averaged Gauss equations"
    assert not any("full" in stage["name"] for stage in result.summary["stages"])
    result.save(tmp_path)
    assert not re.search("nan|inf|null", (tmp_path / "trajectory.csv").read_text(), re.IGNORECASE)
    assert invoke("verify", tmp_path).exit_code == 0


def test_too_short_a_duration_is_reported_with_the_least():
    with pytest.raises(lotraj.NoSolutionError, match=r"too short.*72\.3[89]") as refusal:
        lotraj.solve(shipped("heo25-fuel", "duration=60"))
    assert refusal.value.status == "infeasible"
    assert refusal.value.details["least_duration_days"] == approx(72.39, abs=0.01)


def test_a_duration_just_above_the_least_is_solved():
    fastest = solved(**TIME).summary
    assert solved(duration=1.001 * fastest["duration_days"]).summary["propellant_kg"] < fastest["propellant_kg"]


def test_dry_mass(short):
    final_kg = short.summary["final_mass_kg"]
    assert solved(spacecraft={"mass": 1000, "dry_mass": final_kg - 0.01}).summary["final_mass_kg"] == approx(final_kg)
    with pytest.raises(lotraj.NoSolutionError, match="dry_mass") as refusal:
        solved(spacecraft={"mass": 1000, "dry_mass": final_kg + 0.01})
    assert refusal.value.status == "infeasible"


def test_a_path_below_the_surface_is_no_solution():
    with pytest.raises(lotraj.NoSolutionError, match=r"below the surface.*min_altitude"):
        lotraj.solve(lotraj.load(ROOT / "tests/missions/molniya-unconstrained.yaml"))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [(["thrust=1e-5"], "revolutions, and the limit"), (["samples_per_revolution=100000"], "rows, and the limit")],
)
def test_oversized_transfers_are_refused(overrides, message):
    with pytest.raises(lotraj.InputError, match=message):
        lotraj.solve(shipped("heo25-time", *overrides))
