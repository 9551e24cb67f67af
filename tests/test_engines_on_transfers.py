"""Stepped, fallible and bounded-exhaust engines beyond the closed forms: against IPOPT, and on real transfers."""

import math
import pickle
from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from maneuvers import maneuver
from support import ROOT, invoke, orbit, shipped, solved

import lotraj
from lotraj.errors import NoSolutionError
from lotraj.problems.indirect.slowing import OTHER_FAMILIES
from lotraj.results.kinds import checks_of

POWER = {"model": "power-limited", "power": 40_000}


@pytest.fixture(scope="module")
def ideal():
    return solved(engine=POWER).summary


@pytest.mark.parametrize(
    ("bound", "n", "rate"), [("thrust", 2, "1"), ("acceleration", 1, "1 + t"), ("thrust", 0.5, "1")]
)
def test_a_bounded_exhaust_velocity_against_a_direct_transcription(bound, n, rate):
    """Burn, coast and burn, each of free length, with a free exhaust velocity in each of 40 steps of a burn."""
    problem, steps = ca.Opti(), 40
    lengths, fractions = problem.variable(3), problem.variable(2, steps)
    x = ca.MX([0, 0, 1, 0, 0])  # Place, speed, mass, failures and time.

    def rates(x, sign, fraction):
        push = 8 * (1 / x[2] if bound == "thrust" else 1)
        failing = (1 + x[4] * (rate != "1")) * fraction**n
        return ca.vertcat(x[1], sign * push, -push * x[2] / (20 * fraction), failing, 1)

    for burn, sign in enumerate((1, -1)):
        h = lengths[2 * burn] / steps
        for k in range(steps):
            k1 = rates(x, sign, fractions[burn, k])
            k2 = rates(x + h / 2 * k1, sign, fractions[burn, k])
            x = x + h / 6 * (k1 + 4 * k2 + rates(x + h * (2 * k2 - k1), sign, fractions[burn, k]))
        x = x + (1 - burn) * lengths[1] * ca.vertcat(x[1], 0, 0, 0, 1)
    problem.subject_to(
        [x[0] == 1, x[1] == 0, x[3] <= -math.log(0.85), x[4] == 1, problem.bounded(0.05, ca.vec(fractions), 1)]
    )
    problem.minimize(1 - x[2])
    problem.set_initial(lengths, [0.15, 0.7, 0.15])
    problem.set_initial(fractions, 0.6)
    options = {"print_level": 0, "sb": "yes", "tol": 1e-9, "hessian_approximation": "limited-memory"}
    problem.solver("ipopt", {"print_time": False, "expand": True}, options)
    direct = problem.solve()

    engine = {"model": "bounded-exhaust", bound: 8, "exhaust_velocity": 20}
    result = maneuver("rest-to-rest", engine, reliability={"failure_rate": rate, "exponent": n, "required": 0.85})
    assert result.summary["cost"] == pytest.approx(direct.value(1 - x[2]), rel=1e-5)
    assert result.controls["exhaust_velocity"][0] == pytest.approx(20 * direct.value(fractions[0, 0]), rel=1e-2)


def test_a_constant_thrust_is_a_bounded_exhaust_engine_with_a_slack_bound(short):
    engine = {"model": "bounded-exhaust", "thrust": 4, "exhaust_velocity": 20}
    summary = solved(engine=engine, reliability={"failure_rate": 0.01, "required": 0.5}).summary
    running_days = short.summary["propellant_kg"] * 20_000 / 4 / 86400
    assert summary["propellant_kg"] == pytest.approx(short.summary["propellant_kg"], rel=1e-8)
    assert summary["reliability"] == pytest.approx(math.exp(-0.01 * running_days))
    with pytest.raises(NoSolutionError, match="cannot be reached") as caught:
        solved(reliability={"failure_rate": 0.01, "required": 0.999})
    assert caught.value.details["best_reliability"] == pytest.approx(summary["reliability"])


def test_each_further_level_loses_less(ideal):
    found = [solved(engine=POWER | {"model": "stepped", "levels": levels}).summary for levels in (1, 2, 16)]
    propellants = [summary["propellant_kg"] for summary in [*found, ideal]]
    assert propellants == sorted(propellants, reverse=True)
    assert propellants[2] == pytest.approx(propellants[3], rel=2e-3)
    assert found[0]["unrestricted_propellant_kg"] == pytest.approx(ideal["propellant_kg"], rel=1e-6)


def test_one_level_of_thrust_is_the_best_constant_thrust_engine_of_that_power():
    summary = solved(engine=POWER | {"model": "stepped", "levels": 1, "steps": "thrust"}, duration=5).summary
    thrusts = summary["levels"][0] * np.array([1, 1.05])
    same, other = (
        solved(engine={"thrust": t, "exhaust_velocity": 80 / t}, duration=5).summary["propellant_kg"] for t in thrusts
    )
    assert summary["propellant_kg"] == pytest.approx(same, rel=1e-6)
    assert same < other


def test_a_small_plane_change_loses_what_the_model_manoeuvre_does():
    summary = lotraj.solve(shipped("stepped-geo")).summary
    assert summary["loss_percent"] == pytest.approx(100 * (0.3268507 * math.pi - 1), abs=0.01)


@pytest.mark.parametrize("n", [1, 2])
def test_a_spiral_is_a_velocity_gain(n):
    mission = shipped(
        "reliable-spiral", "initial_orbit.radius=36000", "duration=20", "failure_rate=0.005", f"exponent={n}"
    )
    gain_m_s = 1000 * (math.sqrt(398600.4415 / 36000) - math.sqrt(398600.4415 / 42164))
    j = gain_m_s**2 / (20 * 86400) * (-math.log(0.95) / 0.1) ** (-1 / n)
    assert 1 / lotraj.solve(mission).summary["final_mass_kg"] - 1e-3 == pytest.approx(j / 8000, rel=5e-3)


def test_an_engine_throttles_where_the_rate_is_high(ideal):
    reliability = {"failure_rate": "0.01 + 0.3 * exp(-((r - 25000)/6000)^2)", "exponent": 2, "required": 0.93}
    result = solved(engine=POWER, reliability=reliability)
    radius = np.linalg.norm([result.trajectory[f"{axis}_km"] for axis in "xyz"], axis=0)
    power = result.controls["power_fraction"]
    assert power[radius < 28000].mean() < 0.5 * power[radius > 40000].mean()
    assert result.summary["reliability"] == pytest.approx(0.93)
    assert result.summary["propellant_kg"] > ideal["propellant_kg"]


def least_time_between_circles(required):
    ends = {"initial_orbit": {"radius": 30000, "i": 5}, "target_orbit": {"radius": 42164, "i": 2}}
    keys = {"engine": {"thrust": 1.25, "exhaust_velocity": 16}, "functional": "time", "duration": None}
    return solved(**ends, **keys, reliability={"failure_rate": 0.1, "required": required}).summary


def test_the_least_time_waits_for_as_many_revolutions_as_its_bound_needs():
    summary = least_time_between_circles(0.575)
    assert summary["propellant_kg"] * 16_000 / 1.25 / 86400 == pytest.approx(-math.log(0.575) / 0.1)
    assert 7 < summary["duration_days"] < 8


def test_no_duration_is_more_reliable_than_hohmanns_impulses():
    radii = np.array([30000, 42164])
    circular = np.sqrt(398600.4415 / radii)
    elliptic = circular * np.sqrt(2 * radii[::-1] / radii.sum())
    turns = np.radians(np.linspace([0, 3], [3, 0], 200))
    delta_v = np.abs(circular * np.exp(1j * turns) - elliptic).sum(axis=1).min()
    running_days = 1000 * -math.expm1(-delta_v / 16) * 16_000 / 1.25 / 86400
    with pytest.raises(NoSolutionError, match="infeasible") as caught:
        least_time_between_circles(0.7)
    assert 1 < -math.log(caught.value.details["best_reliability"]) / (0.1 * running_days) < 1 + OTHER_FAMILIES


def test_short_arcs_find_the_number_of_revolutions_that_suits_them():
    """The unbounded flight takes 76 revolutions. Held near those, the bounded one needs 1 % more."""
    mission = shipped("heo25-power", "reliability.failure_rate=0.001", "reliability.required=0.99")
    best = lotraj.solve(mission).summary
    assert best["revolutions"] < 70
    assert best["propellant_kg"] < 446.2


def test_the_expected_payload_beats_its_neighbours():
    engine, rates = {"model": "power-limited", "specific_mass": 2}, {"failure_rate": 0.05, "exponent": 2}
    best = solved(engine=engine, reliability=rates, functional="expected-payload").summary
    for change in (-0.01, 0.01):
        other = solved(engine=engine, reliability=rates | {"required": best["reliability"] + change}).summary
        assert other["expected_payload"] < best["expected_payload"]
    assert best["payload_kg"] + best["power_plant_kg"] + best["propellant_kg"] == pytest.approx(1000)


def test_an_engine_with_nothing_to_do_fails_only_at_its_idle_rate():
    rates = {"failure_rate": 0.1, "idle_failure_rate": 0.01, "exponent": 2}
    summary = solved(engine=POWER, reliability=rates, target_orbit=orbit("initial_orbit", true_anomaly=None)).summary
    assert summary["reliability"] == pytest.approx(math.exp(-0.04))


def test_a_sail_takes_as_long_outwards_as_inwards():
    """The motion reversed in time, and mirrored, is that of a sail too."""
    outwards = lotraj.solve(shipped("sail-mars")).summary
    inwards = lotraj.solve(shipped("sail-mars", "initial_orbit.radius=1.5237 AU", "target_orbit.radius=1 AU")).summary
    assert outwards["duration_days"] == pytest.approx(inwards["duration_days"], rel=1e-7)


@pytest.mark.parametrize(
    ("name", "key", "says"),
    [
        ("stepped-rest", "levels", "keep to its levels"),
        ("stepped-rest", "cost", "cost is given"),
        ("reliable-cost", "payload", "payload is given"),
        ("bounded-exhaust", "reliability", "reliability is given"),
    ],
)
def test_the_flight_notices_a_false_claim(name, key, says):
    result = lotraj.solve(shipped(name))
    summary = pickle.loads(pickle.dumps(result.summary))
    summary[key] = (np.array(summary[key]) * 1.001).tolist()
    assert says in "; ".join(checks_of(summary["kind"]).verify(replace(result, summary=summary)).faults)


@pytest.mark.parametrize(
    ("name", "key", "value", "shows"),
    [("stepped-plane", "duration", 7, "levels"), ("reliable-payload", "failure_rate", 3, "power plant")],
)
def test_the_other_commands_take_these_missions(name, key, value, shows, tmp_path):
    path = ROOT / f"missions/{name}.yaml"
    assert shows in invoke("solve", path, "-o", tmp_path / "one").stdout
    assert invoke("verify", tmp_path / "one").exit_code == 0
    assert invoke("plot", tmp_path / "one").exit_code == 0
    family = invoke("continue", path, "--param", key, "--to", value, "--steps", 1, "-o", tmp_path / "family")
    assert (family.exit_code, "Warning" in family.stderr) == (0, False)
    assert (
        invoke("batch", path, "--grid", f"{key}={value}:{value + 1}:2", "--jobs", 1, "-o", tmp_path / "grid").exit_code
        == 0
    )
