"""The values that all formats share: catalogue numbers, names, and the ranges of the mean elements."""

import re

# Alpha-5 puts a letter for the ten-thousands from 10 on, and skips I and O.
ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
MAX_NAME_LENGTH = 80
SHOWN_LENGTH = 40

# By OMM keyword, in the order of `MeanElements`: the unit, and the least and greatest values.
ELEMENTS = {
    "MEAN_MOTION": ("rev/day", 1e-3, 20.0),
    "ECCENTRICITY": ("", 0.0, 0.9999999),
    "INCLINATION": ("deg", 0.0, 180.0),
    "RA_OF_ASC_NODE": ("deg", -360.0, 360.0),
    "ARG_OF_PERICENTER": ("deg", -360.0, 360.0),
    "MEAN_ANOMALY": ("deg", -360.0, 360.0),
    "BSTAR": ("1/ER", -1e3, 1e3),
}
# Type 2 is refused too: its producers disagree on whether the mean motion is Kozai's or Brouwer's.
OTHER_THEORY = "Only SGP4 elements, of ephemeris type 0, can be propagated. Get those, or give an OPM."


def catalog_number(text: str) -> int | None:
    """From up to nine digits, padded or not, or from Alpha-5. None if the text is neither."""
    match = re.fullmatch(rf"\+?0*([0-9]{{1,9}})(?:\.0*)?|([{ALPHA_5}])([0-9]{{4}})", text.strip().upper())
    if not match:
        return None
    return int(match[1]) if match[1] else (10 + ALPHA_5.index(match[2])) * 10_000 + int(match[3])


def object_name(text: str) -> str | None:
    """A name that is safe to print."""
    name = "".join(character if character.isprintable() else " " for character in text[: 4 * MAX_NAME_LENGTH])
    return " ".join(name.split())[:MAX_NAME_LENGTH].rstrip() or None


def range_fault(keyword: str, value: float) -> str | None:
    unit, low, high = ELEMENTS[keyword]
    return None if low <= value <= high else f"{value:.10g} is outside {low:.7g} to {high:.7g} {unit}".rstrip()


def quoted(text: str) -> str:
    return repr(text if len(text) <= SHOWN_LENGTH else text[: SHOWN_LENGTH - 3] + "...")
