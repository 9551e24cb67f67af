"""Steering optima, against closed forms and against IPOPT on equations that are written out here."""

import math

import casadi as ca
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from support import MU_EARTH, columns, shipped

import lotraj

INTEGRATOR = ["a=[[0, 1], [0, 0]]", "parameters=null", "f=null", "target_state=[1, 0]", "duration=1"]


def solved(name, *overrides):
    return lotraj.solve(shipped(name, *overrides))


def transcribed(rates, inputs, guess, miss, duration, intervals=60):
    """The least ∫|u|² over controls that are linear between nodes. `guess(s)` starts the search, at s = t/T."""
    states = np.array([guess(s) for s in np.linspace(0, 1, intervals + 1)]).T
    x, before, after = ca.SX.sym("x", len(states)), ca.SX.sym("u0", inputs), ca.SX.sym("u1", inputs)
    h, y = duration / intervals / 2, x
    for start in (0, 0.5):
        u0, u1, u2 = (before + (after - before) * (start + part) for part in (0, 0.25, 0.5))
        k1 = rates(y, u0)
        k2 = rates(y + h / 2 * k1, u1)
        k3 = rates(y + h / 2 * k2, u1)
        y = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + rates(y + h * k3, u2))
    problem = ca.Opti()
    xs, us = problem.variable(*states.shape), problem.variable(inputs, intervals + 1)
    step = ca.Function("step", [x, before, after], [y]).map(intervals)
    problem.subject_to(ca.vec(step(xs[:, :-1], us[:, :-1], us[:, 1:]) - xs[:, 1:]) == 0)
    problem.subject_to(ca.vertcat(xs[:, 0] - states[:, 0], miss(xs[:, -1])) == 0)
    cost = 2 * h / 3 * (ca.sumsqr(us[:, :-1]) + ca.dot(us[:, :-1], us[:, 1:]) + ca.sumsqr(us[:, 1:]))
    problem.minimize(cost)
    problem.set_initial(xs, states)
    problem.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes", "tol": 1e-10, "max_iter": 200})
    return problem.solve().value(cost)


def transcribed_slew(inertia, turn, first_rate, seconds, detour=0.0):
    """On a rotation matrix, with the duration and the first moment as units. `turn` is a rotation vector."""
    unit = np.array(inertia)[0, 0]
    tensor, target = ca.DM(np.array(inertia) / unit), Rotation.from_rotvec(turn).as_matrix()

    def rates(x, u):
        axes, omega = ca.reshape(x[:9], 3, 3), x[9:]
        return ca.vertcat(ca.vec(axes @ ca.skew(omega)), ca.inv(tensor) @ (u - ca.cross(omega, tensor @ omega)))

    def guess(s):
        axes = Rotation.from_rotvec(s * np.array(turn) + detour * s * (1 - s) * np.array([0, 1, 1])).as_matrix()
        return np.append(axes.T, turn if s else np.radians(first_rate) * seconds)

    def miss(x):
        error = target.T @ ca.reshape(x[:9], 3, 3)
        return ca.vertcat(ca.inv_skew(error - error.T), x[9:])

    return transcribed(rates, 3, guess, miss, 1.0) * unit**2 / seconds**3


def test_the_published_slew():
    summary = solved("slew-60").summary
    direct = transcribed_slew(np.diag([900, 800, 600]), np.full(3, math.pi / 3 / 3**0.5), np.zeros(3), 60)
    assert summary["cost"] == pytest.approx(direct, rel=1e-6)
    assert summary["successive_cost"] == pytest.approx(36.682888, abs=1e-6)
    assert [summary["contraction"], summary["contraction_norm"]] == pytest.approx([0.17, 1.85], abs=0.005)
    misses = summary["successive_misses"]
    assert (misses[-1] / misses[2]) ** (1 / (len(misses) - 3)) == pytest.approx(summary["contraction"], rel=0.1)


def test_a_tumbling_body_with_a_full_tensor_where_the_iteration_diverges():
    mission = shipped("slew-tumbling")
    summary, system = lotraj.solve(mission).summary, mission.system
    turn = math.pi * np.array([1, 2, -1]) / 6**0.5
    direct = [transcribed_slew(system.inertia_kg_m2, way * turn, system.initial_rate_deg_s, 90) for way in (1, -1)]
    assert summary["successive_cost"] is None
    assert summary["cost"] == pytest.approx(min(direct), rel=1e-4)


def test_half_a_turn_about_a_principal_axis_is_the_closed_form():
    cost = solved("slew-60", "target_attitude={axis: [0, 0, 1], angle: 180}").summary["cost"]
    assert cost == pytest.approx(12 * (600 * math.pi) ** 2 / 60**3, rel=1e-9)


def test_a_slew_leaves_its_axis_where_that_is_a_saddle():
    summary = solved("slew-60", "inertia=[200, 150, 51]", "target_attitude={axis: [1, 0, 0], angle: 180}").summary
    direct = transcribed_slew(np.diag([200, 150, 51]), [math.pi, 0, 0], np.zeros(3), 60, detour=2.0)
    assert summary["local_minimum"]
    assert summary["cost"] == pytest.approx(direct, rel=1e-4)
    assert summary["cost"] < 0.9 * 12 * (200 * math.pi) ** 2 / 60**3


def test_a_spinning_body_keeps_its_whole_turns():
    spin = ["initial_rate=[0, 0, 12]", "target_rate=[0, 0, 12]", "target_attitude={axis: [0, 0, 1], angle: 10}"]
    result = solved("slew-60", *spin)
    assert result.summary["cost"] == pytest.approx(12 * (600 * math.radians(10)) ** 2 / 60**3, rel=1e-8)
    assert np.abs(np.diff(columns(result.trajectory, "q_w q_z"), axis=0)).max() < 0.05


def test_the_table_of_torques_flies_from_the_initial_attitude_to_the_target():
    result = solved("slew-60", "initial_attitude={quaternion: [0.8, 0, 0.6, 0]}", "samples=2001")
    times, torques = result.controls["time_s"], columns(result.controls, "torque_x_n_m torque_y_n_m torque_z_n_m")
    inertia = np.array([900, 800, 600])

    def rates(t, x):
        torque = np.array([np.interp(t, times, column) for column in torques.T])
        turning = x[:9].reshape(3, 3) @ np.cross(np.eye(3), x[9:])
        return np.append(turning, (torque - np.cross(x[9:], inertia * x[9:])) / inertia)

    start = np.append(Rotation.from_quat([0, 0.6, 0, 0.8]).as_matrix(), [0, 0, 0])
    end = solve_ivp(rates, (0, 60), start, rtol=1e-8, atol=1e-10).y[:, -1]
    target = Rotation.from_rotvec(np.full(3, math.pi / 3 / 3**0.5))
    assert end == pytest.approx(np.append(target.as_matrix(), [0, 0, 0]), abs=1e-5)
    assert abs(columns(result.trajectory, "q_x q_y q_z q_w")[-1] @ target.as_quat()) == pytest.approx(1)


LOW_RADIUS = 6878.137
LOW_RATE = math.sqrt(MU_EARTH / LOW_RADIUS**3)


def relative_rates(x, u):
    """In units of 100 km and of a radian of the orbit."""
    r = x[:3] + ca.vertcat(LOW_RADIUS / 100, 0, 0)
    gravity = -r * (LOW_RADIUS / 100 / ca.norm_2(r)) ** 3
    return ca.vertcat(x[3:], gravity + ca.vertcat(r[0] + 2 * x[4], r[1] - 2 * x[3], 0) + u)


def test_an_approach_that_drifts_far_around_the_earth():
    result = solved("final-approach", "initial_position=[0, -2000, 0]", "duration=22 h", "samples=281")
    names = "radial_km along_track_km normal_km v_radial_km_s v_along_track_km_s v_normal_km_s"
    rows = columns(result.trajectory, names) / 100 / np.repeat([1, LOW_RATE], 3)
    direct = transcribed(
        relative_rates, 3, lambda s: rows[round(280 * s)], lambda x: x - rows[-1], 79200 * LOW_RATE, 280
    )
    assert result.summary["cost"] == pytest.approx(direct * 1e10 * LOW_RATE**3, rel=1e-3)
    assert result.summary["local_minimum"]


def test_an_approach_from_far_enough_for_the_linear_model_to_be_wrong():
    summary, rates, n = solved("final-approach", "initial_position=[-20, -300, 10]").summary, relative_rates, LOW_RATE
    start, end = np.array([-0.2, -3, 0.1, 0, 1.7e-5 / n, 0]), np.array([0, -5e-4, 0, 0, 0, 0])
    direct = transcribed(rates, 3, lambda s: start + s * (end - start), lambda x: x - end, 3600 * n) * 1e10 * n**3
    assert summary["cost"] == pytest.approx(direct, rel=1e-5)
    assert abs(summary["stages"][0]["cost"] / direct - 1) > 0.05


@pytest.mark.parametrize(
    ("overrides", "acceleration", "start", "end", "duration"),
    [
        ([], lambda x: -0.1 * x[1] - ca.sin(x[0]), [0, 0], [math.pi, 0], 4),
        (
            ["f.1=2*(1 - angle^2)*rate - angle", "damping=0"],
            lambda x: 2 * (1 - x[0] ** 2) * x[1] - x[0],
            [2, 0],
            [0, 0],
            4,
        ),
        # The linear problem's path leaves the domain of this one.
        (["f.1=angle^-2.5", "damping=0"], lambda x: x[0] ** -2.5, [1, -3], [1, 0], 4),
    ],
    ids=["pendulum", "van der Pol", "barrier"],
)
def test_a_custom_system(overrides, acceleration, start, end, duration):
    result = solved("swing-up", *overrides, f"initial_state={start}", f"target_state={end}", f"duration={duration}")
    start, end = np.array(start), np.array(end)

    def rates(x, u):
        return ca.vertcat(x[1], acceleration(x) + u)

    direct = transcribed(rates, 1, lambda s: start + s * (end - start), lambda x: x - end, duration, 300)
    assert result.summary["cost"] == pytest.approx(direct, rel=1e-4)
    assert np.ptp(result.costates["hamiltonian"]) < 1e-6 * result.summary["cost"]


def test_the_last_costate_is_the_slope_of_the_cost():
    low, middle, high = (solved("swing-up", f"target_state.0={3 + step}") for step in (-1e-4, 0, 1e-4))
    assert (high.summary["cost"] - low.summary["cost"]) / 2e-4 == pytest.approx(
        middle.costates["psi_angle"][-1], rel=1e-6
    )


def test_a_linear_system_needs_one_flight():
    result = solved("swing-up", *INTEGRATOR)
    assert [result.summary["cost"], result.summary["successive_cost"]] == pytest.approx([12, 12], rel=1e-10)
    assert result.controls["torque"] == pytest.approx(6 - 12 * result.controls["t"], abs=1e-9)
    assert len(result.summary["successive_misses"]) == 1


def test_matrices_that_vary_in_time():
    plane_change = ["a=[[0, 0], [0, 0]]", "b=[[sin(t)], [cos(t)]]", f"duration={2 * math.pi}"]
    assert solved("swing-up", *INTEGRATOR, *plane_change).summary["cost"] == pytest.approx(1 / math.pi, rel=1e-10)


@pytest.mark.parametrize(("k", "arcs"), [(-300, False), (2, False), (300, True)])
def test_a_stiff_or_unstable_mode_is_the_closed_form(k, arcs):
    scalar = ["states=[x]", "a=[[k]]", "b=[[1]]", f"parameters={{k: {k}}}", "initial_state=[1]", "target_state=[2]"]
    summary = solved("swing-up", *INTEGRATOR, *scalar).summary
    assert summary["cost"] == pytest.approx((2 - math.exp(k)) ** 2 * 2 * k / math.expm1(2 * k), rel=1e-8)
    assert (summary["verification"]["arcs"] > 1) == arcs
