"""The spelling of a date: from ISO 8601 text to a clock reading, on no particular time scale."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from lotraj.errors import InputError

MICRO = 1_000_000
YEARS = (1600, 2600)
SHOWN_LENGTH = 60
HOW_TO_WRITE = "Write it as 2026-05-01 or 2026-05-01T12:30:00Z, year first; it is UTC unless it ends in TT or TDB."

# The extended form has hyphens and colons, and the basic form has neither.
DATE = re.compile(
    r"""(?P<year>\d{4}) (?P<hyphen>-?) (?: (?P<month>\d\d) (?P=hyphen) (?P<day>\d\d) | (?P<day_of_year>\d{3}) )
    (?: [T\ ] (?P<hour>\d\d|\d(?=:))
        (?: (?P<colon>:?) (?P<minute>\d\d) (?: (?P=colon) (?P<second>\d\d (?:[.,]\d{0,30})?) )? )?
        \ ?(?P<zone> Z | (?P<sign>[-+]) (?P<zone_hour>[01]\d|2[0-3]) (?: :?(?P<zone_minute>[0-5]\d) )? )?
    | (?P<bare_zone>Z) )?
    \ ?(?P<scale>[A-Z][A-Z0-9]{1,3})?""",
    re.VERBOSE | re.ASCII,
)


class Reading(NamedTuple):
    clock_us: int
    """Since 2000-01-01T12:00:00, in days of 86400 s, with the zone taken off. Second 60 runs into the next minute."""
    is_leap_second: bool
    has_zone: bool
    scale: str | None


def read_iso8601(text: str, scales: Sequence[str]) -> Reading:
    """`scales` are the names that may end the text. Raises InputError."""
    shown = repr(text if len(text) <= SHOWN_LENGTH else text[: SHOWN_LENGTH - 3] + "...")
    match = DATE.fullmatch(" ".join(text.upper().split()))
    # Seven bare digits are more often a Julian date than a year and its day.
    if not match or (match["day_of_year"] and not match["hyphen"] and not match["hour"]):
        raise InputError(f"{shown} is not an ISO 8601 date. {HOW_TO_WRITE}")
    if match["scale"] and match["scale"] not in scales:
        raise InputError(f"{shown} ends in {match['scale']}, which is not one of {', '.join(scales)}. {HOW_TO_WRITE}")
    days = _days_since_2000(match, shown)
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = Fraction((match["second"] or "0").replace(",", ".").rstrip("."))
    is_end_of_day = (hour, minute, second) == (24, 0, 0)
    if (hour > 23 and not is_end_of_day) or minute > 59 or second >= 61:
        raise InputError(f"{shown} has no such time of day. Keep it within 00:00:00 to 23:59:59.")
    zone_minutes = 60 * int(match["zone_hour"] or 0) + int(match["zone_minute"] or 0)
    minutes = (24 * days + hour - 12) * 60 + minute - (-zone_minutes if match["sign"] == "-" else zone_minutes)
    # Rounding must not carry into the next minute, which may lie beyond a leap second.
    second_us = min(round(second * MICRO), (61 if second >= 60 else 60) * MICRO - 1)
    has_zone = bool(match["zone"] or match["bare_zone"])
    return Reading(60 * MICRO * minutes + second_us, second >= 60, has_zone, match["scale"])


def _days_since_2000(match: re.Match[str], shown: str) -> int:
    year = int(match["year"])
    if not YEARS[0] <= year <= YEARS[1]:
        raise InputError(f"{shown} is outside the years {YEARS[0]} to {YEARS[1]}. {HOW_TO_WRITE}")
    if match["day_of_year"]:
        day, length = int(match["day_of_year"]), 365 + calendar.isleap(year)
        if not 1 <= day <= length:
            raise InputError(f"{shown} has no such day: those of {year} count from 001 to {length}. Correct it.")
        return (date(year, 1, 1) - date(2000, 1, 1)).days + day - 1
    try:
        return (date(year, int(match["month"]), int(match["day"])) - date(2000, 1, 1)).days
    except ValueError:
        raise InputError(f"{shown} is not a day of the calendar. Write the year, the month, then the day.") from None
