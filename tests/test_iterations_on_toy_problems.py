"""Newton's method, continuation and descent, on problems whose answers are known by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lotraj.numerics.continuation import converge, follow
from lotraj.numerics.descent import Choices, descend
from lotraj.numerics.newton import Equations, Point, Stalled, newton, polish


def equations_of(function, variables, unknowns, rows, tolerance=1e-12):
    """The first `rows` of an analytic function must vanish. Its derivatives come by the complex step."""

    def evaluate(z, directions):
        jacobian = np.column_stack([np.imag(function(z + 1e-30j * column)) / 1e-30 for column in directions.T])
        return Point(z, np.array(function(z), dtype=float), jacobian)

    basis = np.eye(variables)[:, :unknowns]
    return Equations(evaluate, basis, list(range(rows)), np.ones(rows), np.full(rows, tolerance))


def test_newton_in_rosenbrocks_valley():
    equations = equations_of(lambda z: [10 * (z[1] - z[0] ** 2), 1 - z[0]], 2, 2, 2)
    assert_allclose(newton(equations, np.array([-1.2, 1.0])).z, [1, 1], atol=1e-11)


def test_newton_where_full_steps_would_diverge():
    assert_allclose(newton(equations_of(np.arctan, 1, 1, 1), np.array([10.0])).z, 0, atol=1e-12)


def test_newton_takes_the_nearest_of_many_roots():
    equations = equations_of(lambda z: [z @ z - 1], 2, 2, 1)
    assert_allclose(newton(equations, np.array([1.2, 1.6])).z, [0.6, 0.8], atol=1e-11)


def test_newton_with_a_singular_jacobian():
    equations = equations_of(lambda z: [z[0] + z[1] - 1, 2 * (z[0] + z[1] - 1)], 2, 2, 2)
    assert_allclose(newton(equations, np.zeros(2)).z, [0.5, 0.5], atol=1e-11)


def test_newton_backs_away_from_the_edge_of_the_domain():
    def logarithm(z):
        if z[0].real <= 0:
            raise ArithmeticError
        return np.log(z / 0.01)

    assert_allclose(newton(equations_of(logarithm, 1, 1, 1), np.array([0.9])).z, 0.01, rtol=1e-10)


@pytest.mark.parametrize("method", [newton, converge])
def test_no_root_is_reported(method):
    with pytest.raises(Stalled):
        method(equations_of(lambda z: z**2 + 1, 1, 1, 1), np.array([0.7]))


def test_polish_goes_below_the_tolerance():
    equations = equations_of(lambda z: z**2 - 2, 1, 1, 1, tolerance=1e-6)
    assert_allclose(polish(equations, np.array([1.4142])).z, np.sqrt(2), atol=1e-10)


def test_continuation_through_two_folds():
    """x³ − 3x = λ turns back at λ = 2 and again at −2, on the way from −18 to 18."""
    equations = equations_of(lambda z: [z[0] ** 3 - 3 * z[0] - z[1]], 2, 1, 1)
    assert_allclose(follow(equations, np.array([-3.0, -18.0]), np.array([0.0, 36.0])).z, [3, 18], atol=1e-9)


def test_continuation_past_the_end_of_a_family_stalls():
    equations = equations_of(lambda z: [z[0] ** 2 - z[1]], 2, 1, 1)
    with pytest.raises(Stalled, match="stalled"):
        follow(equations, np.array([1.0, 1.0]), np.array([0.0, -2.0]))


def minimum(function, start, lower=(-np.inf, -np.inf), upper=(np.inf, np.inf)):
    """The variables are an unknown and two choices. The function gives an equation, the cost and its two slopes."""
    bounds = np.array([-np.inf, *lower]), np.array([np.inf, *upper])
    choices = Choices(np.eye(3)[:, 1:], np.zeros(2), *bounds, 1, np.eye(4)[2:], lambda _: 1.0)
    return descend(equations_of(function, 3, 1, 1), choices, np.array(start), 1e-14).z


def bowl(z):
    u, a, b = z
    return [u - a - b, (u - 3) ** 2 + (a - 1) ** 2, 2 * (u - 3) + 2 * (a - 1), 2 * (u - 3)]


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ({}, [3, 1, 2]),
        ({"upper": (np.inf, 1.0)}, [2.5, 1.5, 1]),
        ({"upper": (0.5, 1.0)}, [1.5, 0.5, 1]),
        ({"lower": (0.0, 0.0)}, [3, 1, 2]),
    ],
    ids=["free", "one bound holds", "both hold", "leaves its bounds"],
)
def test_descent_within_bounds(bounds, expected):
    assert_allclose(minimum(bowl, [0.0, 0.0, 0.0], **bounds), expected, atol=1e-6)


def test_descent_leaves_a_saddle():
    def ridge(z):
        u, a, b = z
        return [u - a, np.cos(u) + b**2, -np.sin(u), 2 * b]

    assert_allclose(np.abs(minimum(ridge, [0.0, 0.0, 0.0])), [np.pi, np.pi, 0], atol=1e-6)
