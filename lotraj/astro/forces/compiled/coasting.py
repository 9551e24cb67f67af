"""Newton's equations for an object without thrust. The one parameter is 1 to run forwards in time, or −1."""

import casadi as ca

from lotraj.astro.forces.compiled.model import perturbation
from lotraj.astro.forces.layout import Local
from lotraj.numerics.native.emit import Kernel, compile_kernels

CONTENTS = "the equations of a coasting object"


def build() -> bytes:
    local, y, direction = ca.SX.sym("local", Local.SIZE), ca.SX.sym("y", 6), ca.SX.sym("direction")
    r, v, time = y[:3], y[3:], direction * local[0]
    rates = ca.vertcat(v, perturbation(local) - r / ca.norm_2(r) ** 3)
    return compile_kernels(
        [
            Kernel("coast", local, y, direction, direction * rates),
            Kernel("locate", local, y, direction, ca.vertcat(r, time)),
        ]
    )
