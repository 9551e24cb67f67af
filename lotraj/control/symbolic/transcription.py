"""Two-body flight as the elements of a nonlinear program.

The independent variable is Sundman's, dτ = dt/r^1.5, which resolves both apsides of a very eccentric orbit. A second
term, push·r/√p, shortens the steps far out, where the engine soon changes the angular momentum.
"""

from functools import cache

import casadi as ca

from lotraj.control.symbolic.constraints import periapsis_of
from lotraj.control.symbolic.motion import State, at_true_longitude, longitude_rate, primer
from lotraj.numerics.element import Element, Expression
from lotraj.numerics.library import load_library
from lotraj.numerics.native.emit import compile_kernels

CONTENTS = "the equations of the direct method"
NODE = len(State._fields) + 1
"""A node holds the states, then the time."""


@cache
def element(name: str) -> Element:
    return Element(_EXPRESSIONS[name](), load_library(__name__), name)


def build() -> bytes:
    return compile_kernels(kernel for name, make in _EXPRESSIONS.items() for kernel in make().kernels(name))


def _segment() -> Expression:
    """One Runge–Kutta step. Its rows are the gaps, the control's square, and the periapsis at the step's end.

    Variables: both nodes, the control, the step, and the logarithm of the thrust.
    Numbers: the flow; how much of 1, of the control's length and of half its square the engine spends; the rounding
    of that length at zero; and the push.
    """
    start, end, control = ca.SX.sym("start", NODE), ca.SX.sym("end", NODE), ca.SX.sym("control", 3)
    step, log_thrust, numbers = ca.SX.sym("step"), ca.SX.sym("log_thrust"), ca.SX.sym("numbers", 6)
    square, psi = ca.sumsqr(control), ca.SX.sym("psi", NODE - 1)
    spending = ca.dot(numbers[1:4], ca.vertcat(1, ca.sqrt(square + numbers[4] ** 2) - numbers[4], square / 2))

    def rates(node: ca.SX) -> ca.SX:
        x, costates = State(*ca.vertsplit(node[:-1])), State(*ca.vertsplit(psi))
        place, acceleration = at_true_longitude(x), ca.exp(log_thrust + x.spent * numbers[0])
        engine = ca.dot(primer(x, costates, place), control) + costates.spent * spending
        radius = x.p / place.b1
        hamiltonian = acceleration * engine + costates.longitude * longitude_rate(x, place)
        pace = 1 / (radius * ca.sqrt(radius)) + numbers[5] * radius / ca.sqrt(x.p)
        return ca.vertcat(ca.gradient(hamiltonian, psi), 1) / pace

    first = rates(start)
    second = rates(start + step / 2 * first)
    third = rates(start + step / 2 * second)
    gaps = end - start - step / 6 * (first + 2 * (second + third) + rates(start + step * third))
    rows = ca.vertcat(gaps, square, periapsis_of(State(*ca.vertsplit(end[:-1]))))
    return Expression(ca.vertcat(start, end, control, step, log_thrust), numbers, rows)


def _cost() -> Expression:
    """Variables: the final time, what is spent, and the logarithm of the thrust. Numbers: their weights."""
    x, weights = ca.SX.sym("x", 3), ca.SX.sym("weights", 3)
    return Expression(x, weights, ca.SX(0, 1), ca.dot(weights, x))


def _meeting() -> Expression:
    """The mean longitude less a mean motion times the time. Variables: ex, ey, L and the time."""
    x, motion = ca.SX.sym("x", 4), ca.SX.sym("motion")
    ex, ey, longitude, time = ca.vertsplit(x)
    e_sin, e_cos = ex * ca.sin(longitude) - ey * ca.cos(longitude), ex * ca.cos(longitude) + ey * ca.sin(longitude)
    root = ca.sqrt(1 - ex**2 - ey**2)
    mean = longitude - 2 * ca.atan(e_sin / (1 + root + e_cos)) - root * e_sin / (1 + e_cos)
    return Expression(x, motion, mean - motion * time)


def _same() -> Expression:
    """Each segment has its own copy of what all share, which keeps the matrices banded."""
    x = ca.SX.sym("x", 2)
    return Expression(x, ca.SX(0, 1), x[1] - x[0])


_EXPRESSIONS = {"same": _same, "segment": _segment, "cost": _cost, "meeting": _meeting}
