"""Builds the machine code of one phase. `compiled` describes the layout of each kernel's arguments."""

import json
from typing import Any

import casadi as ca

from lotraj.numerics.abi import DENSE_TERMS
from lotraj.numerics.formula import Formula
from lotraj.numerics.native.emit import Kernel, compile_kernels

CONTENTS = "the equations of a phase"


def build(description: str) -> bytes:
    """`description` is JSON: the sizes, and for each probe the count of its arguments and its formulas' steps."""
    phase = json.loads(description)
    functions = {name: _function(*probe) for name, probe in phase["probes"].items()}
    kernels = [kernel for name, function in functions.items() for kernel in _probe(name, function)]
    sizes = phase["states"], phase["inputs"]
    return compile_kernels([*kernels, *_forward(functions, *sizes), _adjoint(functions["rates"], *sizes)])


def _function(count: int, formulas: list[list[Any]]) -> ca.Function:
    arguments = ca.SX.sym("a", count)
    values: Any = dict(enumerate(ca.vertsplit(arguments))) if count else {}
    results = (Formula("", tuple(map(tuple, steps))).evaluate(values, ca) for steps in formulas)
    return ca.Function("probe", [arguments], [ca.vertcat(ca.SX(0, 1), *map(ca.SX, results))])


def _probe(name: str, function: ca.Function) -> list[Kernel]:
    arguments, none = ca.SX.sym("a", function.numel_in(0)), ca.SX(0, 1)
    values = function(arguments)
    rows = ca.horzcat(values, ca.jacobian(values, arguments))
    return [
        Kernel(name, none, arguments, none, values),
        Kernel(f"{name}_jacobian", none, arguments, none, ca.vec(rows.T)),
    ]


def _forward(functions: dict[str, ca.Function], states: int, inputs: int) -> list[Kernel]:
    """The integrator has switches but no stop, so the end of the phase switches all the rates off.

    The integrals of the end function and of the path conditions are states too. The step control then resolves
    them, and no zero or peak hides inside a step.
    """
    t, x, given = ca.SX.sym("t"), ca.SX.sym("x", states), ca.SX.sym("given", inputs)
    running, side, start, idle = (ca.SX.sym(name) for name in ("running", "side", "start", "idle"))
    arguments = ca.vertcat(x, t, given)
    rates, until, path = (functions[name](arguments) for name in ("rates", "until", "path"))
    y = ca.vertcat(x, ca.SX.sym("integrals", 2 + path.numel()), idle)
    p = ca.vertcat(running, side, start, given)

    flow = ca.vertcat(ca.if_else(running, ca.vertcat(rates, until, path), 0), 1 - running)
    # A phase may start on the surface at which it ends, as a bouncing ball does.
    distance = ca.if_else(t <= start, ca.fabs(until) + 1e-300, side * until)
    slope = side * ca.jtimes(until, ca.vertcat(x, t), ca.vertcat(rates[:states], 1))
    ending = ca.if_else(running * (idle <= 0), ca.vertcat(distance, slope), ca.SX([-1, 0]))
    return [Kernel("forward", t, y, p, flow), Kernel("ending", t, y, p, ending)]


def _adjoint(rates: ca.Function, states: int, inputs: int) -> Kernel:
    """In s = −t, along the interpolant of one step of the flight: the gradient of H = ψ·f + weight·Φ."""
    s, psi, given = ca.SX.sym("s"), ca.SX.sym("psi", states), ca.SX.sym("given", inputs)
    weight, start, length = (ca.SX.sym(name) for name in ("weight", "start", "length"))
    terms, fraction = ca.SX.sym("terms", states, DENSE_TERMS), (-s - start) / length
    change = ca.SX(states, 1)
    for term in range(DENSE_TERMS - 1, 0, -1):
        change = (change + terms[:, term]) * (fraction if term % 2 else 1 - fraction)

    x = ca.SX.sym("x", states)
    hamiltonian = ca.dot(ca.vertcat(psi, weight), rates(ca.vertcat(x, -s, given)))
    slopes = ca.substitute(ca.gradient(hamiltonian, ca.vertcat(x, given)), x, terms[:, 0] + change)
    y = ca.vertcat(psi, ca.SX.sym("integrals", inputs))
    return Kernel("adjoint", s, y, ca.vertcat(weight, start, length, ca.vec(terms), given), slopes)
