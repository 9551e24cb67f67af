"""Optima that theory gives, and the symmetries that any optimum must have."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation
from support import EXHAUST_M_S, FUNCTIONALS, MU_EARTH, columns, orbit, solved

LOW_KM, HIGH_KM = 20_000, 42_000
LOW_M_S, HIGH_M_S = (1e3 * np.sqrt(MU_EARTH / radius) for radius in (LOW_KM, HIGH_KM))
SPIRAL_M_S = LOW_M_S - HIGH_M_S
CIRCLES = {"initial_orbit": {"radius": LOW_KM}, "target_orbit": {"radius": HIGH_KM}}
WEAK = FUNCTIONALS["time"] | {"engine": {"thrust": 0.4, "exhaust_velocity": 20}}
# The mean of a small swing is exact, while 70 real revolutions differ from it by parts in a thousand.
models = pytest.mark.parametrize(("model", "slack"), [("averaged", 1e-7), ("full", 3e-3)])


def propellant_kg(delta_v_m_s):
    return -1000 * np.expm1(-delta_v_m_s / EXHAUST_M_S)


@models
@pytest.mark.parametrize("radii", [(LOW_KM, HIGH_KM), (HIGH_KM, LOW_KM)], ids=["raising", "lowering"])
def test_least_time_against_the_rocket_equation(model, slack, radii):
    ends = {"initial_orbit": {"radius": radii[0]}, "target_orbit": {"radius": radii[1]}}
    summary = solved(**WEAK, **ends, solver={"model": model}).summary
    assert summary["duration_days"] == approx(propellant_kg(SPIRAL_M_S) * EXHAUST_M_S / 0.4 / 86400, rel=slack)
    assert summary["propellant_kg"] == approx(propellant_kg(summary["delta_v_m_s"]), rel=1e-9)


@models
def test_least_thrust_against_the_rocket_equation(model, slack):
    summary = solved(**FUNCTIONALS["thrust"], **CIRCLES, duration=40, solver={"model": model}).summary
    assert summary["thrust_n"] == approx(propellant_kg(SPIRAL_M_S) * EXHAUST_M_S / (40 * 86400), rel=slack)


@models
def test_power_limited_spiral(model, slack):
    """The acceleration is constant, and 1/m grows by ∫a²dt over twice the power."""
    summary = solved(**FUNCTIONALS["power"], **CIRCLES, duration=40, solver={"model": model}).summary
    final_kg = 1 / (1 / 1000 + SPIRAL_M_S**2 / (40 * 86400) / (2 * 40_000))
    assert summary["propellant_kg"] == approx(1000 - final_kg, rel=slack)


@pytest.mark.parametrize("i_deg", [2, 28.5])
def test_inclined_circles_against_edelbaum(i_deg):
    """Edelbaum holds the yaw through each half turn. Varying it saves a little: under 3 % here."""
    start, solver = {"radius": LOW_KM, "i": i_deg}, {"model": "averaged", "branch": "circular"}
    summary = solved(**WEAK, **CIRCLES | {"initial_orbit": start}, solver=solver).summary
    edelbaum = np.sqrt(LOW_M_S**2 + HIGH_M_S**2 - 2 * LOW_M_S * HIGH_M_S * np.cos(np.pi / 2 * np.radians(i_deg)))
    assert 0.97 * edelbaum < summary["delta_v_m_s"] < edelbaum
    assert summary["max_eccentricity"] < 1e-6


def test_power_limited_inclined_circles_against_edelbaum():
    """With the thrust free to vary his solution is exact, and has √2 in the place of π/2."""
    ends = CIRCLES | {"initial_orbit": {"radius": LOW_KM, "i": 28.5}}
    summary = solved(**FUNCTIONALS["power"], **ends, duration=60, solver={"model": "averaged", "branch": "circular"})
    square = LOW_M_S**2 + HIGH_M_S**2 - 2 * LOW_M_S * HIGH_M_S * np.cos(np.sqrt(2) * np.radians(28.5))
    assert 1 / summary.summary["final_mass_kg"] - 1 / 1000 == approx(square / (60 * 86400) / (2 * 40_000), rel=1e-7)


def test_a_strong_engine_nears_hohmann_from_above():
    high_km = 24_000
    hohmann = LOW_M_S * (np.sqrt(2 * high_km / (LOW_KM + high_km)) - 1)
    hohmann += LOW_M_S * np.sqrt(LOW_KM / high_km) * (1 - np.sqrt(2 * LOW_KM / (LOW_KM + high_km)))
    ends = {"initial_orbit": {"radius": LOW_KM, "true_anomaly": 0}, "target_orbit": {"radius": high_km}}
    summary = solved(**ends, engine={"thrust": 100, "exhaust_velocity": 20}, duration=0.3).summary
    assert hohmann < summary["delta_v_m_s"] < 1.005 * hohmann


def test_least_thrust_and_least_time_are_inverses():
    thrust_n = solved(**FUNCTIONALS["thrust"]).summary["thrust_n"]
    fastest = solved(**FUNCTIONALS["time"], engine={"thrust": thrust_n, "exhaust_velocity": 20})
    assert fastest.summary["duration_days"] == approx(4, rel=1e-7)


@pytest.mark.parametrize("functional", ["time", "fuel"])
def test_turning_the_mission_turns_the_solution(functional):
    turn = Rotation.from_euler("ZXZ", [50, 130, -70], degrees=True)

    def turned(key, angles):
        raan, i, argp = (turn * Rotation.from_euler("ZXZ", angles, degrees=True)).as_euler("ZXZ", degrees=True).tolist()
        return orbit(key, raan=raan, i=i, argp=argp)

    ends = {"initial_orbit": turned("initial_orbit", [40, 12, 25]), "target_orbit": turned("target_orbit", [70, 4, 10])}
    plain, other = solved(**FUNCTIONALS[functional]), solved(**FUNCTIONALS[functional], **ends)
    assert other.summary["propellant_kg"] == approx(plain.summary["propellant_kg"], rel=1e-8)
    positions = [columns(result.trajectory, "x_km y_km z_km") for result in (plain, other)]
    np.testing.assert_allclose(turn.apply(positions[0]), positions[1], atol=0.1)


def test_polar_and_retrograde_orbits_cost_the_same():
    def propellant(start, target):
        departure = {"p": 30000, "e": 0.2, "i": start, "true_anomaly": 40}
        result = solved(**FUNCTIONALS["power"], initial_orbit=departure, target_orbit={"radius": HIGH_KM, "i": target})
        assert result.trajectory["i_deg"][[0, -1]] == approx([start, target], abs=1e-5)
        assert np.isfinite(columns(result.costates, "psi_p psi_ex psi_ey psi_ix psi_iy psi_l")).all()
        return result.summary["propellant_kg"]

    costs = [propellant(*ends) for ends in [(90, 85), (85, 90), (175, 180), (180, 175), (5, 0)]]
    assert costs == approx([propellant(20, 25)] * 5, rel=1e-8)


@pytest.mark.parametrize(("body", "mu", "scale"), [("moon", 4902.800076, 0.1), ("sun", 132712440040.944, 5000)])
def test_other_bodies_by_similarity(short, body, mu, scale):
    speed = float(np.sqrt(mu / MU_EARTH / scale))
    summary = solved(
        central_body=body,
        engine={"thrust": 4 * speed**2 / scale, "exhaust_velocity": 20 * speed},
        initial_orbit=orbit("initial_orbit", p=30000 * scale),
        target_orbit=orbit("target_orbit", a=42000 * scale),
        duration=4 * scale / speed,
    ).summary
    assert summary["propellant_kg"] == approx(short.summary["propellant_kg"], rel=1e-8)


def test_a_fraction_of_a_revolution_against_free_space():
    """In a flight too short for gravity to tell, a shift d from rest to rest takes ∫a²dt = 12 d²/T³."""
    seconds, shift_km, rate = 300.0, 1.0, np.sqrt(MU_EARTH / HIGH_KM**3)

    def state(time_s, z_km):
        cos, sin = np.cos(rate * time_s), np.sin(rate * time_s)
        velocity = HIGH_KM * rate * np.array([-sin, cos, 0])
        return {"position": [float(HIGH_KM * cos), float(HIGH_KM * sin), z_km], "velocity": velocity.tolist()}

    ends = {"initial_orbit": state(0, 0.0), "target_orbit": state(seconds, shift_km)}
    summary = solved(**FUNCTIONALS["power"], **ends, duration=seconds / 86400).summary
    effort = 2 * 40_000 * (1 / summary["final_mass_kg"] - 1 / 1000)
    assert effort == approx(12 * (1e3 * shift_km) ** 2 / seconds**3, rel=(rate * seconds) ** 2)
