"""A number of a mission that a study varies, and the values that it takes."""

import re
from dataclasses import dataclass
from typing import Any

from lotraj.astro.bodies import DAY_S
from lotraj.astro.timescales import utc_text
from lotraj.errors import InputError
from lotraj.mission.fields import folded
from lotraj.mission.findings import printable, shorten
from lotraj.mission.quantities import read_quantity
from lotraj.mission.reader import Draft
from lotraj.mission.tree import NULLS
from lotraj.mission.units import TIME
from lotraj.studies.keys import DATE, Number, changed, number_at

MAX_VALUES = 100_000


@dataclass(frozen=True)
class Parameter:
    column: str
    """The key as the user typed it."""
    number: Number
    values: tuple[float, ...]
    """In the default unit. A date is an instant."""

    def written(self, value: float) -> float | int | str:
        """As a mission file and a table have it."""
        if self.number.is_date:
            return utc_text(value)[0]
        return round(value) if self.number.is_whole else value

    def brief(self, value: float) -> str:
        return str(self.written(value)) if self.number.is_date else f"{value:.12g}"

    def said(self, value: float, digits: int = 7) -> str:
        shown = self.brief(value) if self.number.is_date else f"{value:.{digits}g} {self.number.unit}"
        return f"{self.column} = {shown}".rstrip()

    def set_in(self, draft: Draft, value: float) -> Draft:
        text = f"{self.written(value)} {'' if self.number.is_date else self.number.unit}"
        return changed(draft, self.number.key, text, f"at {self.said(value)}")

    def description(self) -> dict[str, Any]:
        values = [self.written(value) for value in self.values]
        return {"column": self.column, "key": self.number.key, "unit": self.number.unit, "values": values}


def spaced(column: str, number: Number, first: float, last: float, count: int, option: str) -> Parameter:
    """`count` even values, from the first to the last."""
    if not 1 <= count <= MAX_VALUES:
        raise InputError(f"{option}: give from 1 to {MAX_VALUES} values.")
    if (count == 1) != (first == last):
        cause = "one value cannot span two ends" if count == 1 else "both ends are the same, so nothing would vary"
        raise InputError(f"{option}: {cause}. Change an end, or the number of values.")
    if number.is_whole and count > 1 and (last - first) % (count - 1):
        raise InputError(
            f"{option}: {number.key} is a whole number, and {count - 1} steps from {first:g} to {last:g} are not. "
            f"Take a number of steps that divides {abs(last - first):g}."
        )
    inner = [first + (last - first) * k / (count - 1) for k in range(1, count - 1)]
    # 0.419 and not 0.41900000000000004, so that a finer grid meets the values of a coarser one.
    inner = [round(value, 6) if number.is_date else float(f"{value:.14g}") for value in inner]
    return Parameter(column, number, (first, *inner, last)[:count])


def value_of(draft: Draft, key: str, text: str, option: str, after: float | None = None) -> float:
    """A value of the key, with or without a unit. Given a date to count from, a date may be a span of time."""
    if after is not None and not DATE.match(text):
        try:
            return after + DAY_S * read_quantity(text, TIME)
        except ValueError as error:
            raise InputError(printable(f"{option}: give a date, or a time after the mission's own. {error}")) from None
    value = None if folded(text) in NULLS else number_at(changed(draft, key, text, option), key, option).value
    if value is None:
        raise InputError(printable(f"{option}: '{shorten(text)}' is not a number. Give one, with or without a unit."))
    return value


def grid_axis(draft: Draft, spec: str) -> Parameter:
    """From KEY=FROM:TO:N."""
    option = printable(f"--grid {shorten(spec)}")
    key, _, span = (part.strip() for part in spec.partition("="))
    ends, _, count = span.rpartition(":")
    parts = ends.split(":")
    if len(parts) > 2 and DATE.match(ends):  # A time of day has colons of its own.
        dates = re.split(r":(?=\s*\d{4}-\d)", ends)
        parts = dates if len(dates) > 1 else ends.rsplit(":", 1)
    if not key or len(parts) != 2 or not all(map(str.strip, parts)) or not re.fullmatch(r"\s*[0-9]{1,9}", count):
        raise InputError(f"{option}: write KEY=FROM:TO:N, as in `--grid duration=90:250:9` for nine values.")
    first = value_of(draft, key, parts[0], option)
    number = number_at(changed(draft, key, parts[0], option), key, option)
    last = value_of(draft, key, parts[1], option, first if number.is_date else None)
    return spaced(key, number, first, last, int(count), option)
