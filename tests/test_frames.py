"""Frames, against the values of SOFA's own tests and of Skyfield 1.55."""

import math

import numpy as np
import pytest

from lotraj.astro import frames
from lotraj.astro.timescales import parse_date

ARCSECOND = math.radians(1 / 3600)


def test_the_intermediate_frame_against_sofa():
    instant = parse_date("2006-01-01 TT")
    matrices = frames.gcrf_to_intermediate(np.full((2, 4), instant))
    assert matrices.shape == (2, 4, 3, 3)
    expected = [
        [0.9999998323037159379, 0.5581121329587613787e-9, -0.5791308487740529749e-3],
        [-0.2384253169452306581e-7, 0.9999999991917467827, -0.4020579392895682558e-4],
        [0.5791308482835292617e-3, 0.4020580099454020310e-4, 0.9999998314954628695],
    ]
    assert matrices[1, 2] == pytest.approx(np.array(expected), abs=1e-12)


def test_the_rotation_angle_against_sofa():
    first, later = frames.earth_rotation_angle(parse_date("2007-10-15") + np.array([0, 1000]))
    assert first == pytest.approx(0.4022837240028158102, abs=1e-11)
    assert (later - first) / 1000 == pytest.approx(frames.EARTH_ROTATION_RAD_S, rel=1e-9)


def test_true_of_date_against_skyfield():
    from_gcrf = [
        [0.9999792222889515, -0.005912413870457991, -0.002568725872568321],
        [0.005912308539910127, 0.999982520970288, -4.8596673017210444e-05],
        [0.0025689682973784175, 3.340856337087856e-05, 0.9999966996374313],
    ]
    assert frames.to_gcrf("true-of-date", parse_date("2026-05-01")) == pytest.approx(np.array(from_gcrf).T, abs=1e-10)


def test_the_pole_of_the_ecliptic_is_at_18_hours():
    x, y, z = frames.to_gcrf("ecliptic") @ [0, 0, 1]
    assert [math.degrees(math.atan2(y, x)), math.degrees(math.asin(z))] == pytest.approx([-90, 66.5607089])


def test_the_frame_bias_is_that_of_the_iers_conventions():
    pole = frames.mean_of_date_to_gcrf(0.0) @ [0, 0, 1]
    assert pole[:2] / ARCSECOND == pytest.approx([-0.016617, -0.006819], abs=1e-6)


def test_greenwich_lies_at_the_sidereal_time_of_j2000():
    x, y, _ = frames.earth_fixed_to_gcrf(parse_date("2000-01-01T12:00")) @ [1, 0, 0]
    assert math.degrees(math.atan2(y, x)) % 360 == pytest.approx(280.460618, abs=1e-5)
