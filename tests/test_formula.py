"""The formula parser, against Python's own arithmetic."""

import math
import pickle
import subprocess
import sys
from pathlib import Path

import casadi
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotraj.numerics.formula import FUNCTIONS, MAX_DEPTH, MAX_LENGTH, FormulaError, parse, parse_relation

x, X = 0.3, 2.0
VALUES = {"x": x, "X": X}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - x - X", 1 - x - X),
        ("1/x/X*3", 1 / x / X * 3),
        ("-x^2", -(x**2)),
        ("X^-x^2", X ** -(x**2)),
        ("(-X)**3 − +.5e1 × π", -8 - 5 * math.pi),
        ("sin(x)^2 * cos(X)^2", math.sin(x) ** 2 * math.cos(X) ** 2),
        ("tan(x) + asin(x) - acos(x) * atan(X)", math.tan(x) + math.asin(x) - math.acos(x) * math.atan(X)),
        ("sinh(x) / cosh(X) - tanh(x)", math.sinh(x) / math.cosh(X) - math.tanh(x)),
        ("exp(x) * ln(X) + log(x) - log10(X)", math.exp(x) * math.log(X) + math.log(x) - math.log10(X)),
        ("atan2(x, -X) + min(x, X) - max(x, 1)", math.atan2(x, -X) + x - 1),
        ("sqrt(abs(x - X)) * sign(x - X) + 2^3", 8 - math.sqrt(X - x)),
    ],
)
def test_every_backend_gives_the_value_of_the_printed_formula(text, value):
    formula, symbols = parse(text), {name: casadi.SX.sym(name) for name in VALUES}
    compiled = casadi.Function("f", list(symbols.values()), [formula.evaluate(symbols, casadi)])
    found = [formula.evaluate(VALUES), formula.evaluate(VALUES, np), float(compiled(x, X))]
    assert found == pytest.approx([value] * 3, rel=1e-14)


@pytest.mark.parametrize("text", ["1/(x - x)", "0/0", "sqrt(-x)", "(-X)^x", "9^9^9", "log(0)", "max(1, asin(X))"])
def test_outside_its_domain_a_formula_is_not_finite(text):
    assert not math.isfinite(parse(text).evaluate(VALUES))


def test_a_condition_is_its_left_side_less_its_right():
    condition = parse_relation("x + 1 ≤ X - x")
    assert (condition.relation, condition.evaluate(VALUES)) == ("<=", pytest.approx(2 * x + 1 - X))
    for text in ("x", "x = 1", "x < 1", "0 <= x <= 1"):
        with pytest.raises(FormulaError):
            parse_relation(text)


@pytest.mark.parametrize(
    ("text", "column", "says"),
    [
        ("", 1, "formula ends"),
        ("2x", 2, "operator is missing"),
        ("1 + (x", 5, "never closed"),
        ("x)", 2, "closes none"),
        ("x * / 2", 5, "not '/'"),
        ("0,5", 2, "with a point"),
        ("1 + Sin(x)", 5, r"Did you mean sin\?"),
        ("sin x", 1, r"write sin\(a\)"),
        ("min(x)", 1, r"write min\(a, b\)"),
        ("x²", 2, "no meaning"),
        ("x.real", 2, "no meaning"),
        ("x == 1", 3, "comparison"),
        ("1e999", 1, "too large"),
        ("__import__('os')", 1, "unknown function"),
        ("(" * 900, MAX_DEPTH + 2, "nested deeper"),
        ("-" * 900, MAX_DEPTH + 2, "nested deeper"),
        ("x+" * MAX_LENGTH, MAX_LENGTH + 1, "longer than"),
        ("x + 2*X", 7, r"unknown name X. Did you mean x\?"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_points_at_its_column(text, column, says):
    with pytest.raises(FormulaError, match=says) as caught:
        parse(text).require_names(["x"])
    assert caught.value.column == column


def test_the_longest_formula_can_be_hashed_pickled_and_evaluated():
    formula = parse("x+" * (MAX_LENGTH // 2 - 1) + "X")
    assert {pickle.loads(pickle.dumps(formula))} == {formula}
    assert (formula.names, formula.evaluate(VALUES)) == (("x", "X"), pytest.approx(999 * x + X))


@settings(derandomize=True, database=None, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*"xX+-*/^(),.0 9e=<'", "sin(", "max(", "pi"]), max_size=12).map("".join))
def test_any_text_is_a_number_or_a_formula_error(text):
    try:
        formula = parse(text)
        formula.require_names(VALUES)
    except FormulaError as error:
        assert 1 <= error.column <= len(text) + 1
    else:
        assert isinstance(formula.evaluate(VALUES), float)


def test_parsing_needs_no_numerical_library():
    code = "import sys, lotraj.numerics.formula; sys.exit('numpy' in sys.modules or 'casadi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0


def test_the_page_lists_every_function():
    page = (Path(__file__).parent.parent / "docs/formulas.md").read_text(encoding="utf-8")
    assert [name for name in FUNCTIONS if f"`{name}`" not in page] == []
