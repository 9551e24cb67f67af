"""The Orbit Ephemeris Message of CCSDS 502.0-B-2, in its keyword notation."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from lotraj.astro.elements import Array
from lotraj.astro.frames import to_gcrf
from lotraj.astro.iso8601 import MICRO
from lotraj.astro.timescales import NOON, TT_LEAD_US, parse_date, tdb_seconds, utc_seconds, utc_text
from lotraj.errors import InputError
from lotraj.results.export.course import Course
from lotraj.results.export.sampling import DEGREE, sample
from lotraj.version import VERSION

ORIGINATOR = "ORIGINATOR = LOTRAJ"
LONGEST_VALUE = 200
"""A line may have 254 characters."""
ROWS_AT_ONCE = 20_000
# Their μ and their ephemeris are those of the whole system, whose barycentre is kilometres from the planet's centre.
_BARYCENTRES = ("jupiter", "saturn", "uranus", "neptune", "pluto")
_LINE = "{} {:.6f} {:.6f} {:.6f} {:.9f} {:.9f} {:.9f}\n"


@dataclass(frozen=True)
class Labels:
    """What the user may say beyond the result. None leaves it to the result."""

    object_name: str
    object_id: str | None = None
    centre: str | None = None
    epoch: str | None = None
    time_system: str | None = None


def message(course: Course, labels: Labels) -> Iterator[str]:
    """The text in parts. Raises InputError before it gives any."""
    epoch, centre = _epoch(course, labels.epoch), _centre(course, labels.centre)
    arcs, seconds, *vectors = sample(course)
    instants = epoch + course.delay_s + seconds
    time_system = labels.time_system or ("UTC" if _utc_is_even(instants) else "TT")
    dates = _dates(instants, time_system)
    if len(dates[-1].partition("-")[0]) > 4:
        raise InputError("the flight would end after the year 9999, which an OEM cannot hold.")
    states = np.hstack([vector @ to_gcrf(course.frame, epoch).T for vector in vectors])
    head = {
        "OBJECT_NAME": _plain(labels.object_name),
        "OBJECT_ID": _plain(labels.object_id or ""),
        "CENTER_NAME": centre,
        "REF_FRAME": "GCRF" if centre == "EARTH" else "ICRF",
        "TIME_SYSTEM": time_system,
    }

    def parts() -> Iterator[str]:
        yield f"CCSDS_OEM_VERS = 2.0\nCOMMENT Written by lotraj {VERSION}. Each segment is one arc of the engine.\n"
        if course.frame != "gcrf":
            yield f"COMMENT The states were turned from the mission's {course.frame} axes to those of REF_FRAME.\n"
        yield f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}\n{ORIGINATOR}\n"
        starts = np.flatnonzero(np.diff(arcs, prepend=-1))
        for start, stop in zip(starts, [*starts[1:], len(arcs)], strict=True):
            span = {"START_TIME": dates[start], "STOP_TIME": dates[stop - 1]}
            keys = head | span | {"INTERPOLATION": "LAGRANGE", "INTERPOLATION_DEGREE": DEGREE}
            yield "".join(["\nMETA_START\n", *(f"{key} = {value}\n" for key, value in keys.items()), "META_STOP\n\n"])
            for first in range(start, stop, ROWS_AT_ONCE):
                rows = slice(first, min(first + ROWS_AT_ONCE, stop))
                pairs = zip(dates[rows], states[rows].tolist(), strict=True)
                yield "".join(_LINE.format(date, *state) for date, state in pairs)

    return parts()


def _epoch(course: Course, given: str | None) -> float:
    if course.epoch is not None and given is not None:
        raise InputError(f"the mission has its own epoch, {utc_text(course.epoch)[0]}. Leave out --epoch.")
    if course.epoch is not None:
        return course.epoch
    if given is None:
        raise InputError(
            "the mission has no epoch, and an ephemeris needs dates. Add one: --epoch 2030-01-01T00:00:00."
        )
    try:
        return parse_date(given)
    except InputError as error:
        raise InputError(f"--epoch: {error}") from None


def _centre(course: Course, given: str | None) -> str:
    if given is not None:
        return _plain(given).upper()
    if course.centre is None:
        raise InputError("the central body has no name, and an ephemeris needs one. Give it, as in --center VESTA.")
    return course.centre.upper() + (" BARYCENTER" if course.centre in _BARYCENTRES else "")


def _utc_is_even(instants: Array) -> bool:
    """Many readers interpolate across a leap second as if it were not there. Before 1972, UTC had its own rate."""
    ends = instants[[0, -1]] + [-1.0, 1.0]
    return bool(np.ptp(ends - utc_seconds(ends)) < 0.5 and ends[0] > parse_date("1972-01-01"))


def _dates(instants: Array, time_system: str) -> list[str]:
    if time_system == "UTC":
        return [text.removesuffix("Z") for text in utc_text(instants)]
    seconds = tdb_seconds(instants) if time_system == "TDB" else instants - TT_LEAD_US[time_system] / MICRO
    return np.datetime_as_string(NOON + np.rint(seconds * MICRO).astype("timedelta64[us]")).tolist()


def _plain(text: str) -> str:
    """One line of printable ASCII, which is all that the standard allows. Square brackets would read as a unit."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    kept = "".join(letter if " " <= letter <= "~" and letter not in "[]" else " " for letter in letters)
    return " ".join(kept.split())[:LONGEST_VALUE].strip() or "UNKNOWN"
