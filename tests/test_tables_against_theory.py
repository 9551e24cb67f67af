"""The tables as a user would check them: a SciPy flight, the primer formula, and costates as slopes of the cost."""

import functools
import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from support import EXHAUST_M_S, FUNCTIONALS, MU_EARTH, SHORT, columns, mission_from, orbit, solved

import lotraj

every_functional = pytest.mark.parametrize("functional", FUNCTIONALS)
STATE = "x_km y_km z_km vx_km_s vy_km_s vz_km_s mass_kg"


@functools.cache
def optimum(functional):
    return solved(**FUNCTIONALS[functional], output={"samples_per_revolution": 720})


def primer(result):
    """A in radial, transverse and normal components, per km/s, and ψ_L times the Kepler rate, per second."""
    rows, psi = result.trajectory, result.costates
    i, raan, argp, anomaly = np.radians(columns(rows, "i_deg raan_deg argp_deg true_anomaly_deg")).T
    p, cos, sin = rows["a_km"] * (1 - rows["e"] ** 2), np.cos(raan + argp + anomaly), np.sin(raan + argp + anomaly)
    ex, ey = rows["e"] * np.cos(raan + argp), rows["e"] * np.sin(raan + argp)
    ix, iy = np.tan(i / 2) * np.cos(raan), np.tan(i / 2) * np.sin(raan)
    b1, b2, b3 = 1 + ex * cos + ey * sin, ix * sin - iy * cos, 1 + ix**2 + iy**2
    radial = psi["psi_ex"] * sin - psi["psi_ey"] * cos
    along = 2 * p * psi["psi_p"] + psi["psi_ex"] * ((1 + b1) * cos + ex) + psi["psi_ey"] * ((1 + b1) * sin + ey)
    normal = b2 * (psi["psi_l"] - psi["psi_ex"] * ey + psi["psi_ey"] * ex)
    normal += b3 / 2 * (psi["psi_ix"] * cos + psi["psi_iy"] * sin)
    vector = np.sqrt(p / MU_EARTH) * np.array([radial, along / b1, normal / b1])
    return vector, psi["psi_l"] * b1**2 * np.sqrt(MU_EARTH / p**3)


@every_functional
def test_scipy_flies_controls_csv_along_trajectory_csv(functional, tmp_path):
    optimum(functional).save(tmp_path)
    controls, rows = (
        np.genfromtxt(tmp_path / f"{name}.csv", delimiter=",", names=True) for name in ("controls", "trajectory")
    )
    seconds, force = 86400 * controls["time_days"], controls["thrust_n"][:, None] * columns(controls, "ux uy uz")

    def rates(time, y, thrust):
        push = thrust(time)
        flow = push @ push / (2 * 40_000) if functional == "power" else np.linalg.norm(push) / EXHAUST_M_S
        return [*y[3:6], *(push / y[6] / 1e3 - MU_EARTH * y[:3] / np.linalg.norm(y[:3]) ** 3), -flow]

    listed = columns(rows, STATE)
    y = listed[0]
    for first, stop in itertools.pairwise([0, *(np.flatnonzero(np.diff(seconds) == 0) + 1), len(seconds)]):
        thrust, span = CubicSpline(seconds[first:stop], force[first:stop]), seconds[[first, stop - 1]]
        y = solve_ivp(rates, span, y, "DOP853", args=(thrust,), rtol=1e-11, atol=1e-11).y[:, -1]
        assert_allclose(y[:3], listed[stop - 1, :3], atol=0.02)
        assert_allclose(y[3:], listed[stop - 1, 3:], atol=1e-5)
    assert columns(rows, "a_km e i_deg raan_deg argp_deg")[-1] == approx([42000, 0.05, 4, 70, 10], rel=1e-7)


@every_functional
def test_controls_follow_from_the_costates(functional):
    result = optimum(functional)
    controls, mass, psi_m = result.controls, result.trajectory["mass_kg"], result.costates["psi_m"]
    vector, kepler = primer(result)
    length = np.linalg.norm(vector, axis=0)
    assert_allclose(np.exp(1j * np.radians(controls["pitch_deg"])), np.exp(1j * np.arctan2(*vector[:2])), atol=1e-8)
    assert_allclose(np.sin(np.radians(controls["yaw_deg"])), vector[2] / length, atol=1e-8)
    if functional == "power":
        assert_allclose(controls["thrust_n"], length / 1e3 * 40_000 / (mass * psi_m), rtol=1e-8)
        engine = 40_000 * (length / 1e3) ** 2 / (2 * mass**2 * psi_m)
    else:
        switching = EXHAUST_M_S / 1e3 * length / mass - psi_m
        assert_allclose(controls["switching"], switching, atol=1e-8 * np.abs(switching).max())
        engine = controls["thrust_n"] / EXHAUST_M_S * switching
    assert_allclose(result.costates["hamiltonian"], 86400 * (engine + kepler), rtol=1e-7)
    assert_allclose(result.costates["hamiltonian"], result.costates["hamiltonian"][0], rtol=1e-7)


def test_switches_are_exact_and_have_two_rows(short):
    time, thrust, switching = columns(short.controls, "time_days thrust_n switching").T
    before = np.flatnonzero(np.diff(thrust))
    assert set(thrust) == {0, 4}
    assert len(before) == short.summary["switches"] > 4
    assert (time[before] == time[before + 1]).all()
    assert np.count_nonzero(np.diff(time) <= 0) == len(before)
    assert np.abs(switching[before]).max() < 1e-9
    assert (switching[thrust > 0] > -1e-9).all() and (switching[thrust == 0] < 1e-9).all()


def test_normalisations():
    assert optimum("fuel").costates["psi_m"][-1] == approx(1)
    assert optimum("power").costates["psi_m"][-1] == approx(1)
    assert optimum("time").costates["hamiltonian"][-1] == approx(1)
    assert optimum("thrust").costates["psi_m"][0] * 1000 == approx(-optimum("thrust").summary["thrust_n"])
    for functional in ("time", "thrust"):
        assert optimum(functional).costates["psi_m"][-1] == approx(0, abs=1e-12)
    for functional in FUNCTIONALS:
        psi_l = optimum(functional).costates["psi_l"]
        assert abs(psi_l[-1]) < 1e-5 * np.abs(psi_l).max()


def slope(functional, step, changed):
    """Of the cost, by central differences. `changed` gives the keys of the mission for a change."""
    key = {"time": "duration_days", "thrust": "thrust_n"}.get(functional, "final_mass_kg")
    missions = (mission_from(SHORT, **FUNCTIONALS[functional] | changed(change)) for change in (step, -step))
    ahead, behind = (lotraj.solve(mission, guess=optimum(functional)).summary[key] for mission in missions)
    return (-1 if key == "final_mass_kg" else 1) * (ahead - behind) / (2 * step)


@every_functional
def test_costates_are_slopes_of_the_cost(functional):
    psi = optimum(functional).costates
    by_p = slope(functional, 1.0, lambda km: {"initial_orbit": orbit("initial_orbit", p=30000 + km)})
    by_l = slope(functional, 0.05, lambda deg: {"initial_orbit": orbit("initial_orbit", true_anomaly=100 + deg)})
    by_mass = slope(functional, 0.1, lambda kg: {"spacecraft": {"mass": 1000 + kg}})
    by_i = slope(functional, 0.002, lambda deg: {"target_orbit": orbit("target_orbit", i=4 + deg)})
    tilt = psi["psi_ix"][-1] * np.cos(np.radians(70)) + psi["psi_iy"][-1] * np.sin(np.radians(70))
    assert by_p == approx(-psi["psi_p"][0], rel=1e-4)
    assert np.degrees(by_l) == approx(-psi["psi_l"][0], rel=1e-4)
    assert by_mass == approx(-psi["psi_m"][0], rel=1e-4)
    assert np.degrees(by_i) == approx(tilt / (2 * np.cos(np.radians(2)) ** 2), rel=1e-4)


@pytest.mark.parametrize("functional", ["fuel", "power", "thrust"])
def test_hamiltonian_is_what_a_day_more_saves(functional):
    by_duration = slope(functional, 1e-3, lambda days: {"duration": 4 + days})
    assert by_duration == approx(-optimum(functional).costates["hamiltonian"][-1], rel=1e-4)


def test_steering_polynomials_give_the_controls(short):
    pieces, turns = short.steering, short.trajectory["revolution"]
    own = pieces[np.searchsorted(pieces[:, 0], turns, "right") - 1]
    u = (2 * turns - own[:, 0] - own[:, 1]) / (own[:, 1] - own[:, 0])
    radial, transverse, _ = np.polynomial.polynomial.polyval(u, own[:, 3:].reshape(-1, 3, 8).T, tensor=False)
    pitch = np.radians(short.controls["pitch_deg"])
    assert_allclose(np.exp(1j * np.arctan2(radial, transverse)), np.exp(1j * pitch), atol=1e-6)
