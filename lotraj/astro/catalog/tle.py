"""Two-line element sets, with or without a line for the name."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from lotraj.astro.catalog.records import Broken, MeanElements, RecordError
from lotraj.astro.catalog.values import OTHER_THEORY, catalog_number, object_name, quoted, range_fault
from lotraj.astro.timescales import parse_date

LENGTH = 69
# A name has at most 24 characters, so a longer line that starts like this is not one.
ELEMENT_LINE = re.compile(r"^[ \t]*[12][ \t]+[A-Za-z]?[0-9].{22}", re.MULTILINE)
NAME_MARK = "0 "
RECOPY = "Copy the set again from its source, keeping every space."
DECIMAL = r" *[0-9]*\.[0-9]+ *"
# Columns count from 1, as in the format's definition.
BLANK_COLUMNS = {"1": (2, 9, 18, 33, 44, 53, 62, 64), "2": (2, 8, 17, 26, 34, 43, 52)}
FIRST_YEAR = 1957


class Line(NamedTuple):
    number: int
    text: str

    def field(self, first: int, last: int, pattern: str, what: str) -> re.Match[str]:
        text = self.text[first - 1 : last]
        if match := re.fullmatch(pattern, text):
            return match
        place = f"columns {first} to {last} of TLE line {self.text[0]}"
        raise RecordError(self.number, f"{place} hold {quoted(text)}, which is not {what}. {RECOPY}")


def read_tle(text: str) -> Iterator[MeanElements | Broken]:
    """Of the other lines, only the one just before a set counts, as its name. `#` starts a comment."""
    name = ""
    first: Line | None = None
    for line in (Line(number, raw.strip()) for number, raw in enumerate(text.split("\n"), 1)):
        if not line.text or line.text.startswith("#"):
            continue
        kind = line.text[0] if ELEMENT_LINE.match(line.text) else None
        if first and kind != "2":
            yield _broken(name, first, RecordError(first.number, f"TLE line 1 has no line 2 after it. {RECOPY}"))
            name, first = "", None
        if kind == "1":
            first = line
        elif kind == "2":
            try:
                if first is None:
                    raise RecordError(line.number, f"TLE line 2 has no line 1 before it. {RECOPY}")
                yield mean_elements(name, first, line)
            except RecordError as error:
                yield _broken(name, first or line, error)
            name, first = "", None
        else:
            name = line.text
    if first:
        yield _broken(name, first, RecordError(first.number, f"TLE line 1 has no line 2 after it. {RECOPY}"))


def mean_elements(name_line: str, first: Line, second: Line) -> MeanElements:
    """Raises RecordError."""
    _check_layout(first, "1")
    _check_layout(second, "2")
    norad, again = (catalog_number(line.text[2:7]) for line in (first, second))
    if norad is None or norad != again:
        numbers = f"{quoted(first.text[2:7])} and {quoted(second.text[2:7])}"
        raise RecordError(second.number, f"the lines have {numbers}, which are not one catalogue number. {RECOPY}")
    if (kind := first.text[62]) not in "0 ":
        theory = " (SGP4-XP)" if kind == "4" else ""
        raise RecordError(first.number, f"the ephemeris type is {quoted(kind)}{theory}. {OTHER_THEORY}")
    return MeanElements(
        _name(name_line),
        norad,
        _epoch(first),
        _decimal(second, 53, 63, "MEAN_MOTION"),
        float("." + second.field(27, 33, " *[0-9]+", "an eccentricity")[0].replace(" ", "0")),
        _decimal(second, 9, 16, "INCLINATION"),
        _decimal(second, 18, 25, "RA_OF_ASC_NODE"),
        _decimal(second, 35, 42, "ARG_OF_PERICENTER"),
        _decimal(second, 44, 51, "MEAN_ANOMALY"),
        _bstar(first),
        (first.text[:LENGTH], second.text[:LENGTH]),
        first.number,
    )


def tle_lines(record: MeanElements) -> list[str]:
    """The lines that a record was read from, after its name if it has one."""
    name = [NAME_MARK + record.name if record.name.startswith(NAME_MARK) else record.name] if record.name else []
    return [*name, *(record.tle or ())]


def _name(line: str) -> str | None:
    return object_name(line.removeprefix(NAME_MARK))


def _broken(name_line: str, line: Line, error: RecordError) -> Broken:
    return Broken(error.line, str(error), catalog_number(line.text[1:].split()[0][:5]), _name(name_line))


def _check_layout(line: Line, kind: str) -> None:
    text = line.text
    if not text.startswith(kind):
        fault = f"should start with {kind}"
    # Some test sets and tools append their own fields, after a space.
    elif len(text) < LENGTH or text[LENGTH : LENGTH + 1].strip():
        fault = f"has {len(text)} characters instead of {LENGTH}"
    elif not (text[:LENGTH].isascii() and text[:LENGTH].isprintable()):
        fault = "holds a character that is not printable ASCII"
    elif filled := [column for column in BLANK_COLUMNS[kind] if text[column - 1] != " "]:
        fault = f"should have a space in column {filled[0]}"
    elif (checksum := _checksum(text[: LENGTH - 1])) != text[LENGTH - 1]:
        fault = f"ends in the checksum {text[LENGTH - 1]}, but its digits give {checksum}"
    else:
        return
    raise RecordError(line.number, f"TLE line {kind} {fault}. {RECOPY}")


def _checksum(text: str) -> str:
    return str((text.count("-") + sum(digit * text.count(str(digit)) for digit in range(1, 10))) % 10)


def _decimal(line: Line, first: int, last: int, keyword: str) -> float:
    value = float(line.field(first, last, DECIMAL, "a decimal number")[0])
    if fault := range_fault(keyword, value):
        raise RecordError(line.number, f"{keyword} {fault}. {RECOPY}")
    return value


def _epoch(line: Line) -> float:
    year, day = line.field(19, 32, rf"([ 0-9][0-9])({DECIMAL})", "a year and its day").groups()
    # Sets fitted at the turn of the year can run to day 366 of a common one.
    if not 1 <= float(day) < 367:
        raise RecordError(line.number, f"the epoch is on day {day.strip()} of the year, which has none. {RECOPY}")
    new_year = datetime(FIRST_YEAR + (int(year) - FIRST_YEAR) % 100, 1, 1)
    return parse_date((new_year + timedelta(days=float(day) - 1)).isoformat())


def _bstar(line: Line) -> float:
    # The mantissa follows an implied point. A two-digit exponent takes the column of the sign.
    match = line.field(54, 61, r"([ +-]?)([ 0-9]{5})([ +-][ 0-9]|-[0-9]{2})", "a drag term")
    sign, mantissa, exponent = match.groups()
    return float(f"{sign}.{mantissa.replace(' ', '0')}e{exponent.replace(' ', '0')}")
