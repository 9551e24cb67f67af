"""The kinds of value that hold formulas, and the names that users choose for use in them."""

from collections.abc import Callable, Iterable
from typing import Annotated

from lotraj.mission.fields import Reader
from lotraj.mission.findings import Findings, Key, describe
from lotraj.numerics.formula import MAX_LENGTH, NAME, RESERVED, Formula, FormulaError, parse, parse_relation

MAX_NAME_LENGTH = 40


def _reader(read_text: Callable[[str], Formula]) -> Reader:
    def read(value: object) -> Formula:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError(f"{describe(value)} is not a formula. Write one such as 2*sin(t), in round brackets only.")
        return read_text(str(value).strip())

    return Reader(read, {"type": ["string", "number"], "minLength": 1, "maxLength": MAX_LENGTH})


def _identifier(value: object) -> str:
    if not isinstance(value, str) or not NAME.fullmatch(value) or len(value) > MAX_NAME_LENGTH:
        remedy = f"Use at most {MAX_NAME_LENGTH} letters, digits and _, and start with a letter."
        raise ValueError(f"{describe(value)} cannot be a name in a formula. {remedy}")
    if value in (*RESERVED, "π", "utc"):
        raise ValueError(f"{value} already has a meaning. Choose another name.")
    return str(value)


FORMULA = _reader(parse)
RELATION = _reader(parse_relation)
IDENTIFIER = Reader(_identifier, {"type": "string", "minLength": 1, "maxLength": MAX_NAME_LENGTH})
Name = Annotated[str, IDENTIFIER]


def check_names(formula: Formula | None, known: Iterable[str], key: Key, findings: Findings) -> None:
    """Report the first name of the formula at `key` that is not `known`."""
    try:
        if formula:
            formula.require_names(known)
    except FormulaError as error:
        findings.add(key, str(error))
