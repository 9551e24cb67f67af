"""Each perturbing acceleration as an expression near the point that `local` describes, and its kernels."""

from functools import partial

import casadi as ca

from lotraj.astro.forces.compiled.model import force_kernels
from lotraj.astro.forces.layout import DERIVATIVES, TAYLOR, Local
from lotraj.numerics.native.emit import compile_kernels

CONTENTS = "the perturbing forces"


def build() -> bytes:
    local, motion, mu = ca.SX.sym("local", Local.SIZE), ca.SX.sym("motion", 6), ca.SX.sym("mu")
    forces = {"third_body": partial(_third_body, local, motion, mu), "geopotential": partial(_geopotential, local)}
    return compile_kernels(k for name, force in forces.items() for k in force_kernels(name, force, local, motion, mu))


def _third_body(local: ca.SX, motion: ca.SX, mu: ca.SX, offset: ca.SX, elapsed: ca.SX, _: ca.SX) -> ca.SX:
    """The pull on the spacecraft, less that on the central body."""
    body, r = motion[:3] + motion[3:] * elapsed, local[Local.POSITION : Local.POSITION + 3] + offset
    return _inverse_square(mu, body - r) - _inverse_square(mu, body)


def _inverse_square(mu: ca.SX, vector: ca.SX) -> ca.SX:
    inverse = 1 / ca.norm_2(vector)
    return mu * inverse**3 * vector


def _geopotential(local: ca.SX, offset: ca.SX, elapsed: ca.SX, heavier: ca.SX) -> ca.SX:
    """The recursion gives the derivatives in body-fixed axes. The rotation of those is differentiated here."""
    zonal, tesseral = (local[first : first + TAYLOR] for first in (Local.ZONAL, Local.TESSERAL))
    known = dict(zip(DERIVATIVES, ca.vertsplit(zonal + (local[Local.WEIGHT] + heavier) * tesseral), strict=False))
    axes = ca.reshape(local[Local.AXES : Local.AXES + 9], 3, 3).T
    turn = ca.vertcat(0, 0, local[Local.SPIN] * elapsed)
    moved = axes @ offset - ca.cross(turn, local[Local.PLACE : Local.PLACE + 3] + axes @ offset)

    def derivative(name: str) -> ca.SX:
        name = "".join(sorted(name))
        return known[name] if name in known else -derivative(name[:-2] + "xx") - derivative(name[:-2] + "yy")

    def component(a: str) -> ca.SX:
        curvature = ca.blockcat([[derivative(a + b + c) for b in "xyz"] for c in "xyz"])
        slope = ca.vertcat(*(derivative(a + b) for b in "xyz"))
        return derivative(a) + ca.dot(slope + curvature @ moved / 2, moved)

    fixed = ca.vertcat(*map(component, "xyz"))
    return axes.T @ (fixed + ca.cross(turn, fixed))
