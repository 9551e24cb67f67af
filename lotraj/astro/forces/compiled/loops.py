"""The loop that evaluates the tables of `Surroundings` before each call of a perturbed kernel."""

import numpy as np

from lotraj.astro.forces.layout import TAYLOR, THIRD_BODIES, Context, Harmonics, Local, Samples
from lotraj.numerics.native.machine import FIELD, Doubles, Words, at, call, combine, compiled, doubles_at, export

CONTENTS = "the loops of the force model"

NEGLIGIBLE = np.log(1e-9)
"""Degrees with a smaller (R/r)ⁿ are skipped: times their coefficients, they are below the central force's rounding."""

# Numba indexes a pointer with plain integers only.
_, KERNEL, LOCATOR, STRIDE, OWN_INPUTS, LOCAL, SCRATCH, ORIENTATION, ZONAL_TABLE, TESSERAL_TABLE, BODIES = map(
    int, Context
)
TIME, SPIN, _, MOTION, AXES, PLACE, ZONAL, TESSERAL, _ = map(int, Local)
FIRST, STEP, COUNT, CHANNELS, ANGLE, ROWS = map(int, Samples)
RADIUS, DEGREE, ORDER, TERMS, DATA = map(int, Harmonics)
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
def expand_potential(table: Doubles, place: Doubles, solid: Doubles, out: Doubles) -> None:
    """Cunningham's recursion, normalised, degree by degree with real and imaginary parts side by side."""
    over_square = table[RADIUS] / (place[0] ** 2 + place[1] ** 2 + place[2] ** 2)
    x, y, z, shrink = (
        place[0] * over_square,
        place[1] * over_square,
        place[2] * over_square,
        table[RADIUS] * over_square,
    )
    degree, order, terms = int(table[DEGREE]), int(table[ORDER]), int(table[TERMS])
    if shrink < 0.9:
        degree = min(degree, 5 + int(2 * NEGLIGIBLE / np.log(shrink + 1e-300)))

    solid[0], solid[1] = np.sqrt(shrink), 0.0
    older, old, start = solid, solid, 2
    for n in range(1, degree + 1):
        row, first, second = at(solid, start), at(table, DATA + start), at(table, DATA + terms + start)
        width = 2 * min(n, order + 1)
        for k in range(width):
            row[k] = first[k] * z * old[k] - second[k] * shrink * older[k]
        if n <= order:
            row[width] = first[width] * (x * old[width - 2] - y * old[width - 1])
            row[width + 1] = first[width] * (x * old[width - 1] + y * old[width - 2])
            width += 2
        older, old, start = old, row, start + width
    for k in range(TAYLOR):
        out[k] = 0.0
    combine(out, out, 1.0, solid, at(table, DATA + 2 * terms), start, TAYLOR)


@compiled
def turn_with_body(orientation: Doubles, local: Doubles, x: float, y: float, z: float) -> None:
    axes, angle = at(local, AXES), orientation[ANGLE] + local[SPIN] * local[TIME]
    interpolate(orientation, local[TIME], axes)
    cos, sin = np.cos(angle), np.sin(angle)
    for k in range(3):
        axes[k], axes[3 + k] = cos * axes[k] + sin * axes[3 + k], cos * axes[3 + k] - sin * axes[k]
    for k in range(3):
        local[PLACE + k] = axes[3 * k] * x + axes[3 * k + 1] * y + axes[3 * k + 2] * z


def surround(context: Words, x: Doubles, y: Doubles, p: Doubles, out: Doubles) -> None:
    local, scratch, stride = doubles_at(context[LOCAL]), doubles_at(context[SCRATCH]), context[STRIDE]
    for k in range(context[OWN_INPUTS]):
        local[k] = x[k]
    call(context[LOCATOR], x, y, p, scratch)
    local[TIME] = scratch[3 * stride]
    for body in range(BODY_COUNT):
        if context[BODIES + body]:
            interpolate(doubles_at(context[BODIES + body]), local[TIME], at(local, MOTION + 6 * body))
    if context[ORIENTATION]:
        turn_with_body(doubles_at(context[ORIENTATION]), local, scratch[0], scratch[stride], scratch[2 * stride])
        for table, taylor in ((ZONAL_TABLE, ZONAL), (TESSERAL_TABLE, TESSERAL)):
            if context[table]:
                expand_potential(doubles_at(context[table]), at(local, PLACE), scratch, at(local, taylor))
    call(context[KERNEL], local, y, p, out)


def build() -> bytes:
    return export({surround: FIELD})
