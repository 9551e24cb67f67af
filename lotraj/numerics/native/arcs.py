"""An integral around a circle whose integrand switches, taken arc by arc so that each arc is smooth."""

from typing import Any

import numpy as np

from lotraj.numerics.abi import MAX_ZEROS, Arcs
from lotraj.numerics.native.crossings import NONE, crossing_finder
from lotraj.numerics.native.machine import Doubles, Words, at, call, compiled, doubles_at

_, INTEGRAND, SWITCHING, SIZE, STRIDE, MODE, BOUNDS, SCRATCH = map(int, Arcs)
CELLS = 24


@compiled
def switching_at(data: Any, angle: float) -> tuple[float, float]:
    """The switching function and its slope. The angle is passed as the start of the arc."""
    context, x, y, p = data
    stride, values = context[STRIDE], doubles_at(context[SCRATCH])
    for lane in range(stride):
        p[context[BOUNDS] * stride + lane] = angle if lane == 0 else 0.0
    call(context[SWITCHING], x, y, p, values)
    return values[0], values[stride]


@compiled
def measure(data: Any, fraction: float) -> tuple[float, float]:
    point, start, length, sign = data
    value, slope = switching_at(point, start + fraction * length)
    return sign * value, sign * slope * length


first_crossing = crossing_finder(measure)


@compiled
def find_zeros(point: Any, zeros: Doubles) -> tuple[int, float]:
    """Store the zeros as dual numbers. Return their count and the sign before the first."""
    context = point[0]
    stride, values = context[STRIDE], doubles_at(context[SCRATCH])
    start, count = 0.0, 0
    at_zero = value, slope = switching_at(point, start)
    first_sign = sign = 1.0 if value > 0 else -1.0
    for cell in range(1, CELLS + 1):
        stop = cell * (2 * np.pi / CELLS)
        end_value, end_slope = switching_at(point, stop) if cell < CELLS else at_zero
        while count < MAX_ZEROS:
            length = stop - start
            fraction = first_crossing(
                (point, start, length, sign),
                *(sign * value, sign * slope * length, sign * end_value, sign * end_slope * length),
            )
            if fraction == NONE:
                break
            start += fraction * length
            value, slope = switching_at(point, start)
            for lane in range(stride):
                zeros[count * stride + lane] = start if lane == 0 else -values[lane] / slope
            count, sign = count + 1, -sign
        start, value, slope = stop, end_value, end_slope
    return count, first_sign


def sum_over_arcs(context: Words, x: Doubles, y: Doubles, p: Doubles, out: Doubles) -> None:
    stride, length = context[STRIDE], context[SIZE] * context[STRIDE]
    zeros = at(doubles_at(context[SCRATCH]), 2 * stride)
    part, bounds = at(zeros, (MAX_ZEROS + 1) * stride), at(p, context[BOUNDS] * stride)
    count, sign = find_zeros((context, x, y, p), zeros)
    if count == 0:
        count, sign = 1, -sign
        for lane in range(stride):
            zeros[lane] = 0.0
    for lane in range(stride):
        zeros[count * stride + lane] = zeros[lane]
    zeros[count * stride] += 2 * np.pi

    for i in range(length):
        out[i] = 0.0
    for arc in range(count):
        sign = -sign
        p[context[MODE] * stride] = 1.0 if sign > 0 else 0.0
        for i in range(2 * stride):
            bounds[i] = zeros[arc * stride + i]
        call(context[INTEGRAND], x, y, p, part)
        for i in range(length):
            out[i] += part[i]
