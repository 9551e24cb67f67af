"""The few machine-level operations that compiled loops need, and their export from Numba as object code."""

import re
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lotraj.numerics.abi import BLOCK
from lotraj.numerics.native.emit import object_code

Doubles = Any
"""A C pointer to doubles. Loops use bare pointers so that they allocate nothing and need no Numba at run time."""
Words = Any
"""A C pointer to 64-bit integers."""

DOUBLES, WORDS = types.CPointer(types.float64), types.CPointer(types.int64)
FIELD = types.void(WORDS, DOUBLES, DOUBLES, DOUBLES, DOUBLES)

compiled = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

_RUNTIME = re.compile(r"^declare (.*@(?:numba_|NRT_|_?Py)\w*\(.*\))[^()\n]*$", re.MULTILINE)


@intrinsic
def at(_: Any, pointer: Any, offset: Any) -> Any:
    """`pointer + offset`."""
    return pointer(pointer, types.int64), lambda _c, builder, _s, args: builder.gep(args[0], [args[1]])


@intrinsic
def doubles_at(_: Any, address: Any) -> Any:
    return DOUBLES(types.int64), lambda c, builder, _s, args: builder.inttoptr(args[0], c.get_value_type(DOUBLES))


@intrinsic
def call(_: Any, field: Any, x: Any, y: Any, p: Any, out: Any) -> Any:
    """Evaluate the field whose context lies at the address `field`."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        arguments = [builder.inttoptr(args[0], context.get_value_type(WORDS)), *args[1:]]
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(builder.load(arguments[0]), kind.as_pointer()), arguments)
        return context.get_dummy_value()

    return types.void(types.int64, DOUBLES, DOUBLES, DOUBLES, DOUBLES), generate


@intrinsic
def combine(_: Any, out: Any, base: Any, scale: Any, weights: Any, vectors: Any, count: Any, length: Any) -> Any:
    """out = base + scale·Σ weights[j]·vectors[j], over `count` consecutive vectors of a padded `length`.

    Written with vector types because LLVM will not keep the sum of a plain double loop in registers.
    """

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        out, base, scale, weights, vectors, count, length = args
        kind = ir.VectorType(ir.DoubleType(), BLOCK)

        def place(pointer: Any, offset: Any) -> Any:
            return builder.bitcast(builder.gep(pointer, [offset]), kind.as_pointer())

        def add_multiple(total: Any, factor: Any, vector: Any) -> Any:
            first = builder.insert_element(kind(ir.Undefined), factor, ir.IntType(32)(0))
            spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)([0] * BLOCK))
            return builder.fadd(total, builder.fmul(spread, vector, flags=["contract"]), flags=["contract"])

        total = cgutils.alloca_once(builder, kind)
        with cgutils.for_range_slice(builder, length.type(0), length, length.type(BLOCK)) as (start, _):
            builder.store(kind([0.0] * BLOCK), total)
            with cgutils.for_range(builder, count) as loop:
                vector = builder.load(place(vectors, builder.add(start, builder.mul(loop.index, length))), align=8)
                weight = builder.load(builder.gep(weights, [loop.index]))
                builder.store(add_multiple(builder.load(total), weight, vector), total)
            result = add_multiple(builder.load(place(base, start), align=8), scale, builder.load(total))
            builder.store(result, place(out, start), align=8)
        return context.get_dummy_value()

    return types.void(DOUBLES, DOUBLES, types.float64, DOUBLES, DOUBLES, types.int64, types.int64), generate


def export(functions: dict[Callable[..., Any], Any]) -> bytes:
    """Object code for Python functions with the given C signatures, each under its own name."""
    whole = llvm.parse_assembly("")
    for function, signature in functions.items():
        wrapper = numba.cfunc(signature, error_model="numpy")(function)
        # Only the paths that raise an exception or free an array call Numba's run time, and loops take neither.
        module = llvm.parse_assembly(_RUNTIME.sub(r"define internal \1 { unreachable }", wrapper.inspect_llvm()))
        for value in [*module.functions, *module.global_variables]:
            if value.name == wrapper.native_name:
                value.name = function.__name__
            elif not value.is_declaration:
                value.linkage = "internal"
        whole.link_in(module)
    return object_code(whole)
