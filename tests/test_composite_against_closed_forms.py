"""Optima of composite systems, against closed forms and the textbook."""

import math

import numpy as np
import pytest
from scipy.optimize import fsolve
from support import mission_from, shipped

import lotraj
from lotraj.errors import NoSolutionError

PUSH = "start: {x: 0, v: 0}, rates: {x: v, v: u}, end_conditions: [x == 1, v == 0]"


def solve(text):
    return lotraj.solve(mission_from(f"kind: composite\n{text}"))


def test_largest_orbit_of_bryson_and_ho():
    result = lotraj.solve(shipped("composite-orbit-raising"))
    assert -1.5252777 < result.summary["cost"] < -1.52527
    # The thrust points against the costates of the velocity, to within a segment's turn.
    angle = np.arctan2(-result.costates["psi_vr"], -result.costates["psi_vt"])
    assert np.median(np.abs(np.sin(angle - result.controls["angle"]))) < 0.01


def test_least_energy_push_and_its_multipliers():
    result = solve(f"phases: [{{{PUSH}, until: t - 1, running_cost: u^2, controls: {{u: {{segments: 20}}}}}}]")
    cost = 12 / (1 - 1 / 20**2)
    assert result.summary["cost"] == pytest.approx(cost, rel=1e-8)
    assert [each["multiplier"] for each in result.summary["conditions"]] == pytest.approx([-2 * cost, cost], rel=1e-4)
    assert result.costates["psi_x"] == pytest.approx(-2 * cost, rel=1e-4)


def test_least_time_is_bang_bang():
    control = "controls: {u: {segments: 30, guess: 0, bounds: [-1, 1]}}"
    result = solve(f"parameters: {{T: 3}}\nphases: [{{{PUSH}, until: t - T, {control}}}]\nterminal_cost: t")
    assert result.summary["parameters"]["T"] == pytest.approx(2, abs=1e-7)


def test_least_fuel_coasts_at_the_corner_of_abs():
    control = "controls: {u: {segments: 25, guess: 0.1, bounds: [-1, 1]}}"
    result = solve(f"phases: [{{{PUSH}, until: t - 2.5, running_cost: abs(u), {control}}}]")
    assert result.summary["controls"]["u"]["values"] == pytest.approx([1] * 5 + [0] * 15 + [-1] * 5, abs=1e-7)


def test_brachistochrone_above_a_sloping_wall():
    """Two cycloids, and between them a stretch along the wall."""
    result = solve("""
phases:
  - start: {x: 0, y: 0, v: 0}
    controls: {a: {segments: 60, guess: 1}}
    rates: {x: v*sin(a), y: v*cos(a), v: cos(a)}
    until: x - 1
    path_conditions: [y <= x/2 + 0.1]
terminal_cost: t""")
    slope = math.atan(0.5) + 2
    assert result.summary["cost"] == pytest.approx(
        math.sqrt(2.4 * slope) - math.sqrt(0.4 * (slope - math.pi / 2)), 1e-4
    )
    assert (result.trajectory["y"] - result.trajectory["x"] / 2).max() == pytest.approx(0.1, abs=1e-8)


def test_a_ball_flies_furthest_at_45_degrees_through_a_bounce():
    flight = "rates: {x: vx, y: vy, vx: 0, vy: -1}, until: y"
    result = solve(f"""
parameters: {{a: {{guess: 0.3, bounds: [0.01, 1.5]}}}}
phases: [{{start: {{x: 0, y: 0, vx: cos(a), vy: sin(a)}}, {flight}}}, {{start: {{vy: -vy/2}}, {flight}}}]
terminal_cost: -x""")
    assert result.summary["cost"] == pytest.approx(-1.5, abs=1e-9)
    assert result.summary["parameters"]["a"] == pytest.approx(math.pi / 4, abs=1e-5)


def test_the_landing_burns_at_the_limit_of_acceleration():
    def miss(wait):
        return 15000 - 100 * wait - 0.81 * wait**2 - ((100 + 1.62 * wait) ** 2 - 1) / (2 * (4 - 1.62))

    (wait,) = fsolve(miss, 40)
    propellant = 10000 * (1 - math.exp(-4 * (99 + 1.62 * wait) / (4 - 1.62) / 3000))
    # Within each segment the thrust is constant, so the acceleration reaches its limit only at the end.
    assert propellant < lotraj.solve(shipped("composite-landing")).summary["cost"] < 1.003 * propellant


def test_a_start_at_a_maximum_is_left():
    phase = "{start: {x: 0}, controls: {u: {segments: 5}}, rates: {x: cos(u)}, until: t - 1}"
    assert solve(f"phases: [{phase}]\nterminal_cost: x").summary["cost"] == pytest.approx(-1, abs=1e-9)


def test_a_phase_of_no_use_shrinks_away():
    phases = "[{start: {x: 0}, rates: {x: 1}, until: t - T}, {rates: {x: 0.5}, until: t - 2}]"
    assert solve(f"parameters: {{T: 1}}\nphases: {phases}\nterminal_cost: x").summary["cost"] == pytest.approx(1, 1e-7)


def test_a_target_out_of_reach_is_infeasible():
    with pytest.raises(NoSolutionError, match=r"'x == 1' at the end of phase 1 is still missed by 0\.75") as caught:
        solve(f"phases: [{{{PUSH}, until: t - 1, controls: {{u: {{segments: 10, bounds: [-1, 1]}}}}}}]")
    assert caught.value.status == "infeasible"


def test_a_cost_without_a_floor_is_no_solution():
    with pytest.raises(NoSolutionError, match="no minimum"):
        solve("parameters: {a: 1}\nphases: [{start: {x: 0}, rates: {x: a}, until: t - 1}]\nterminal_cost: x")
