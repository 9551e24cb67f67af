"""Cunningham's recursion, normalised: the derivatives of a potential from a table of `harmonics`."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lotraj.astro.forces.layout import TAYLOR, Harmonics
from lotraj.numerics.native.machine import DOUBLES, Doubles, at, compiled

NEGLIGIBLE = np.log(1e-9)
"""Degrees with a smaller (R/r)ⁿ are skipped: times their coefficients, they are below the central force's rounding."""
ALWAYS_KEPT = 12
"""Up to this degree, finding out what to skip costs more than it saves."""

# Numba indexes a pointer with plain integers only.
RADIUS, DEGREE, ORDER, TERMS, DATA = map(int, Harmonics)


@compiled
def expand_potential(table: Doubles, place: Doubles, out: Doubles) -> None:
    over_square = table[RADIUS] / (place[0] ** 2 + place[1] ** 2 + place[2] ** 2)
    x, y, z = place[0] * over_square, place[1] * over_square, place[2] * over_square
    shrink, degree = table[RADIUS] * over_square, int(table[DEGREE])
    if shrink < 0.9 and degree > ALWAYS_KEPT:
        degree = min(degree, 5 + int(2 * NEGLIGIBLE / np.log(shrink + 1e-300)))

    for k in range(TAYLOR):
        out[k] = 0.0
    coefficients, factors = at(table, DATA), at(table, DATA + 2 * TAYLOR * int(table[TERMS]))
    real, imaginary = np.sqrt(shrink), 0.0
    for m in range(min(int(table[ORDER]), degree) + 1):
        _add_order(out, coefficients, factors, degree - m + 1, z, shrink, real, imaginary)
        real, imaginary, terms = x * real - y * imaginary, x * imaginary + y * real, int(table[DEGREE]) - m + 1
        coefficients, factors = at(coefficients, 2 * TAYLOR * terms), at(factors, 2 * terms)


@intrinsic
def _add_order(
    _: Any, out: Any, coefficients: Any, factors: Any, count: Any, z: Any, shrink: Any, real: Any, imaginary: Any
) -> Any:
    """out += real·Σ Q·C + imaginary·Σ Q·S, where Q starts at 1 and goes on as first·z·Q − second·shrink·Q_before.

    Written with vector types because LLVM will not keep the sums of a plain loop in registers.
    """

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        out, coefficients, factors, count, z, shrink, *sectorial = args
        number, vector, index = ir.DoubleType(), ir.VectorType(ir.DoubleType(), TAYLOR), count.type

        def item(pointer: Any, kind: Any, pair: Any, part: int) -> Any:
            offset = builder.add(builder.mul(pair, index(2)), index(part))
            return builder.load(builder.gep(builder.bitcast(pointer, kind.as_pointer()), [offset]), align=8)

        def add_multiple(total: Any, factor: Any, term: Any) -> Any:
            if term.type == vector:
                first = builder.insert_element(vector(ir.Undefined), factor, ir.IntType(32)(0))
                factor = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), TAYLOR)([0] * TAYLOR))
            return builder.fadd(total, builder.fmul(factor, term, flags=["contract"]), flags=["contract"])

        before, now = (cgutils.alloca_once_value(builder, number(value)) for value in (0.0, 1.0))
        sums = [cgutils.alloca_once_value(builder, vector([0.0] * TAYLOR)) for _ in sectorial]
        with cgutils.for_range(builder, count) as loop:
            q = builder.load(now)
            for part, total in enumerate(sums):
                builder.store(add_multiple(builder.load(total), q, item(coefficients, vector, loop.index, part)), total)
            first, second = (item(factors, number, loop.index, part) for part in range(2))
            back = builder.fneg(builder.fmul(builder.fmul(second, shrink), builder.load(before)))
            builder.store(add_multiple(back, builder.fmul(first, z), q), now)
            builder.store(q, before)
        result = item(out, vector, index(0), 0)
        for factor, total in zip(sectorial, sums, strict=True):
            result = add_multiple(result, factor, builder.load(total))
        builder.store(result, builder.bitcast(out, vector.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.void(DOUBLES, DOUBLES, DOUBLES, types.int64, *[types.float64] * 4), generate
