"""The integration loop: step control, exact switches, and the jumps that switches give the dual parts."""

from typing import Any

import numpy as np

from lotraj.numerics.abi import DENSE_TERMS, Job, Status, Step
from lotraj.numerics.native.crossings import NONE, crossing_finder, dip
from lotraj.numerics.native.dop853 import (
    LAST,
    STAGES,
    Space,
    error,
    evaluate,
    interpolate,
    lay_out,
    run_stages,
    store_interpolant,
)
from lotraj.numerics.native.machine import Doubles, Words, at, compiled

# Numba indexes a pointer with plain integers only.
RATES, SWITCHING, SWITCHES, FIRST_MODE, SIZE, STRIDE, PARAMETERS, PIECES = map(int, list(Job)[:8])
MAX_STEPS, CAPACITY, JUMP, JUMP_PLACE, STEPS, RECORDED, SWITCHED = map(int, list(Job)[8:])
START, END, LENGTH, MODES, PIECE = map(int, Step)
DONE, TOO_MANY_STEPS, STEP_TOO_SMALL, RECORD_FULL = map(int, Status)
HEAD = len(Step)


@compiled
def copy(out: Doubles, source: Doubles, count: int) -> None:
    for i in range(count):
        out[i] = source[i]


@compiled
def signed(job: Words, p: Doubles, values: Doubles, j: int, h: float) -> tuple[float, float]:
    """Switching function j and its slope per step, with the sign that is positive while its mode holds."""
    sign = 2.0 * p[(job[FIRST_MODE] + j) * job[STRIDE]] - 1.0
    return sign * values[j * job[STRIDE]], sign * h * values[(job[SWITCHES] + j) * job[STRIDE]]


@compiled
def measure(data: Any, fraction: float) -> tuple[float, float]:
    space, job, p, x, h, j = data
    values = at(space.spare, 4 * space.length)
    interpolate(space, fraction, h)
    evaluate(space, job[SWITCHING], x + fraction * h, space.inside, p, values)
    return signed(job, p, values, j, h)


first_crossing = crossing_finder(measure)


@compiled
def find_switch(space: Space, job: Words, p: Doubles, x: float, h: float) -> tuple[float, int]:
    """The fraction of the step at which a switch first happens, and which one."""
    before, after = space.spare, at(space.spare, 2 * space.length)
    evaluate(space, job[SWITCHING], x + h, space.ahead, p, after)
    earliest, which = NONE, -1
    for j in range(job[SWITCHES]):
        g0, slope0 = signed(job, p, before, j, h)
        g1, slope1 = signed(job, p, after, j, h)
        if g1 < 0 or dip(g0, slope0, g1, slope1) != NONE:
            run_stages(space, LAST + 1, STAGES, x, h, p)
            fraction = first_crossing((space, job, p, x, h, j), g0, slope0, g1, slope1)
            if fraction < earliest:
                earliest, which = fraction, j
    copy(before, after, 2 * job[SWITCHES] * space.stride)
    return earliest, which


@compiled
def slide(space: Space, rates: Doubles, shift: Doubles, sign: float) -> None:
    """Add to the dual parts the rates times those of `shift`."""
    for i in range(space.size):
        for lane in range(1, space.stride):
            space.y[i * space.stride + lane] += sign * rates[i * space.stride] * shift[lane]


@compiled
def switch(space: Space, job: Words, p: Doubles, x: float, j: int) -> None:
    """Change mode j at the current state. The switch moves by −δS/Ṡ, and the dual parts go there and come back."""
    stride, values, rates = space.stride, space.spare, space.stages
    shift, jumped = at(space.spare, 6 * space.length), at(space.spare, 7 * space.length)
    evaluate(space, job[SWITCHING], x, space.y, p, values)
    shift[0] = x
    for lane in range(1, stride):
        shift[lane] = -values[j * stride + lane] / values[(job[SWITCHES] + j) * stride]
    evaluate(space, space.rates, x, space.y, p, rates)
    slide(space, rates, shift, 1.0)
    if j == 0 and job[JUMP]:
        copy(at(p, job[JUMP_PLACE] * stride), shift, stride)
        evaluate(space, job[JUMP], x, space.y, p, jumped)
        copy(space.y, jumped, space.size * stride)
    mode = (job[FIRST_MODE] + j) * stride
    p[mode] = 1.0 - p[mode]
    evaluate(space, space.rates, x, space.y, p, rates)
    slide(space, rates, shift, -1.0)
    evaluate(space, space.rates, x, space.y, p, rates)
    evaluate(space, job[SWITCHING], x, space.y, p, values)
    job[SWITCHED] += 1


@compiled
def begin(space: Space, job: Words, p: Doubles, x: float) -> None:
    """Set each mode by the sign of its switching function, and evaluate the rates."""
    if job[SWITCHES]:
        evaluate(space, job[SWITCHING], x, space.y, p, space.spare)
        for j in range(job[SWITCHES]):
            p[(job[FIRST_MODE] + j) * space.stride] = 1.0 if space.spare[j * space.stride] > 0 else 0.0
        evaluate(space, job[SWITCHING], x, space.y, p, space.spare)
    evaluate(space, space.rates, x, space.y, p, space.stages)


@compiled
def record_step(space: Space, job: Words, p: Doubles, x: float, h: float, head: Doubles) -> None:
    run_stages(space, LAST + 1, STAGES, x, h, p)
    head[START], head[LENGTH], head[MODES] = x, h, 0.0
    for j in range(job[SWITCHES]):
        head[MODES] += p[(job[FIRST_MODE] + j) * space.stride] * (1 << j)
    store_interpolant(space, h, at(head, HEAD))
    job[RECORDED] += 1


def integrate(
    job: Words, breaks: Doubles, y: Doubles, table: Doubles, limits: Doubles, work: Doubles, record: Doubles
) -> int:
    """Carry `y` through the pieces between `breaks`, each with its own parameters from `table`.

    `limits` holds the longest step, the relative tolerances and the absolute ones. The dual parts of the first
    break follow them. The rates at the end are left at the start of `work`.
    """
    size, stride = job[SIZE], job[STRIDE]
    space = lay_out(work, size, stride, job[RATES])
    longest, relative, absolute, moved = limits[0], at(limits, 1), at(limits, 1 + size), at(limits, 1 + 2 * size)
    copy(space.y, y, size * stride)
    proposed = 0.25 * min(longest, breaks[job[PIECES]] - breaks[0])

    for piece in range(job[PIECES]):
        x, stop, p = breaks[piece], breaks[piece + 1], at(table, piece * job[PARAMETERS] * stride)
        begin(space, job, p, x)
        if piece == 0:
            for i in range(size):
                for lane in range(1, stride):
                    space.y[i * stride + lane] -= space.stages[i * stride] * moved[lane - 1]
            begin(space, job, p, x)
        growth = 5.0
        while x < stop:
            job[STEPS] += 1
            if job[STEPS] > job[MAX_STEPS]:
                return TOO_MANY_STEPS
            last = x + 1.01 * proposed >= stop
            h = stop - x if last else (x + proposed) - x
            run_stages(space, 1, LAST + 1, x, h, p)
            ratio = error(space, h, relative, absolute)
            factor = 0.85 / np.sqrt(np.sqrt(np.sqrt(ratio + 1e-30)))
            if not ratio <= 1.0:  # NaN too: the step left the domain of the equations.
                proposed, growth = h * (factor if factor > 0.2 else 0.2), 1.0
                if proposed < 1e-14 * max(abs(x), abs(stop)):
                    return STEP_TOO_SMALL
                continue
            if not last or factor < 1:
                proposed = min(h * min(factor, growth), longest)
            growth = 5.0

            fraction, which = find_switch(space, job, p, x, h) if job[SWITCHES] else (NONE, -1)
            reached = x + fraction * h if which >= 0 else stop if last else x + h
            if job[CAPACITY]:
                if job[RECORDED] == job[CAPACITY]:
                    return RECORD_FULL
                head = at(record, job[RECORDED] * (HEAD + DENSE_TERMS * size))
                head[END], head[PIECE] = reached, piece
                record_step(space, job, p, x, h, head)
            x = reached
            if which >= 0:
                interpolate(space, fraction, h)
                copy(space.y, space.inside, space.length)
                switch(space, job, p, x, which)
            else:
                copy(space.y, space.ahead, space.length)
                copy(space.stages, at(space.stages, LAST * space.length), space.length)
    copy(y, space.y, size * stride)
    return DONE
