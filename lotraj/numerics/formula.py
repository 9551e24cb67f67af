"""Formulas that users write: parsed by a small grammar of our own, and never run as Python.

    sum = product {("+" | "-") product}      signed = ("+" | "-") signed | atom ["^" signed]
    product = signed {("*" | "/") signed}    atom = number | name | name "(" sum {"," sum} ")" | "(" sum ")"

So -x^2 is -(x^2), and a^b^c is a^(b^c), as in print.
"""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NamedTuple

from lotraj.numerics.floats import FLOATS

MAX_LENGTH = 2000
MAX_DEPTH = 40

# The name that NumPy and CasADi share for each function, and the number of its arguments.
FUNCTIONS = {
    **{name: (name, 1) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")},
    **{name: (name, 1) for name in ("exp", "log", "log10", "sqrt", "sign")},
    "ln": ("log", 1),
    "abs": ("fabs", 1),
    "atan2": ("atan2", 2),
    "min": ("fmin", 2),
    "max": ("fmax", 2),
}
CONSTANTS = {"pi": math.pi}
RESERVED = frozenset({*FUNCTIONS, *CONSTANTS})
RELATIONS = ("==", "<=", ">=")
NAME = re.compile(r"[^\W\d²³¹][^\W²³¹]*")

_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})|(?P<sign>[=<>]=|\*\*|\S)"
)
_LOOKALIKES = str.maketrans("−–×·⋅", "--***")
_SYNONYMS = {"**": "^", "≤": "<=", "≥": ">=", "π": "pi"}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}

Step = tuple[str, Any]
"""("number", value), ("name", name), ("call", function), ("operator", sign) or ("negate", None)."""


class FormulaError(ValueError):
    """`column` counts the formula's characters from 1."""

    def __init__(self, text: str, column: int, cause: str) -> None:
        first = max(0, column - 21)
        excerpt = ("..." if first else "") + text[first : first + 50] + ("..." if len(text) > first + 50 else "")
        super().__init__(f"at column {column} of '{excerpt}': {cause}")
        self.column = column


@dataclass(frozen=True)
class Formula:
    """`steps` is the tree in postfix order, so that nothing recurses along a long sum. It alone decides equality.

    A comparison has a `relation`, and its value is the left side less the right.
    """

    text: str = field(compare=False)
    steps: tuple[Step, ...]
    relation: str | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The variables, in the order in which they first appear."""
        return tuple(dict.fromkeys(value for kind, value in self.steps if kind == "name"))

    def require_names(self, known: Iterable[str]) -> None:
        """Raises FormulaError at the first variable that is not `known`."""
        known = list(known)
        for token in _tokens(self.text):
            if token.text in self.names and token.text not in known:
                remedy = f"The names here are {', '.join(known)}." if known else "Only numbers may stand here."
                cause = f"unknown name {token.text}. {_guess(token.text, [*known, *CONSTANTS])}{remedy}"
                raise FormulaError(self.text, token.column, cause)

    def evaluate(self, values: Mapping[str, Any], backend: Any = FLOATS) -> Any:
        """`backend` holds the functions: the module casadi or numpy. Outside its domain a formula is not finite."""
        stack: list[Any] = []
        for kind, value in self.steps:
            if kind == "number":
                stack.append(value)
            elif kind == "name":
                stack.append(values[value])
            elif kind == "negate":
                stack[-1] = -stack[-1]
            elif kind == "call":
                name, count = FUNCTIONS[value]
                stack[-count:] = [getattr(backend, name)(*stack[-count:])]
            else:
                stack[-2:] = [_ARITHMETIC.get(value, backend.power if value == "^" else _divide)(*stack[-2:])]
        return stack[0]


def parse(text: str) -> Formula:
    """Raises FormulaError."""
    parser = _Parser(text)
    parser.sum(0)
    return parser.finish(None)


def parse_relation(text: str) -> Formula:
    """Two formulas joined by ==, <= or >=. Raises FormulaError."""
    parser = _Parser(text)
    parser.sum(0)
    if parser.next.text in ("", "=", "<", ">"):
        raise parser.error("a condition needs ==, <= or >= between two formulas.")
    relation = parser.take(*RELATIONS)
    if relation:
        parser.sum(0)
        parser.steps.append(("operator", "-"))
    return parser.finish(relation)


def _divide(numerator: Any, denominator: Any) -> Any:
    try:
        return numerator / denominator
    except ZeroDivisionError:
        return math.copysign(math.inf, denominator) * numerator


class _Token(NamedTuple):
    kind: str | None
    text: str
    column: int


def _tokens(text: str) -> list[_Token]:
    found = _TOKEN.finditer(text.translate(_LOOKALIKES))
    return [_Token(match.lastgroup, _SYNONYMS.get(match[0], match[0]), match.start() + 1) for match in found]


def _guess(word: str, names: list[str]) -> str:
    same = [name for name in names if name.lower() == word.lower()]
    return "".join(f"Did you mean {name}? " for name in same[:1] or get_close_matches(word, names, n=1))


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise FormulaError(text, MAX_LENGTH + 1, f"longer than the limit of {MAX_LENGTH} characters. Shorten it.")
        self.text = text
        self.waiting = [_Token("end", "", len(text) + 1), *reversed(_tokens(text))]
        self.steps: list[Step] = []

    @property
    def next(self) -> _Token:
        return self.waiting[-1]

    def take(self, *signs: str) -> str | None:
        return self.waiting.pop().text if self.next.text in signs else None

    def error(self, cause: str, token: _Token | None = None) -> FormulaError:
        return FormulaError(self.text, (token or self.next).column, cause)

    def finish(self, relation: str | None) -> Formula:
        if self.next.kind != "end":
            raise self.stray()
        return Formula(self.text, tuple(self.steps), relation)

    def stray(self) -> FormulaError:
        """The fault of a token that follows a complete value."""
        kind, text, _ = self.next
        if kind != "sign" or text == "(":
            return self.error(f"an operator is missing before {text}. Write * for a product; numbers take no units.")
        causes = {
            ")": "this bracket closes none. Remove it.",
            ",": "a comma only separates a function's arguments. Write decimals with a point.",
            **dict.fromkeys([*RELATIONS, "=", "<", ">"], "a comparison cannot stand here. Remove it."),
        }
        return self.error(causes.get(text, f"'{text}' has no meaning. Use + - * / ^ and round brackets."))

    def sum(self, depth: int) -> None:
        self.product(depth)
        while sign := self.take("+", "-"):
            self.product(depth)
            self.steps.append(("operator", sign))

    def product(self, depth: int) -> None:
        self.signed(depth)
        while sign := self.take("*", "/"):
            self.signed(depth)
            self.steps.append(("operator", sign))

    def signed(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(f"nested deeper than the limit of {MAX_DEPTH} levels. Simplify it.")
        if sign := self.take("+", "-"):
            self.signed(depth + 1)
            self.steps += [("negate", None)] * (sign == "-")
            return
        self.atom(depth)
        if self.take("^"):
            self.signed(depth + 1)
            self.steps.append(("operator", "^"))

    def atom(self, depth: int) -> None:
        token = self.waiting.pop()
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self.error("this number is far too large. Check its exponent.", token)
            self.steps.append(("number", float(token.text)))
        elif token.text == "(":
            self.sum(depth + 1)
            self.close(token)
        elif token.kind != "name":
            found = f"not '{token.text}'" if token.text else "but the formula ends"
            raise self.error(f"a number, a name or ( must come here, {found}.", token)
        elif token.text in CONSTANTS:
            self.steps.append(("number", CONSTANTS[token.text]))
        elif token.text in FUNCTIONS or self.next.text == "(":
            self.call(token, depth)
        else:
            self.steps.append(("name", token.text))

    def call(self, name: _Token, depth: int) -> None:
        if name.text not in FUNCTIONS:
            remedy = f"Write * for a product; the functions are {', '.join(FUNCTIONS)}."
            raise self.error(f"unknown function {name.text}. {_guess(name.text, list(FUNCTIONS))}{remedy}", name)
        bracket, given, wanted = self.next, 0, FUNCTIONS[name.text][1]
        while self.take("," if given else "("):
            self.sum(depth + 1)
            given += 1
        if given:
            self.close(bracket)
        if given != wanted:
            raise self.error(f"write {name.text}({'a, b' if wanted == 2 else 'a'}), with that many arguments.", name)
        self.steps.append(("call", name.text))

    def close(self, bracket: _Token) -> None:
        if self.next.kind == "end":
            remedy = "Close it. Inside YAML's { } or [ ], put quotes around a formula that has a comma."
            raise self.error(f"this bracket is never closed. {remedy}", bracket)
        if not self.take(")"):
            raise self.stray()
