"""Reading and setting one number of a mission, by a key as `--set` takes it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lotraj.astro.timescales import parse_date
from lotraj.errors import InputError
from lotraj.mission.fields import folded
from lotraj.mission.findings import Key, Place, printable, shorten
from lotraj.mission.model import ElementRange
from lotraj.mission.outline import value_at
from lotraj.mission.overrides import EXPANSIONS
from lotraj.mission.quantities import read_quantity
from lotraj.mission.reader import Draft
from lotraj.mission.sections import Section
from lotraj.mission.tour.model import Span
from lotraj.mission.units import NUMBER

DATE = re.compile(r"\s*\d{4}-\d")
DATE_UNIT = "UTC"


@dataclass(frozen=True)
class Number:
    """A key that can hold a number. `value` is in the default unit, and None if the mission gives none."""

    key: str
    value: float | None
    unit: str
    is_whole: bool = False

    @property
    def is_date(self) -> bool:
        return self.unit == DATE_UNIT


def changed(draft: Draft, name: str, text: str, option: str) -> Draft:
    """With one key set. Messages about it name `option`."""
    key = _located(draft, name, option)
    draft = draft.varied([f"{'.'.join(key)}={text}"])
    places, given = draft.findings.places, draft.findings.places.get(key)
    places |= {other: Place(option, is_override=True) for other, place in places.items() if place == given}
    return draft


def number_at(draft: Draft, name: str, option: str) -> Number:
    """Raises InputError if the key is faulty, or holds something else."""
    key, (keys, findings) = _located(draft, name, option), draft.sound_keys()
    if not findings.trusts(key):
        raise findings.error()
    if isinstance(written := value_at(draft.data, key), str) and DATE.match(written):
        return Number(".".join(key), parse_date(written), DATE_UNIT)
    value, unit = _validated(keys, key), draft.kind.outline.unit(key)
    if key[-1] == "geopotential" and value:
        value = value[0]
    elif not isinstance(value, str | int | float | None) and isinstance(written, str):
        # A kind may have made more of a plain number: a matrix of a diagonal, say, or a formula.
        with suppress(ValueError):
            value = read_quantity(written, NUMBER)
    if isinstance(value, bool) or not isinstance(value, int | float | None):
        raise InputError(printable(f"{option}: {'.'.join(key)} does not hold one number here, so it cannot vary."))
    with suppress(InputError):  # Another key of a grid may yet make the mission sound.
        unit = unit if unit == DATE_UNIT or draft.kind.has_units(draft.mission()) else ""
    return Number(".".join(key), value, unit, isinstance(value, int))


def _located(draft: Draft, name: str, option: str) -> Key:
    if "=" in name or not all(map(folded, name.split("."))):
        raise InputError(printable(f"{option}: '{shorten(name)}' is not a key. Write one such as initial_orbit.i."))
    try:
        return draft.locate(name)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _validated(value: Any, key: Key) -> Any:
    """What the sound keys hold at `key`."""
    for length, part in enumerate(key):
        if isinstance(value, str):
            value = EXPANSIONS.get(key[:length], {}).get(value)
        if isinstance(value, Section) and part in value.fields:
            value = getattr(value, part)
        elif isinstance(value, ElementRange):
            value = value._asdict().get(part)
        elif isinstance(value, Span) and part in ("min", "max"):
            value = value.low if part == "min" else value.high
        elif isinstance(value, float) and part in ("min", "max"):
            continue  # A range whose ends meet is read as one number.
        else:
            value = value_at(list(value) if isinstance(value, tuple) else value, (part,))
    return value
