"""The extremals of ẋ = Ax + Bu + F(t, x) under the least ∫|u|² dt.

With half the costate as λ, the control is u = Bᵀλ. The states are x, λ and the cost. The parameters are two weights
and then the model's numbers: the first weight scales F, and the second scales ∂F/∂x in the costates' equations. So
(0, 0) is the linear problem, (1, 0) a flight of the successive approximations, and (1, 1) the optimum.
"""

import json
from typing import NamedTuple

import casadi as ca

from lotraj.numerics.abi import LANES
from lotraj.numerics.formula import parse
from lotraj.numerics.native.emit import Kernel, compile_kernels

CONTENTS = "the equations of optimal steering"


class _Terms(NamedTuple):
    x: ca.SX
    numbers: ca.SX
    a: ca.SX
    b: ca.SX
    f: ca.SX


def build(model: str, definition: str) -> bytes:
    t = ca.SX.sym("t")
    terms = _custom(t, definition) if model == "custom" else _attitude() if model == "attitude" else _relative_orbit()
    x, numbers, a, b, f = terms
    costate, weights = ca.SX.sym("lambda", x.numel()), ca.SX.sym("weights", 2)
    u = b.T @ costate
    # The linear problem must not depend on where F is defined.
    pull = ca.if_else(weights[0], weights[0] * f, 0, False)
    bend = ca.if_else(weights[0] * weights[1], weights[0] * weights[1] * ca.jacobian(f, x).T @ costate, 0, False)
    motion = a @ x + b @ u + pull
    canonical = ca.vertcat(motion, -a.T @ costate - bend)
    y, p = ca.vertcat(x, costate, ca.SX.sym("cost")), ca.vertcat(weights, numbers)
    return compile_kernels(
        [
            Kernel("rates", t, y, p, ca.vertcat(canonical, ca.sumsqr(u)), LANES),
            Kernel("jacobian", t, y, p, ca.vec(ca.jacobian(canonical, y[:-1]).T)),
            Kernel("observe", t, y, p, ca.vertcat(u, 2 * ca.dot(costate, motion) - ca.sumsqr(u))),
        ]
    )


def _attitude() -> _Terms:
    x, numbers = ca.SX.sym("x", 6), ca.SX.sym("numbers", 18)
    sigma, omega = x[:3], x[3:]
    inertia, inverse = ca.reshape(numbers[:9], 3, 3), ca.reshape(numbers[9:], 3, 3)
    a = ca.SX(6, 6)
    a[:3, 3:] = ca.SX.eye(3) / 4
    kinematics = (-ca.sumsqr(sigma) * omega + 2 * ca.cross(sigma, omega) + 2 * ca.dot(sigma, omega) * sigma) / 4
    f = ca.vertcat(kinematics, -inverse @ ca.cross(omega, inertia @ omega))
    return _Terms(x, numbers, a, ca.vertcat(ca.SX(3, 3), inverse), f)


def _relative_orbit() -> _Terms:
    """A is Clohessy and Wiltshire's, and F the rest of the difference in gravity."""
    x, numbers = ca.SX.sym("x", 6), ca.SX.sym("numbers", 2)
    place, radius, n = x[:3], numbers[0], numbers[1]
    a = ca.SX(6, 6)
    a[:3, 3:] = ca.SX.eye(3)
    a[3, 0], a[3, 4], a[4, 3], a[5, 2] = 3 * n**2, 2 * n, -2 * n, -(n**2)
    # 1 − (R/r)³ in Battin's form, which keeps its digits at a small distance.
    q = (2 * radius * place[0] + ca.sumsqr(place)) / radius**2
    cube = (1 + q) * ca.sqrt(1 + q)
    weakening = q * (3 + 3 * q + q**2) / (cube * (1 + cube))
    rest = n**2 * (weakening * (place + ca.vertcat(radius, 0, 0)) - ca.vertcat(3 * place[0], 0, 0))
    return _Terms(x, numbers, a, ca.vertcat(ca.SX(3, 3), ca.SX.eye(3)), ca.vertcat(ca.SX(3, 1), rest))


def _custom(t: ca.SX, definition: str) -> _Terms:
    states, parameters, a, b, f = json.loads(definition)
    values = {name: ca.SX.sym("v") for name in [*states, *parameters]} | {"t": t}

    def matrix(rows: list[list[str]]) -> ca.SX:
        return ca.blockcat([[ca.SX(parse(text).evaluate(values, ca)) for text in row] for row in rows])

    x, numbers = (ca.vertcat(ca.SX(0, 1), *(values[name] for name in names)) for names in (states, parameters))
    return _Terms(x, numbers, matrix(a), matrix(b), matrix([f]).T)
