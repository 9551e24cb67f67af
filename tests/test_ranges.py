"""Elements given as {min, max}, against the same missions with those elements fixed or free."""

import copy
from dataclasses import replace

import pytest
from support import orbit, shipped, solved

import lotraj
from lotraj.mission.reader import read_draft
from lotraj.results.transfer.verification import verify
from lotraj.studies.parameter import grid_axis

POWER = {"model": "power-limited", "power": 40_000}


def with_end(end, **elements):
    return solved(engine=POWER, **{end: orbit(end, **elements)})


@pytest.mark.parametrize(
    ("end", "others", "name", "span", "side"),
    [
        ("target_orbit", {}, "a", {"min": 42000, "max": 50000}, "min"),
        ("target_orbit", {"argp": "free"}, "e", {"max": 0.05}, "max"),
        ("target_orbit", {}, "i", {"min": 1, "max": 4}, "max"),
        ("target_orbit", {}, "raan", {"min": 70, "max": 100}, "min"),
        ("target_orbit", {}, "argp", {"min": 300, "max": 340}, "max"),
        ("target_orbit", {"e": None}, "periapsis_radius", {"min": 39000}, "min"),
        ("initial_orbit", {}, "p", {"max": 30000}, "max"),
    ],
)
def test_an_active_bound_is_the_element_fixed_there(end, others, name, span, side):
    summary = with_end(end, **others, **{name: span}).summary
    fixed = with_end(end, **others, **{name: span[side]}).summary
    assert summary["active_bounds"] == {end: {name: side}}
    assert summary["free_elements"][end][name] == pytest.approx(span[side])
    assert summary["propellant_kg"] == pytest.approx(fixed["propellant_kg"], rel=1e-6)


@pytest.mark.parametrize(("name", "span"), [("i", {"min": 1, "max": 30}), ("raan", {"min": -30, "max": 100})])
def test_a_slack_range_is_a_free_element(name, span):
    summary, free = (with_end("target_orbit", **{name: value}).summary for value in (span, "free"))
    assert summary["active_bounds"] == {}
    assert summary["propellant_kg"] == pytest.approx(free["propellant_kg"], rel=1e-6)


def test_ranges_on_both_apsides():
    apsides = {"periapsis_radius": {"min": 36000}, "apoapsis_radius": {"max": 40000}}
    summary = with_end("target_orbit", a=None, e=None, **apsides).summary
    fixed = with_end("target_orbit", a=None, e=None, periapsis_radius=36000, apoapsis_radius=40000).summary
    assert summary["active_bounds"] == {"target_orbit": {"periapsis_radius": "min", "apoapsis_radius": "max"}}
    assert summary["propellant_kg"] == pytest.approx(fixed["propellant_kg"], rel=1e-6)


@pytest.mark.parametrize("name", ["true_anomaly", "mean_anomaly"])
def test_a_range_of_the_place_of_arrival(name):
    free = with_end("target_orbit", **{name: {"min": 0, "max": 359.9}}).summary
    best = free["free_elements"]["target_orbit"][name]
    assert free["propellant_kg"] == pytest.approx(with_end("target_orbit", **{name: best}).summary["propellant_kg"])
    summary = with_end("target_orbit", **{name: {"min": best + 10, "max": best + 30}}).summary
    assert summary["active_bounds"] == {"target_orbit": {name: "min"}}
    assert summary["propellant_kg"] > free["propellant_kg"]


def test_a_start_inside_the_target_needs_no_thrust():
    target = orbit("initial_orbit", true_anomaly=None, p={"min": 20000}, e={"max": 0.5}, i={"min": 10, "max": 15})
    assert solved(engine=POWER, target_orbit=target).summary["propellant_kg"] == 0


def test_a_graveyard_orbit_takes_about_the_time_of_a_spiral():
    result = lotraj.solve(shipped("graveyard"))
    spiral_m_s = 1000 * 398600.4415**0.5 * (42164.17**-0.5 - 42464.137**-0.5)
    assert result.summary["duration_days"] == pytest.approx(spiral_m_s * 2000 / 0.08 / 86400, rel=0.03)
    assert result.summary["active_bounds"]["target_orbit"]["periapsis_radius"] == "min"

    stricter = copy.deepcopy(result.summary)
    stricter["mission"]["target_orbit"]["periapsis_radius"]["min"] += 1
    assert "outside its range" in "".join(verify(replace(result, summary=stricter)).faults)


def test_a_study_can_close_a_range(tmp_path):
    (tmp_path / "m.yaml").write_text(
        "spacecraft: {mass: 800}\nengine: {thrust: 1, isp: 1600}\nfunctional: time\n"
        "initial_orbit: {radius: 30000, i: 5}\ntarget_orbit: {radius: 42164, i: {min: 1, max: 2}}\n"
    )
    assert grid_axis(read_draft(tmp_path / "m.yaml"), "target_orbit.i.min=1:2:3").values == (1, 1.5, 2)
