"""A steered system under a given control history, written in other terms than those it was solved in.

The parameters are the model's numbers, then a piece of the history. The last states are ∫|u|² dt and ∫|u| dt.
"""

import json

import casadi as ca

from lotraj.numerics.formula import parse
from lotraj.numerics.native.emit import Kernel, compile_kernels
from lotraj.results.steering import TERMS, Piece

CONTENTS = "the equations of the independent flight"


def build(model: str, definition: str) -> bytes:
    t = ca.SX.sym("t")
    x, numbers, u, rates = (
        _custom(t, definition) if model == "custom" else _euler() if model == "attitude" else _encke(t)
    )
    piece = ca.SX.sym("piece", len(Piece) + TERMS * u.numel())
    place = (2 * t - piece[Piece.START] - piece[Piece.END]) / (piece[Piece.END] - piece[Piece.START])
    control = ca.reshape(piece[len(Piece) :], TERMS, -1).T @ ca.vertcat(*(place**power for power in range(TERMS)))
    rates = ca.substitute(ca.vertcat(rates, ca.sumsqr(u), ca.norm_2(u)), u, control)
    return compile_kernels(
        [Kernel("flight", t, ca.vertcat(x, ca.SX.sym("sums", 2)), ca.vertcat(numbers, piece), rates)]
    )


def _euler() -> tuple[ca.SX, ...]:
    """A quaternion, and the angular momentum in the reference axes, which only the torque changes."""
    x, inertia, torque = ca.SX.sym("x", 7), ca.SX.sym("inertia", 3, 3), ca.SX.sym("torque", 3)
    w, v, momentum = x[0], x[1:4], x[4:]
    axes = ((w**2 - ca.sumsqr(v)) * ca.SX.eye(3) + 2 * v @ v.T + 2 * w * ca.skew(v)) / ca.sumsqr(x[:4])
    omega = ca.solve(inertia, axes.T @ momentum)
    rates = ca.vertcat(-ca.dot(v, omega) / 2, (w * omega + ca.cross(v, omega)) / 2, axes @ torque)
    return x, ca.vec(inertia), torque, rates


def _encke(t: ca.SX) -> tuple[ca.SX, ...]:
    """The offset from the circling origin, in axes that do not turn."""
    x, numbers, push = ca.SX.sym("x", 6), ca.SX.sym("numbers", 2), ca.SX.sym("push", 3)
    offset, radius, mu = x[:3], numbers[0], numbers[1]
    angle = ca.sqrt(mu / radius**3) * t
    outward, ahead = ca.vertcat(ca.cos(angle), ca.sin(angle), 0), ca.vertcat(-ca.sin(angle), ca.cos(angle), 0)
    r = ca.norm_2(radius * outward + offset)
    rise = ca.dot(offset, 2 * radius * outward + offset) / (r + radius)
    gravity = mu / r**3 * (outward * rise * (r**2 + r * radius + radius**2) / radius**2 - offset)
    return (
        x,
        numbers,
        push,
        ca.vertcat(x[3:], gravity + push[0] * outward + push[1] * ahead + ca.vertcat(0, 0, push[2])),
    )


def _custom(t: ca.SX, definition: str) -> tuple[ca.SX, ...]:
    states, parameters, a, b, f = json.loads(definition)
    x, numbers, u = ca.SX.sym("x", len(states)), ca.SX.sym("numbers", len(parameters)), ca.SX.sym("u", len(b[0]))
    values = dict(zip(["t", *states, *parameters], ca.vertsplit(ca.vertcat(t, x, numbers)), strict=True))
    factors = [*ca.vertsplit(x), *ca.vertsplit(u), ca.SX(1)]
    rates = (
        sum(
            parse(text).evaluate(values, ca) * factor
            for text, factor in zip([*of_x, *of_u, rest], factors, strict=True)
        )
        for of_x, of_u, rest in zip(a, b, f, strict=True)
    )
    return x, numbers, u, ca.vertcat(*rates)
