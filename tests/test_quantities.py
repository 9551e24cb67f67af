"""Numbers and units as people type them."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotraj.mission.quantities import read_quantity
from lotraj.mission.units import ANGLE, FORCE, GRAVITY, LENGTH, MASS, NUMBER, POWER, SPECIFIC_IMPULSE, SPEED, TIME

seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("025", ANGLE, 25),
        ("25°", ANGLE, 25),
        ("−160 Degrees", ANGLE, -160),
        ("2.5 rev", ANGLE, 900),
        (f"{math.pi} rad", ANGLE, pytest.approx(180)),
        ("1e-3", NUMBER, 0.001),
        ("1E−3", NUMBER, 0.001),
        ("+.75", NUMBER, 0.75),
        ("１２", NUMBER, 12),
        ("1e-320", NUMBER, 0),
        ("1500s", SPECIFIC_IMPULSE, 1500),
        ("1500 sec.", SPECIFIC_IMPULSE, 1500),
        ("1.32 t", MASS, 1320),
        ("1\u202f320 KG", MASS, 1320),
        ("42164000 m", LENGTH, 42164),
        ("42_164.17", LENGTH, 42164.17),
        ("1 au", LENGTH, 149597870.7),
        ("45.82 mN", FORCE, 0.04582),
        ("250 µN", FORCE, 0.00025),
        ("0.4 n", FORCE, 0.4),
        ("2 MW", POWER, 2e6),
        ("2 mW", POWER, 0.002),
        ("4.5 KW", POWER, 4500),
        ("14674 m / s", SPEED, 14.674),
        ("3 km s⁻¹", SPEED, 3),
        ("3 h", TIME, 0.125),
        ("2 years", TIME, 730.5),
        ("3.986e14 m³/s²", GRAVITY, 398600),
        ("398600 km^3/s^2", GRAVITY, 398600),
    ],
)
def test_reads_the_exact_value(text, dimension, expected):
    assert read_quantity(text, dimension) == expected


@pytest.mark.parametrize(
    ("text", "dimension", "says"),
    [
        ("0,4 N", FORCE, "decimal comma.*'0.4 N'"),
        ("1,500", MASS, "thousands separator.*'1.500' or '1500'"),
        ("1.320,5", MASS, "has a comma"),
        ("400 MN", FORCE, "millinewtons or meganewtons"),
        ("400 mn", FORCE, "millinewtons or meganewtons"),
        ("4 mw", POWER, "milliwatts or megawatts"),
        ("1:30", TIME, "colon.*ambiguous"),
        ("3 m", TIME, "is a length, not a time.*min"),
        ("3 ms", TIME, "unknown unit 'ms'"),
        ("25¡ã", ANGLE, "save the file as UTF-8"),
        ("3 months", TIME, "unknown unit 'months'"),
        ("14 km/s", SPECIFIC_IMPULSE, "exhaust_velocity"),
        ("0.7 km", NUMBER, "without a unit"),
        (".NaN", MASS, "not a finite number"),
        (math.inf, MASS, "not a finite number"),
        ("1e999", MASS, "too large"),
        ("1e307 AU", LENGTH, "too large"),
        ("10²", MASS, "not a number"),
        ("2*3", MASS, "not a number"),
        ("12 34", MASS, "not a number"),
        ("0x10", MASS, "not a number"),
        (True, MASS, "not a mass"),
        (["1"], MASS, "a list is not a mass"),
    ],
)
def test_names_the_cause(text, dimension, says):
    with pytest.raises(ValueError, match=says):
        read_quantity(text, dimension)


@seeded
@given(st.floats(1e-30, 1e30))
def test_a_float_is_read_back_exactly(number):
    assert read_quantity(number, LENGTH) == read_quantity(f"{number!r} km", LENGTH) == number


@seeded
@given(st.text("0123456789.,eE+-− _:kmN°²/", max_size=12))
def test_any_text_is_a_finite_number_or_has_a_remedy(text):
    try:
        assert math.isfinite(read_quantity(text, LENGTH))
    except ValueError as error:
        assert any(remedy in str(error) for remedy in ("Write", "Use", "Check"))
