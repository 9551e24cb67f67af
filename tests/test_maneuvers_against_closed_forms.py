"""Stepped thrust and reliability on the model manoeuvres, against the closed forms of Kosmodemyansky and Tokarev."""

import math

import numpy as np
import pytest
from maneuvers import maneuver
from scipy.optimize import minimize, minimize_scalar

from lotraj.errors import NoSolutionError

IDEAL = {"model": "power-limited"}
TURN = 2 * math.pi


def stepped(levels, coast=True, **more):
    return {"model": "stepped", "levels": levels, "coast": coast, **more}


def cost_ratio(motion, n, kappa):
    """J over that of an engine that cannot fail."""
    if motion == "velocity-gain":
        return kappa ** (-1 / max(n, 1))
    if n <= 1:
        return 1 / (1 - (1 - kappa) ** 3)
    if kappa >= (n - 1) / (3 * n - 1):
        return 1 / (1 - (3 * n - 1) ** 2 * (1 - kappa) ** 3 / (4 * n**3))
    return ((3 * n - 1) / (n - 1)) ** ((n - 1) / n) * kappa ** (-1 / n) / 3


@pytest.mark.parametrize(
    ("motion", "duration", "j"),
    [("rest-to-rest", 0.03, 12 / 0.03**3), ("velocity-gain", 70, 1 / 70), ("plane-change", TURN, 1 / math.pi)],
)
def test_the_unrestricted_engine(motion, duration, j):
    assert maneuver(motion, IDEAL, size=2.5, duration=duration).summary["cost"] == pytest.approx(2.5**2 * j, rel=1e-9)


@pytest.mark.parametrize("coast", [True, False])
@pytest.mark.parametrize("n", [1, 2, 3, 16])
def test_rest_to_rest_on_levels(n, coast):
    summary = maneuver("rest-to-rest", stepped(n, coast), size=3, duration=2).summary
    j = 3 * (2 * n + 1) ** 2 / (n * (n + 1)) if coast else 48 * n**2 / (4 * n**2 - 1)
    assert summary["cost"] == pytest.approx(j * 3**2 / 2**3, rel=1e-9)
    assert summary["loss_percent"] == pytest.approx(100 * (j / 12 - 1), rel=1e-5)
    steps = np.arange(1, n + 1) - (0 if coast else 0.5)
    assert np.array(summary["levels"]) / summary["levels"][0] == pytest.approx(steps / steps[0])


@pytest.mark.parametrize("coast", [True, False])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_velocity_gain_loses_nothing_to_levels(n, coast):
    summary = maneuver("velocity-gain", stepped(n, coast), duration=4).summary
    assert summary["cost"] == pytest.approx(1 / 4, rel=1e-9)
    assert summary["levels"] == pytest.approx([1 / 4] * n)


@pytest.mark.parametrize(
    ("n", "coast", "j"),
    [
        *zip((1, 2, 3), [True] * 3, (0.3450125, 0.3268507, 0.3224965), strict=True),
        *zip((1, 2, 3), [False] * 3, (math.pi / 8, 0.3321990, 0.3241001), strict=True),
    ],
)
def test_a_plane_change_on_levels(n, coast, j):
    def over_switches(angles):
        """For given switches in a quarter turn, the best levels are proportional to the mean of cos t."""
        edges = np.concatenate([[0], angles, [] if coast else [math.pi / 2]])
        return 1 / (4 * np.sum(np.diff(np.sin(edges)) ** 2 / np.diff(edges)))

    start = np.linspace(0, 1.5, n + 2)[1 : n + coast]
    direct = minimize(over_switches, start, tol=1e-12).fun if len(start) else over_switches(start)
    cost = maneuver("plane-change", stepped(n, coast), duration=TURN).summary["cost"]
    assert cost == pytest.approx(j, abs=1e-7)
    assert cost == pytest.approx(direct, rel=1e-8)


def test_one_level_of_thrust_is_the_rocket_equation():
    """With the jet power N and the thrust P, the exhaust velocity is 2N/P."""
    summary = maneuver("velocity-gain", stepped(1, False, steps="thrust", power=2)).summary
    exhaust = 2 * 2 / summary["levels"][0]
    assert summary["final_mass"] == pytest.approx(math.exp(-1 / exhaust), rel=1e-9)
    assert summary["propellant"] == pytest.approx(summary["levels"][0] / exhaust, rel=1e-9)


@pytest.mark.parametrize("kappa", [0.99, 0.6, 0.1, 0.01])
@pytest.mark.parametrize("n", [0.5, 1, 1.5, 4])
@pytest.mark.parametrize(("motion", "free"), [("rest-to-rest", 12 / 8), ("velocity-gain", 1 / 2)])
def test_a_required_reliability(motion, free, n, kappa):
    reliability = {"failure_rate": 0.3, "exponent": n, "required": math.exp(-0.6 * kappa)}
    summary = maneuver(motion, IDEAL, duration=2, reliability=reliability).summary
    assert summary["cost"] == pytest.approx(free * cost_ratio(motion, n, kappa), rel=1e-6)
    assert summary["reliability"] == pytest.approx(reliability["required"], rel=1e-7)


def test_a_rate_at_rest_takes_its_share_of_the_budget():
    reliability = {"failure_rate": 1.2, "idle_failure_rate": 0.2, "exponent": 2, "required": math.exp(-0.7)}
    cost = maneuver("rest-to-rest", IDEAL, reliability=reliability).summary["cost"]
    assert cost == pytest.approx(12 * cost_ratio("rest-to-rest", 2, 0.5), rel=1e-8)


def test_wear_bounds_the_running_time():
    """∫4τ dτ = 0.5 allows half of the duration, wherever it is spent."""
    reliability = {"failure_rate": "4 * tau", "required": math.exp(-0.5)}
    cost = maneuver("rest-to-rest", IDEAL, reliability=reliability).summary["cost"]
    assert cost == pytest.approx(12 * cost_ratio("rest-to-rest", 1, 0.5), rel=1e-8)


def test_a_rate_that_grows_in_time_puts_the_burn_first():
    reliability = {"failure_rate": "2 * t + 0.5", "required": math.exp(-0.5)}
    assert maneuver("velocity-gain", IDEAL, reliability=reliability).summary["cost"] == pytest.approx(2, rel=1e-8)


def test_a_slack_bound_changes_nothing():
    summary = maneuver("rest-to-rest", IDEAL, reliability={"failure_rate": 0.1, "required": 0.5}).summary
    assert [summary["cost"], summary["reliability"]] == pytest.approx([12, math.exp(-0.1)])


@pytest.mark.parametrize(
    ("engine", "rates", "failures", "precision"),
    [
        (IDEAL, {"failure_rate": 1, "idle_failure_rate": 0.5}, 0.5, 1e-9),
        (IDEAL, {"failure_rate": 1, "idle_failure_rate": "0.5 + tau/100"}, 0.5, 5e-3),
        # Two burns of b with b(1 − b) = 1/8.
        ({"thrust": 8, "exhaust_velocity": 1e9}, {"failure_rate": 1}, 1 - 0.5**0.5, 1e-6),
    ],
)
def test_a_bound_out_of_reach_gives_the_best_reliability(engine, rates, failures, precision):
    with pytest.raises(NoSolutionError, match="best that is possible") as caught:
        maneuver("rest-to-rest", engine, reliability=rates | {"required": 0.9})
    assert caught.value.status == "infeasible"
    assert caught.value.details["best_reliability"] == pytest.approx(math.exp(-failures), rel=precision)


@pytest.mark.parametrize(("functional", "cost"), [("time", 0.2 + 1 / (8 * 0.2)), ("thrust", 1 / (0.2 * 0.8))])
def test_a_constant_thrust_under_a_bound_coasts(functional, cost):
    """The engine may run for 0.4: two burns of 0.2."""
    keys = {"functional": functional, "reliability": {"failure_rate": 1, "required": math.exp(-0.4)}}
    keys |= {"duration": None} if functional == "time" else {}
    summary = maneuver("rest-to-rest", {"thrust": 8, "exhaust_velocity": 1e9}, **keys).summary
    assert summary["cost"] == pytest.approx(cost, rel=1e-7)


@pytest.mark.parametrize(("motion", "free"), [("rest-to-rest", 12), ("velocity-gain", 1)])
@pytest.mark.parametrize(("n", "rate"), [(1, 2), (2, 2), (1, 0.01), (2, 0.01)])
@pytest.mark.parametrize("costs", [None, {"power_plant": 3, "propellant": 0.5}], ids=["payload", "cost"])
def test_choosing_the_reliability_and_the_power_plant(motion, free, n, rate, costs):
    def unit_cost(kappa):
        phi, (plant_price, propellant_price) = (
            free * cost_ratio(motion, n, kappa) / 48,
            (costs or {1: 0, 2: 0}).values(),
        )

        def with_plant(plant):
            propellant = phi / (phi + plant)
            return (plant + propellant - 1) / (1 + plant_price * plant + propellant_price * propellant)

        return math.exp(-rate * kappa) * minimize_scalar(with_plant, bounds=(0, 1), options={"xatol": 1e-9}).fun

    best = -min(minimize_scalar(unit_cost, bounds=(0.05, 1), options={"xatol": 1e-9}).fun, unit_cost(1))
    keys = {"functional": "cost", "costs": costs} if costs else {"functional": "expected-payload"}
    reliability = {"failure_rate": rate, "exponent": n, "launcher": 0.9}
    summary = maneuver(motion, IDEAL | {"specific_mass": 1 / 24}, reliability=reliability, **keys).summary
    assert (1 / summary["cost"] if costs else summary["expected_payload"] / 0.9) == pytest.approx(best, rel=1e-7)
    assert summary["payload"] + summary["power_plant"] + summary["propellant"] == pytest.approx(1)


@pytest.mark.parametrize(("power", "plant"), [({}, 0.25), ({"power": 12}, 0.5)])
def test_a_specific_mass_splits_the_mass(power, plant):
    summary = maneuver("rest-to-rest", IDEAL | {"specific_mass": 1 / 24} | power).summary
    assert [summary["power_plant"], summary["propellant"]] == pytest.approx([plant, 0.25 / (0.25 + plant)])


def test_a_plant_that_leaves_no_payload_is_infeasible():
    with pytest.raises(NoSolutionError, match="leave no payload"):
        maneuver("rest-to-rest", IDEAL | {"specific_mass": 1})


@pytest.mark.parametrize("kappa", [0.5, 0.1])
def test_one_level_under_a_bound_burns_for_as_long_as_it_may(kappa):
    reliability = {"failure_rate": 1, "exponent": 3, "required": math.exp(-kappa)}
    summary = maneuver("rest-to-rest", stepped(1), reliability=reliability).summary
    level = 1 / (kappa / 2 * (1 - kappa / 2))
    assert [summary["levels"][0], summary["cost"]] == pytest.approx([level, level**2 * kappa], rel=1e-8)


def test_many_levels_under_a_bound_come_near_the_unrestricted_engine():
    cost = maneuver("rest-to-rest", stepped(6), reliability={"failure_rate": 1, "required": math.exp(-0.5)}).summary[
        "cost"
    ]
    assert 1 < cost / (12 * cost_ratio("rest-to-rest", 1, 0.5)) < 1.002


@pytest.mark.parametrize(("rate", "burn"), [(2, 0.25), ("2 * t + 0.5", 0.5)])
def test_a_stepped_velocity_gain_under_a_bound_holds_one_level(rate, burn):
    reliability = {"failure_rate": rate, "required": math.exp(-0.5)}
    summary = maneuver("velocity-gain", stepped(2), reliability=reliability).summary
    assert [*summary["levels"], summary["cost"]] == pytest.approx([1 / burn] * 3, rel=1e-7)


def test_a_stepped_velocity_gain_chooses_its_reliability():
    engine, keys = stepped(1, specific_mass=0.05), {"functional": "expected-payload"}
    best = minimize_scalar(lambda k: -math.exp(-0.8 * k) * (1 - (0.025 / k) ** 0.5) ** 2, bounds=(0.1, 1))
    summary = maneuver("velocity-gain", engine, reliability={"failure_rate": 0.8}, **keys).summary
    assert summary["expected_payload"] == pytest.approx(-best.fun, rel=1e-7)


def test_an_idle_rate_bounds_the_reliability_of_the_least_time():
    """Two burns of b take b + 1/(8b), and have the failures 1.9b + 0.1/(8b)."""
    reliability = {"failure_rate": 1, "idle_failure_rate": 0.1, "required": 0.9}
    engine = {"thrust": 8, "exhaust_velocity": 1e9}
    with pytest.raises(NoSolutionError, match="infeasible") as caught:
        maneuver("rest-to-rest", engine, functional="time", duration=None, reliability=reliability)
    assert caught.value.details["best_reliability"] == pytest.approx(math.exp(-2 * (1.9 * 0.1 / 8) ** 0.5), rel=5e-4)
