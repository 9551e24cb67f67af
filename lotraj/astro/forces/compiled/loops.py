"""The loop that evaluates the tables of `Surroundings` before each call of a perturbed kernel."""

import numpy as np

from lotraj.astro.forces.compiled.recursion import expand_potential
from lotraj.astro.forces.layout import THIRD_BODIES, Context, Local, Samples, Taylor
from lotraj.numerics.native.machine import FIELD, Doubles, Words, at, call, compiled, doubles_at, export

CONTENTS = "the loops of the force model"

# Numba indexes a pointer with plain integers only.
_, KERNEL, LOCATOR, STRIDE, OWN_INPUTS, LOCAL, SCRATCH, THIRD_BODY, GEOPOTENTIAL = map(int, list(Context)[:9])
ORIENTATION, ZONAL_TABLE, TESSERAL_TABLE, BODIES, ADDED = map(int, list(Context)[9:])
TIME, SPIN, MU, MOTION, AXES, PLACE, ZONAL, TESSERAL, POSITION, PRIMER, _, MODEL, _ = map(int, Local)
PLAIN_MODEL, WHOLE_MODEL = int(Taylor.SLOPES), int(Taylor.SIZE)
FIRST, STEP, COUNT, CHANNELS, ANGLE, ROWS = map(int, Samples)
BODY_COUNT = len(THIRD_BODIES)


@compiled
def interpolate(table: Doubles, time: float, out: Doubles) -> None:
    """Values, then rates, of Hermite's cubic. Past its ends the table holds still, which only trial flights meet."""
    step, channels, place = table[STEP], int(table[CHANNELS]), (time - table[FIRST]) / table[STEP]
    place = min(place, table[COUNT] - 1.0) if place > 0 else 0.0
    row = min(int(place), int(table[COUNT]) - 2)
    u, here = place - row, at(table, ROWS + 2 * channels * row)
    for k in range(channels):
        rise, early, late = here[2 * channels + k] - here[k], step * here[channels + k], step * here[3 * channels + k]
        square, cube = 3 * rise - 2 * early - late, early + late - 2 * rise
        out[k] = here[k] + u * (early + u * (square + u * cube))
        out[channels + k] = (early + u * (2 * square + 3 * u * cube)) / step


@compiled
def move_bodies(context: Words, local: Doubles) -> None:
    for body in range(BODY_COUNT):
        if context[BODIES + body]:
            interpolate(doubles_at(context[BODIES + body]), local[TIME], at(local, MOTION + 6 * body))
    if context[ORIENTATION]:
        orientation, axes = doubles_at(context[ORIENTATION]), at(local, AXES)
        interpolate(orientation, local[TIME], axes)
        if context[TESSERAL_TABLE]:  # The zonal field is the same at any angle.
            angle = orientation[ANGLE] + local[SPIN] * local[TIME]
            cos, sin = np.cos(angle), np.sin(angle)
            for k in range(3):
                axes[k], axes[3 + k] = cos * axes[k] + sin * axes[3 + k], cos * axes[3 + k] - sin * axes[k]


@compiled
def add_force(field: int, local: Doubles, motion: Doubles, mu: Doubles, share: Doubles, size: int) -> None:
    call(field, local, motion, mu, share)
    for k in range(size):
        local[MODEL + k] += share[k]


def surround(context: Words, x: Doubles, y: Doubles, p: Doubles, out: Doubles) -> None:
    local, scratch, stride = doubles_at(context[LOCAL]), doubles_at(context[SCRATCH]), context[STRIDE]
    for k in range(context[OWN_INPUTS]):
        local[k] = x[k]
    call(context[LOCATOR], x, y, p, scratch)
    for k in range(3):
        local[POSITION + k] = scratch[k * stride]
    if stride > 1:
        for k in range(4):
            local[PRIMER + k] = scratch[(4 + k) * stride]
    if local[TIME] != scratch[3 * stride]:  # The nodes of an average share their time.
        local[TIME] = scratch[3 * stride]
        move_bodies(context, local)

    size = WHOLE_MODEL if stride > 1 else PLAIN_MODEL
    for k in range(WHOLE_MODEL):
        local[MODEL + k] = 0.0
    for body in range(BODY_COUNT):
        if local[MU + body]:
            add_force(context[THIRD_BODY], local, at(local, MOTION + 6 * body), at(local, MU + body), scratch, size)
    if context[ORIENTATION]:
        axes, r = at(local, AXES), at(local, POSITION)
        for k in range(3):
            local[PLACE + k] = axes[3 * k] * r[0] + axes[3 * k + 1] * r[1] + axes[3 * k + 2] * r[2]
        for table, taylor in ((ZONAL_TABLE, ZONAL), (TESSERAL_TABLE, TESSERAL)):
            if context[table]:
                expand_potential(doubles_at(context[table]), at(local, PLACE), at(local, taylor))
        add_force(context[GEOPOTENTIAL], local, y, p, scratch, size)
    for force in range(context[ADDED]):
        add_force(context[ADDED + 1 + 2 * force], local, y, doubles_at(context[ADDED + 2 + 2 * force]), scratch, size)
    call(context[KERNEL], local, y, p, out)


def build() -> bytes:
    return export({surround: FIELD})
