"""Dates and time scales. An instant is a float: TT seconds since J2000.0, which is 2000-01-01T12:00:00 TT.

A clock reading counts from noon of that day on its own scale, in days of 86400 s. UTC's so repeats a leap second.
ERFA is imported where it is used, because a mission without dates should not wait for it.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array
from lotraj.astro.iso8601 import MICRO, Reading, read_iso8601
from lotraj.errors import InputError

J2000_JD = 2451545.0
NOON = np.datetime64("2000-01-01T12:00:00", "us")
TT_MINUS_TAI_US = 32_184_000
# How far TT is ahead of each scale that runs at its rate.
TT_LEAD_US = {"TT": 0, "TAI": TT_MINUS_TAI_US, "GPS": TT_MINUS_TAI_US + 19 * MICRO}
SCALES = ("UTC", "TDB", *TT_LEAD_US)


def parse_date(text: str, scale: str = "UTC") -> float:
    """The instant of an ISO 8601 date, to the microsecond. `scale` applies unless the text ends in its own.

    Raises InputError with the cause and the remedy.
    """
    reading = read_iso8601(text, SCALES)
    scale = reading.scale or scale
    # CCSDS, which states the scale apart, lets a Z end a date on any of them.
    if reading.has_zone and scale != "UTC" and not text.rstrip().upper().endswith("Z"):
        raise InputError(f"'{text}' has a time zone, which {scale} has not. Remove one of them.")
    if scale == "UTC":
        return _from_utc(reading, text) / MICRO
    if reading.is_leap_second:
        raise InputError(f"'{text}' has a 60th second, which only UTC has. Correct the seconds.")
    if scale == "TDB":
        return (reading.clock_us - round(MICRO * float(_tdb_minus_tt(reading.clock_us / MICRO)))) / MICRO
    return (reading.clock_us + TT_LEAD_US[scale]) / MICRO


def utc_text(instants: ArrayLike) -> list[str]:
    """ISO 8601 with microseconds and Z. For an instant that `parse_date` gave, it reads back exactly."""
    fraction, whole = np.modf(np.ravel(np.asarray(instants, dtype=float)))
    tt_us = whole.astype(np.int64) * MICRO + np.rint(fraction * MICRO).astype(np.int64)
    starts_us, leads_us = _leap_seconds()
    # A leap second takes the lead that follows it, so that it reads as a second 59 of the right day.
    era = _era(starts_us + leads_us - MICRO, tt_us)
    clock_us = tt_us - leads_us[era]
    texts: list[str] = np.datetime_as_string(NOON + clock_us.astype("timedelta64[us]"), timezone="UTC").tolist()
    for row in np.flatnonzero((era > 0) & (clock_us < starts_us[era])):
        texts[row] = texts[row].replace(":59:59.", ":59:60.")
    return texts


def utc_seconds(instants: ArrayLike) -> Array:
    """UTC's clock reading. It steps back by a second as a leap second ends."""
    instants = np.asarray(instants, dtype=float)
    starts_us, leads_us = _leap_seconds()
    return instants - leads_us[_era((starts_us + leads_us) / MICRO, instants)] / MICRO


def tdb_seconds(instants: ArrayLike) -> Array:
    """TDB seconds since J2000.0 TDB, at the Earth's centre: the argument of the planetary ephemeris."""
    return np.asarray(instants, dtype=float) + _tdb_minus_tt(instants)


def _tdb_minus_tt(instants: ArrayLike) -> Array:
    """ERFA's series has 800 terms. Interpolating between whole days is far cheaper, and good to 0.1 µs."""
    import erfa

    days = np.asarray(instants, dtype=float) / DAY_S
    if not days.size:
        return days
    knots = np.union1d(np.floor(days), np.floor(days) + 1)
    return np.interp(days, knots, erfa.dtdb(J2000_JD, knots, 0.0, 0.0, 0.0, 0.0))


def _from_utc(reading: Reading, text: str) -> int:
    starts_us, leads_us = _leap_seconds()
    if not reading.is_leap_second:
        return reading.clock_us + int(leads_us[_era(starts_us, reading.clock_us)])
    if reading.clock_us // MICRO * MICRO not in starts_us[1:]:
        raise InputError(f"'{text}' has a 60th second, but UTC has no leap second then. Correct the seconds.")
    return reading.clock_us + int(leads_us[_era(starts_us, reading.clock_us - MICRO)])


def _era(starts: NDArray, times: ArrayLike) -> NDArray[np.intp]:
    """The row of the leap-second table in force. The first and last rows hold beyond its ends."""
    return np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)


@cache
def _leap_seconds() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The UTC readings at which TT − UTC changes, and its new values, from 1972, when it began to go in whole steps."""
    import erfa

    table = [row for row in erfa.leap_seconds.get().tolist() if row[0] >= 1972]
    starts = np.array([f"{year}-{month:02}-01" for year, month, _ in table], dtype="datetime64[us]")
    return (starts - NOON).astype(np.int64), np.array([round(row[2] * MICRO) + TT_MINUS_TAI_US for row in table])
