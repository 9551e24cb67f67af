"""The kinds of value in a mission file. Each has a reader, and the JSON Schema that describes it."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from lotraj.mission.findings import describe, listing, nearest
from lotraj.mission.limits import MAX_TEXT_LENGTH
from lotraj.mission.model import ElementRange
from lotraj.mission.quantities import LOOKALIKES, read_quantity
from lotraj.mission.units import NUMBER, Dimension

FREE = "free"
NUMBER_PATTERN = r"^\s*[-+−]?\.?[0-9]"


class SetAlone(str):
    """An item of a list that `--set` gave. Its unit, or the lack of one, says nothing of the other items."""


class ItemError(ValueError):
    """The fault of one item of a list, which may stand on a line of its own."""

    def __init__(self, index: int, error: ValueError) -> None:
        super().__init__(str(error))
        self.index = index


class Reader:
    """Annotates a key with the function that reads it, which raises ValueError with the cause and the remedy."""

    def __init__(self, read: Callable[[Any], Any], json_schema: dict[str, Any], unit: str = "") -> None:
        self.read, self.json_schema, self.unit = read, json_schema, unit

    def read_each(self, values: Sequence[object]) -> list[Any]:
        items = []
        for index, value in enumerate(values):
            try:
                items.append(self.read(value))
            except ValueError as error:
                raise ItemError(index, error) from None
        return items


def quantity(dimension: Dimension, bounds: tuple[float, float], remedy: str = "") -> Reader:
    low, high = bounds
    unit = dimension.default_unit
    span = f"{low:.7g} to {high:.7g} {unit}".rstrip()
    remedy = remedy or (f"Check the value and its unit; a bare number is in {unit}." if unit else "Correct the value.")

    def read(value: object) -> float:
        number = read_quantity(value, dimension)
        if not low <= number <= high:
            raise ValueError(f"{describe(value)} is outside {span}. {remedy}")
        return number

    return Reader(
        read, {"type": ["number", "string"], "minimum": low, "maximum": high, "pattern": NUMBER_PATTERN}, unit
    )


def element(dimension: Dimension, bounds: tuple[float, float], remedy: str = "") -> Reader:
    """A quantity, `free`, or {min, max}."""
    number = quantity(dimension, bounds, remedy)

    def read(value: object) -> float | str | ElementRange:
        if not isinstance(value, dict):
            return FREE if folded(value) == FREE else number.read(value)
        if not value or not set(value) <= {"min", "max"}:
            raise ValueError("a range takes the keys min and max. Write {min: A, max: B}, or one of them.")
        low, high = (number.read(value[name]) if name in value else None for name in ("min", "max"))
        if low is not None and high is not None and low >= high:
            if low > high:
                raise ValueError(f"min, {low:.10g}, is above max, {high:.10g}. Swap them.")
            return low
        return ElementRange(low, high)

    limits = {"min": number.json_schema, "max": number.json_schema}
    between = {"type": "object", "properties": limits, "additionalProperties": False, "minProperties": 1}
    return Reader(read, {"anyOf": [number.json_schema, {"const": FREE}, between]}, number.unit)


def vector(dimension: Dimension, greatest: float) -> Reader:
    component = quantity(dimension, (-greatest, greatest))

    def read(value: object) -> tuple[float, ...]:
        if not isinstance(value, list | tuple):
            raise ValueError(f"{describe(value)} is not a vector. Write [x, y, z].")
        if len(value) != 3:
            raise ValueError(f"has {len(value)} components. Write [x, y, z], with no comma inside a number.")
        numbers = tuple(component.read_each(value))
        # In `[1, 2, 3 m]` the unit may be meant for all three.
        written = [
            (item, number) for item, number in zip(value, numbers, strict=True) if not isinstance(item, SetAlone)
        ]
        with_units = [item for item, _ in written if isinstance(item, str) and re.search(r"[^\W\deE_]|°", item)]
        bare = [number for item, number in written if item not in with_units]
        if with_units and any(bare):
            raise ValueError("only some components have a unit, which is ambiguous. Give each its unit, or none.")
        return numbers

    return Reader(read, {"type": "array", "items": component.json_schema, "minItems": 3, "maxItems": 3}, component.unit)


def count(low: int, high: int) -> Reader:
    number = quantity(NUMBER, (low, high), "Give a whole number within these limits.")

    def read(value: object) -> int:
        if not (result := number.read(value)).is_integer():
            raise ValueError(f"{describe(value)} is not a whole number. Round it.")
        return int(result)

    return Reader(read, {"type": "integer", "minimum": low, "maximum": high})


def choice(choices: Sequence[str], alternative: str = "") -> Reader:
    """One of some words. `alternative` describes another form that the key accepts."""
    remedy = f"Use {listing([*choices, alternative] if alternative else choices)}."

    def read(value: object) -> str:
        word = "-".join(folded(value).replace("_", " ").split())
        if word in choices:
            return word
        if ":" in word:
            raise ValueError(f"{describe(value)} was read as one word. Put a space after each colon.")
        guess = nearest(word, choices)
        raise ValueError(f"{describe(value)} is not a choice. {f'Did you mean {guess}? ' if guess else ''}{remedy}")

    return Reader(read, {"enum": list(choices)})


def text() -> Reader:
    def read(value: object) -> str:
        if not isinstance(value, str | int | float) or not str(value).strip():
            raise ValueError(f"{describe(value)} is not a name. Write some text, in quotes if it has brackets.")
        # JSON writes a rare character as two escapes, which YAML leaves apart.
        name = str(value).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        if len(name) > MAX_TEXT_LENGTH or any(character < " " or "\x7f" <= character <= "\x9f" for character in name):
            raise ValueError(f"must be one line of at most {MAX_TEXT_LENGTH} printable characters. Shorten it.")
        return name

    return Reader(read, {"type": "string", "minLength": 1, "maxLength": MAX_TEXT_LENGTH})


def folded(value: object) -> str:
    """A word in the form in which it is compared; empty if the value is not text."""
    return value.translate(LOOKALIKES).strip().lower() if isinstance(value, str) else ""
