"""Each perturbing acceleration as an expression in position and time, near the point that `local` describes."""

import casadi as ca

from lotraj.astro.forces.layout import DERIVATIVES, TAYLOR, THIRD_BODIES, Local


def perturbation(r: ca.SX, time: ca.SX, local: ca.SX, tesserals: ca.SX | float = 1.0) -> ca.SX:
    """The sum of all forces. `tesserals` is the strength of the tesseral harmonics."""
    elapsed = time - local[Local.TIME]
    return _third_bodies(r, elapsed, local) + _geopotential(r, elapsed, local, tesserals)


def _third_bodies(r: ca.SX, elapsed: ca.SX, local: ca.SX) -> ca.SX:
    """The pull on the spacecraft, less that on the central body."""
    total = ca.SX.zeros(3)
    for slot in range(len(THIRD_BODIES)):
        motion = local[Local.MOTION + 6 * slot :]
        body = motion[:3] + motion[3:6] * elapsed
        total += local[Local.MU + slot] * (_inverse_square(body - r) - _inverse_square(body))
    return total


def _inverse_square(vector: ca.SX) -> ca.SX:
    square = ca.sumsqr(vector)
    return vector / (square * ca.sqrt(square))


def _geopotential(r: ca.SX, elapsed: ca.SX, local: ca.SX, tesserals: ca.SX | float) -> ca.SX:
    axes = ca.reshape(local[Local.AXES : Local.AXES + 9], 3, 3).T
    turn = ca.vertcat(0, 0, local[Local.SPIN] * elapsed)
    offset = axes @ r - ca.cross(turn, axes @ r) - local[Local.PLACE : Local.PLACE + 3]

    def acceleration(first: int) -> ca.SX:
        known = dict(zip(DERIVATIVES, ca.vertsplit(local[first : first + TAYLOR]), strict=False))

        def derivative(name: str) -> ca.SX:
            name = "".join(sorted(name))
            return known[name] if name in known else -derivative(name[:-2] + "xx") - derivative(name[:-2] + "yy")

        def component(a: str) -> ca.SX:
            curvature = ca.blockcat([[derivative(a + b + c) for b in "xyz"] for c in "xyz"])
            slope = ca.vertcat(*(derivative(a + b) for b in "xyz"))
            return derivative(a) + ca.dot(slope + curvature @ offset / 2, offset)

        return ca.vertcat(*map(component, "xyz"))

    fixed = acceleration(Local.ZONAL) + tesserals * acceleration(Local.TESSERAL)
    return axes.T @ (fixed + ca.cross(turn, fixed))
