"""The kinds of value that only missions with dates hold: dates, forces, files and catalogue records."""

import datetime
import re

from lotraj.astro.catalog.records import MeanElements
from lotraj.astro.catalog.values import catalog_number
from lotraj.astro.egm96 import MAX_DEGREE
from lotraj.astro.iso8601 import HOW_TO_WRITE
from lotraj.astro.timescales import parse_date
from lotraj.mission.fields import Reader, folded
from lotraj.mission.findings import describe, nearest
from lotraj.mission.limits import MAX_PATH_LENGTH
from lotraj.mission.quantities import LOOKALIKES

SWITCH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
DEGREE_AND_ORDER = re.compile(r"([0-9]{1,4})(?: ?[x×] ?([0-9]{1,4}))?")


def _date(value: object) -> float:
    # Other YAML loaders than lotraj's make objects of dates.
    text = value.isoformat() if isinstance(value, datetime.date) else value
    if not isinstance(text, str):
        raise ValueError(f"{describe(value)} is not a date. {HOW_TO_WRITE}")
    return parse_date(text.translate(LOOKALIKES))


def _switch(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if folded(value) not in SWITCH:
        raise ValueError(f"{describe(value)} is neither true nor false. Write one of them.")
    return SWITCH[folded(value)]


def _geopotential(value: object) -> tuple[int, int]:
    word = folded(str(value))
    if word == "none" or SWITCH.get(word) is False:
        return 0, 0
    if not (match := DEGREE_AND_ORDER.fullmatch("2x0" if word == "j2" else word)):
        raise ValueError(f"{describe(value)} is not a field. Write degree x order as 8x8, zonals alone as 8x0, or J2.")
    degree, order = int(match[1]), int(match[2] or match[1])
    if degree == 1 or degree > MAX_DEGREE:
        raise ValueError(f"there is no degree {degree}. Give one from 2 to {MAX_DEGREE}.")
    if order > degree:
        raise ValueError(f"the order {order} exceeds the degree {degree}. Write the degree first.")
    return degree, order


def _file(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > MAX_PATH_LENGTH or "\n" in value:
        raise ValueError(f"{describe(value)} is not a path. Give one file, relative to the mission's.")
    return value


def _norad(value: object) -> int:
    if (number := catalog_number(folded(str(value)))) is None:
        raise ValueError(f"{describe(value)} is not a catalogue number. Write up to nine digits, or Alpha-5 as A0001.")
    return number


def _tle(value: object) -> MeanElements:
    from lotraj.astro.catalog.tle import Line, mean_elements

    lines = value.strip().split("\n") if isinstance(value, str) else value
    if not isinstance(lines, list | tuple) or len(lines) not in (2, 3) or not all(isinstance(x, str) for x in lines):
        raise ValueError("is not two lines. Write [LINE1, LINE2] or [NAME, LINE1, LINE2]; give a file as catalog.")
    *name, first, second = (line.strip() for line in lines)
    return mean_elements("".join(name), Line(1, first), Line(2, second))


def _omm(value: object) -> MeanElements:
    from lotraj.astro.catalog.message import Message
    from lotraj.astro.catalog.omm import IMPLIED, mean_elements

    if not isinstance(value, dict):
        raise ValueError(f"{describe(value)} is not a set of OMM keywords. Give a file as catalog.")
    message = Message("OMM", 1, IMPLIED)
    for keyword, text in value.items():
        message.add(str(keyword), "" if text is None else str(text), 1)
    # Catalogues add keywords of their own, so only a slip in one that would otherwise take its default is refused.
    for keyword in message.entries.keys() - IMPLIED.keys():
        if meant := nearest(keyword, IMPLIED, cutoff=0.85):
            raise ValueError(f"{describe(keyword)} is not an OMM keyword. Did you mean {meant}?")
    return mean_elements(message)


DATE = Reader(_date, {"type": "string", "pattern": r"^\s*[0-9]{4}"}, "UTC")
BOOLEAN = Reader(_switch, {"type": "boolean"})
GEOPOTENTIAL = Reader(
    _geopotential,
    {"type": ["integer", "string"], "minimum": 0, "maximum": MAX_DEGREE, "pattern": "^([Jj]2|[0-9]+(x[0-9]+)?|none)$"},
)
FILE = Reader(_file, {"type": "string", "minLength": 1, "maxLength": MAX_PATH_LENGTH})
NORAD = Reader(_norad, {"type": ["integer", "string"], "minimum": 0, "pattern": "^[A-Z]?[0-9]+$"})
TLE = Reader(_tle, {"type": ["array", "string"], "items": {"type": "string"}, "minItems": 2, "maxItems": 3})
OMM = Reader(_omm, {"type": "object"})
