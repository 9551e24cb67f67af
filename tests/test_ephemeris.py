"""DE421 against Skyfield 1.55's reading of it, and the EGM96 table against its published constants."""

import math

import numpy as np
import pytest

from lotraj.astro import egm96, ephemeris
from lotraj.astro.bodies import AU_KM, BODIES
from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError


@pytest.mark.parametrize(
    ("body", "centre", "position_km", "velocity_km_s"),
    [
        ("moon", "earth", [-337978.6165, -183439.8982, -111183.0034], [0.502858883, -0.757179399, -0.383898191]),
        ("sun", "earth", [114969473.3823, 89396683.1725, 38750746.54], [-18.769569913, 20.943841794, 9.078208747]),
        ("mars", "sun", [207874786.1401, -2313507.6291, -6667780.8702], [1.486642064, 23.919930738, 10.9314283]),
    ],
)
def test_states_against_skyfield(body, centre, position_km, velocity_km_s):
    position, velocity = ephemeris.state(body, centre, parse_date("2026-05-01"))
    assert position == pytest.approx(position_km, abs=1e-3)
    assert velocity == pytest.approx(velocity_km_s, abs=1e-8)


def test_every_body_is_at_its_distance_over_the_whole_span():
    axes_au = dict(zip(BODIES, [0, 0.387, 0.723, 1, 1, 1.524, 5.203, 9.54, 19.19, 30.07, 39.5], strict=True))
    instants = np.linspace(*ephemeris.SPAN, 6).reshape(2, 3)
    for body in list(BODIES)[1:]:
        r, v = ephemeris.state(body, "sun", instants)
        assert r.shape == v.shape == (2, 3, 3)
        a = 1 / (2 / np.linalg.norm(r, axis=-1) - np.vecdot(v, v) / BODIES["sun"].mu_km3_s2)
        assert a / AU_KM == pytest.approx(axes_au[body], rel=0.1 if body == "moon" else 0.015)


@pytest.mark.parametrize("date", ["1899-07-28", "2053-10-09T00:00:01"])
def test_a_date_beyond_the_span_names_it(date):
    with pytest.raises(InputError, match=f"on {date[:10]}, .* 1899-07-29 to 2053-10-09"):
        ephemeris.state("moon", "earth", [0.0, parse_date(date)])


def test_egm96_gives_the_published_zonal_harmonics():
    c, s = egm96.coefficients(4, 0)
    zonals = [-math.sqrt(2 * n + 1) * c[n, 0] for n in (2, 3, 4)]
    assert zonals == pytest.approx([1.08262668355e-3, -2.53265648533e-6, -1.61962159137e-6], rel=1e-10, abs=0)
    assert np.count_nonzero(c) == 3
    assert not s.any()


def test_egm96_is_complete_and_cannot_be_changed_by_a_caller():
    egm96.coefficients(70, 70)[0][:] = 0
    c, s = egm96.coefficients(70, 70)
    assert (c[2, 2], s[2, 2]) == (0.243914352398e-05, -0.140016683654e-05)
    assert (np.count_nonzero(c), np.count_nonzero(s)) == (71 * 72 // 2 - 3, 70 * 71 // 2 - 1)
    assert not np.triu(c, 1).any()
