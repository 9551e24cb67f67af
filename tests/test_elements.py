"""Element conversions against their defining relations and round trips."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotraj.astro.elements import Classical, cartesian_to_classical, classical_to_cartesian, p_and_e, true_anomaly

MU = 398600.4415
seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)
angles = st.floats(0, math.tau, exclude_max=True)
eccentricities = st.sampled_from([0.0, 1e-15, 1e-12, 1e-8]) | st.floats(0, 0.99)
inclinations = st.sampled_from([0.0, 1e-15, 1e-10, math.pi / 2, math.pi - 1e-10, math.pi]) | st.floats(0, math.pi)


@seeded
@given(st.builds(Classical, st.floats(1e3, 1e9), eccentricities, inclinations, angles, angles, angles))
def test_a_state_survives_the_round_trip_even_where_elements_are_singular(elements):
    r, v = classical_to_cartesian(elements, MU)
    found = cartesian_to_classical(r, v, MU)
    r_again, v_again = classical_to_cartesian(found, MU)
    assert np.linalg.norm(r_again - r) < 1e-12 * np.linalg.norm(r)
    assert np.linalg.norm(v_again - v) < 1e-12 * np.linalg.norm(v)
    assert all(0 <= angle < math.tau for angle in found[3:])


@seeded
@given(st.builds(Classical, st.floats(1e3, 1e9), st.floats(0.01, 0.99), st.floats(0.01, 3.13), angles, angles, angles))
def test_states_against_the_momentum_and_eccentricity_vectors(elements):
    p, e, i, raan, argp, _ = elements
    r, v = classical_to_cartesian(elements, MU)
    h = np.cross(r, v)
    pole = [math.sin(i) * math.sin(raan), -math.sin(i) * math.cos(raan), math.cos(i)]
    assert h / math.sqrt(MU * p) == pytest.approx(pole, abs=1e-12)
    laplace = np.cross(v, h) / MU - r / np.linalg.norm(r)
    assert laplace @ [math.cos(raan), math.sin(raan), 0] == pytest.approx(e * math.cos(argp), abs=1e-12)
    assert laplace[2] == pytest.approx(e * math.sin(argp) * math.sin(i), abs=1e-12)


@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        ((0.2, 0, 30, 40, 50), (0.2, 0, 0, 70, 50)),
        ((0.2, 180, 30, 40, 50), (0.2, 180, 0, 10, 50)),
        ((0.0, 60, 30, 40, 50), (0.0, 60, 30, 0, 90)),
        ((0.0, 0, 30, 40, 50), (0.0, 0, 0, 0, 120)),
        ((0.0, 180, 30, 40, 50), (0.0, 180, 0, 0, 60)),
    ],
)
def test_conventions_for_equatorial_and_circular_orbits(elements, expected):
    state = classical_to_cartesian(Classical(9000.0, elements[0], *np.radians(elements[1:])), MU)
    found = cartesian_to_classical(*state, MU)
    assert [found.e, *np.degrees(found[2:])] == pytest.approx(expected, abs=1e-11)


def test_leading_axes_broadcast():
    anomalies = np.linspace(0.1, 6, 6).reshape(2, 3)
    r, v = classical_to_cartesian(Classical(9000.0, 0.3, 1.0, 2.0, 3.0, anomalies), MU)
    assert r.shape == v.shape == (2, 3, 3)
    assert cartesian_to_classical(r, v, MU).true_anomaly == pytest.approx(anomalies)


@seeded
@given(st.floats(-20, 20), st.floats(0, 0.9999))
def test_anomalies_against_keplers_equation(eccentric, e):
    anomaly = true_anomaly("eccentric_anomaly", eccentric, e)
    radius_over_a = 1 - e * math.cos(eccentric)
    assert radius_over_a * math.cos(anomaly) == pytest.approx(math.cos(eccentric) - e, abs=1e-11)
    assert radius_over_a * math.sin(anomaly) == pytest.approx(math.sqrt(1 - e**2) * math.sin(eccentric), abs=1e-11)
    assert abs(anomaly - eccentric) < math.pi
    assert true_anomaly("mean_anomaly", eccentric - e * math.sin(eccentric), e) == pytest.approx(anomaly, abs=1e-8)
    assert true_anomaly("true_anomaly", eccentric, e) == eccentric


ELLIPSE = {"a": 20000.0, "p": 15000.0, "e": 0.5, "periapsis_radius": 10000.0, "apoapsis_radius": 30000.0}


@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(ELLIPSE, 2)))
def test_every_pair_of_measures_gives_the_same_ellipse(first, second):
    assert p_and_e(first, ELLIPSE[first], second, ELLIPSE[second]) == pytest.approx((15000, 0.5), rel=1e-15)


def test_a_contradictory_pair_gives_a_negative_eccentricity_but_rounding_does_not():
    assert p_and_e("a", 7000, "p", 8000)[1] < 0
    assert p_and_e("a", 7000, "periapsis_radius", math.nextafter(7000, 8000))[1] == 0
