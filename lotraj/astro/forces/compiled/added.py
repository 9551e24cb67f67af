"""The kernels of a force of `forces.added`, which is written in kilometres, seconds and GCRF axes."""

import casadi as ca

from lotraj.astro.forces.added import Point, force_named
from lotraj.astro.forces.compiled.model import force_kernels
from lotraj.astro.forces.layout import SUN_MOTION, Constant, Local
from lotraj.numerics.native.emit import compile_kernels

CONTENTS = "the equations of an added force"


def build(name: str, _source_digest: str) -> bytes:
    local, constants = ca.SX.sym("local", Local.SIZE), ca.SX.sym("constants", Constant.SIZE)
    value, length_km, time_s, epoch, mu, radius = ca.vertsplit(constants[: Constant.TO_GCRF])
    to_gcrf, sun = ca.reshape(constants[Constant.TO_GCRF :], 3, 3).T, local[SUN_MOTION:]

    def acceleration(offset: ca.SX, elapsed: ca.SX, _: ca.SX) -> ca.SX:
        places = local[Local.POSITION :][:3] + offset, sun[:3] + sun[3:6] * elapsed
        position_km, sun_km = (to_gcrf @ place * length_km for place in places)
        point = Point(position_km, sun_km, epoch + (local[Local.TIME] + elapsed) * time_s, mu, radius)
        return to_gcrf.T @ force_named(name).acceleration(value, point) * time_s**2 / length_km

    return compile_kernels(force_kernels("added", acceleration, local, ca.SX(0, 1), constants))
