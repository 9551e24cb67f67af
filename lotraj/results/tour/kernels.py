"""Builds the machine code of a tour's independent flight: Newton's law, with time in days."""

import casadi as ca

from lotraj.astro.bodies import BODIES, DAY_S
from lotraj.numerics.native.emit import Kernel, compile_kernels

CONTENTS = "the independent flight of a tour"


def build() -> bytes:
    """The states are those of `layout`. The parameters are thrust in N, flow in kg/s, lightness and the direction."""
    r, v, mass, totals = ca.SX.sym("r", 3), ca.SX.sym("v", 3), ca.SX.sym("mass"), ca.SX.sym("totals", 2)
    thrust, flow, lightness, way = ca.SX.sym("thrust"), ca.SX.sym("flow"), ca.SX.sym("lightness"), ca.SX.sym("way", 3)
    distance, momentum = ca.norm_2(r), ca.cross(r, v)
    outward, pole, gravity = r / distance, momentum / ca.norm_2(momentum), BODIES["sun"].mu_km3_s2 / distance**2
    push = thrust / (1000 * mass) + lightness * gravity * way[0] ** 2
    acceleration = push * (way[0] * outward + way[1] * ca.cross(pole, outward) + way[2] * pole) - gravity * outward
    rates = DAY_S * ca.vertcat(v, acceleration, -flow, push, ca.norm_2(momentum) / distance**2)
    y, p = ca.vertcat(r, v, mass, totals), ca.vertcat(thrust, flow, lightness, way)
    return compile_kernels([Kernel("tour", ca.SX.sym("t"), y, p, rates)])
