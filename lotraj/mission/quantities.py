"""Reads a number with an optional unit. A ValueError gives the cause and the remedy."""

import math
import re
from fractions import Fraction

from lotraj.mission.findings import describe, listing
from lotraj.mission.limits import MAX_TEXT_LENGTH, NEGLIGIBLE
from lotraj.mission.units import AMBIGUOUS, DIMENSIONS, SPECIFIC_IMPULSE, SPEED, SPELLINGS, Dimension

# Dashes that word processors put for a minus, and the full-width forms of East Asian keyboards.
LOOKALIKES = dict.fromkeys(map(ord, "−‐‑‒–—"), "-") | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
SUPERSCRIPTS = str.maketrans("¹²³⁻", "123-", " ^*·")
GROUP_SEPARATOR = "[ _'’]"
QUANTITY = re.compile(
    rf"""(?P<number>[-+]?
        (?: (?:[0-9]{{1,3}}(?:{GROUP_SEPARATOR}[0-9]{{3}})+(?![0-9]) | [0-9]+) (?:\.[0-9]*)? | \.[0-9]+ )
        (?:[eE][-+]?[0-9]+)?)
    \ ?(?P<unit>.*)""",
    re.VERBOSE,
)
NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity|∞)( .*)?", re.IGNORECASE)


def read_quantity(value: object, dimension: Dimension) -> float:
    """The value in the dimension's default unit."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"{describe(value)} is not {dimension.name}. {_how_to_write(dimension)}")
    text = " ".join(str(value).translate(LOOKALIKES).split())
    if len(text) > MAX_TEXT_LENGTH:
        raise ValueError(f"{describe(text)} is longer than {MAX_TEXT_LENGTH} characters. {_how_to_write(dimension)}")
    _refuse_ambiguous(text, dimension)
    match = QUANTITY.fullmatch(text)
    if not match or re.match(r"[\d.+\-*/×^²³]|x ?\d", match["unit"]):
        raise ValueError(f"{describe(text)} is not a number. {_how_to_write(dimension)}")
    number = float(re.sub(GROUP_SEPARATOR, "", match["number"]))
    factor = _factor(match["unit"], text, dimension) if match["unit"] else Fraction(1)
    if not math.isfinite(number * float(factor) * 2):
        raise ValueError(f"{describe(text)} is far too large. Check the exponent.")
    return flush_to_zero(float(Fraction(repr(number)) * factor))


def flush_to_zero(number: float) -> float:
    return number if abs(number) >= NEGLIGIBLE else 0.0


def _refuse_ambiguous(text: str, dimension: Dimension) -> None:
    if NOT_FINITE.fullmatch(text):
        raise ValueError(f"{describe(text)} is not a finite number. {_how_to_write(dimension)}")
    if re.match(r"[-+]?[\d. ]*,\d", text):
        if re.match(r"[-+]?[1-9]\d{0,2},\d{3}(?![\d,.])", text):
            raise ValueError(
                f"the comma in {describe(text)} could be a decimal comma or a thousands separator. "
                f"Write {describe(text.replace(',', '.'))} or {describe(text.replace(',', ''))}."
            )
        if text.count(",") == 1 and "." not in text:
            raise ValueError(
                f"{describe(text)} has a decimal comma. Write it with a point: {describe(text.replace(',', '.'))}."
            )
        raise ValueError(f"{describe(text)} has a comma. Use a point for decimals, and no thousands separators.")
    if re.match(r"[-+]?\d+:\d", text):
        raise ValueError(
            f"the colon in {describe(text)} is ambiguous: it does not say which part is hours, degrees, minutes or "
            f"seconds. {_how_to_write(dimension)}"
        )


def _factor(written: str, text: str, dimension: Dimension) -> Fraction:
    symbol = written.translate(SUPERSCRIPTS).removesuffix(".")
    if symbol in dimension.factors:
        return dimension.factors[symbol]
    folded = symbol.casefold()
    if folded in AMBIGUOUS and _find(folded, dimension):
        raise ValueError(f"the unit of {describe(text)} is ambiguous: it could mean {AMBIGUOUS[folded]}.")
    if unit := _find(folded, dimension):
        return dimension.factors[unit]
    other = next((other for other in DIMENSIONS if _find(folded, other)), None)
    if other is None:
        hint = "" if written.isascii() else " If it looks right in your editor, save the file as UTF-8."
        raise ValueError(f"{describe(text)} has the unknown unit {describe(written)}. {_how_to_write(dimension)}{hint}")
    remedy = _how_to_write(dimension)
    if dimension is SPECIFIC_IMPULSE and other is SPEED:
        remedy = "Give a speed as exhaust_velocity instead of isp."
    raise ValueError(f"{describe(text)} is {other.name}, not {dimension.name}. {remedy}")


def _find(folded: str, dimension: Dimension) -> str | None:
    spelt_out = SPELLINGS.get(folded) or SPELLINGS.get(folded.removesuffix("s"))
    return next((unit for unit in dimension.factors if unit == spelt_out or unit.casefold() == folded), None)


def _how_to_write(dimension: Dimension) -> str:
    if not dimension.factors:
        return "Write one number, without a unit."
    return f"Write one number, in {listing(dimension.factors)}; a bare number is in {dimension.default_unit}."
