"""Dates and time scales, against SOFA's published values and ERFA's own route through Julian dates."""

from datetime import datetime

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotraj.astro.timescales import parse_date, tdb_seconds, utc_seconds, utc_text
from lotraj.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "text",
    [
        "2000-01-01T12:00:00 TT",
        "2000-01-01T12:00TT",
        "2000-01-01T11:58:55.816Z",
        "2000-01-01 11:58:55,816 utc",
        "2000-001T11:58:55.816",
        "20000101T115855.816Z",
        "2000-01-01T17:28:55.816+05:30",
        "1999-12-31T23:58:55.816-1200",
        "2000-01-01T11:59:27.816 TAI",
        "2000-01-01T11:59:08.816 GPS",
    ],
)
def test_the_spellings_of_j2000(text):
    assert parse_date(text) == 0


def test_a_date_alone_is_its_midnight():
    assert parse_date("2026-05-01") == parse_date("2026-04-30T24:00:00") == 9616.5 * 86400 + 69.184


def test_tdb_against_the_sofa_time_scales_cookbook():
    # Its example is for Hawaii, which adds 2 µs to TDB at the Earth's centre.
    instant = parse_date("2006-01-15T21:24:37.5")
    assert instant == parse_date("2006-01-15T21:25:42.684 TT")
    assert parse_date("2006-01-15T21:25:42.684373 TDB") == pytest.approx(instant, abs=3e-6)
    assert tdb_seconds(instant) - instant == pytest.approx(373e-6, abs=3e-6)


def test_tdb_follows_the_whole_series():
    instants = np.random.default_rng(0).uniform(-1e8, 1e8, (5, 40))
    series = erfa.dtdb(2451545.0, instants / 86400, 0.0, 0.0, 0.0, 0.0)
    assert tdb_seconds(instants) - instants == pytest.approx(series, abs=1e-7)


def test_a_leap_second_is_a_second_like_any_other():
    texts = [f"2016-12-31T23:59:{second}Z" for second in ("59.500000", "60.000000", "60.500000")]
    texts.append("2017-01-01T00:00:00.000000Z")
    instants = np.array([parse_date(text) for text in texts])
    assert np.diff(instants) == pytest.approx([0.5, 0.5, 0.5], abs=1e-6)
    assert utc_text(instants) == texts
    assert np.diff(utc_seconds(instants)) == pytest.approx([0.5, 0.5, -0.5], abs=1e-6)
    assert parse_date("2017-01-01T02:59:60+03:00") == instants[1]


def test_utc_against_erfa():
    instants = np.random.default_rng(1).integers(-880_000_000, 790_000_000, 300) + 0.25
    year, month, day, time = erfa.d2dtf("UTC", 6, *erfa.taiutc(*erfa.tttai(2451545.0, instants / 86400)))
    rows = zip(year, month, day, time.tolist(), strict=True)
    assert utc_text(instants) == [f"{y}-{m:02}-{d:02}T{t[0]:02}:{t[1]:02}:{t[2]:02}.{t[3]:06}Z" for y, m, d, t in rows]


def test_the_ends_of_the_leap_second_table_hold_beyond_it():
    assert parse_date("2150-01-01") - parse_date("2150-01-01 TT") == pytest.approx(69.184, abs=1e-5)
    assert parse_date("1950-01-01") - parse_date("1950-01-01 TT") == pytest.approx(42.184, abs=1e-5)
    assert utc_text(parse_date("1971-12-31T23:59:59.5")) == ["1971-12-31T23:59:59.500000Z"]


@given(st.datetimes(datetime(1601, 1, 1), datetime(2600, 1, 1)), st.sampled_from(["", "TT", "TDB"]))
def test_a_date_is_written_back_exactly(moment, scale):
    instant = parse_date(f"{moment.isoformat()} {scale}")
    assert parse_date(utc_text(instant)[0]) == instant


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("2015-12-31T23:59:60", "no leap second then"),
        ("2016-12-31T12:59:60", "no leap second then"),
        ("1971-12-31T23:59:60", "no leap second then"),
        ("2016-12-31T23:59:60 TT", "only UTC"),
        ("2026-02-29", "not a day of the calendar"),
        ("2026-366", "001 to 365"),
        ("2026-05-01T24:30", "no such time"),
        ("01/05/2026", "year first"),
        ("2461161", "not an ISO 8601 date"),
        ("2026-05", "not an ISO 8601 date"),
        ("2026-05-01T02:00 PM", "ends in PM"),
        ("2026-05-01T02:00 EST", "ends in EST"),
        ("2026-05-01T02:00Z TT", "time zone"),
        ("0026-05-01", "outside the years"),
    ],
)
def test_what_is_not_a_date_is_refused(text, says):
    with pytest.raises(InputError, match=says):
        parse_date(text)
