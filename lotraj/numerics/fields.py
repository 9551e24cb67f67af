"""Handles on compiled fields (see `abi`), and the ways to build one field from others."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotraj.numerics.abi import MAX_ZEROS, Arcs, Sum, Terms
from lotraj.numerics.library import load_library

Array = NDArray[np.float64]

_LOOPS = "lotraj.numerics.native.loops"
_NO_BYTES = ctypes.c_char * 0


@functools.cache
def loop(name: str, arguments: int) -> Callable[..., int]:
    """A compiled loop that takes addresses. Calling it releases the interpreter's lock."""
    return _callable(load_library(_LOOPS).address(name), arguments)


@functools.cache
def _callable(code: int, arguments: int) -> Callable[..., int]:
    return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * arguments)(code)


def address_of(array: NDArray[Any]) -> int:
    """Of a writable, contiguous array. It is several times quicker than `array.ctypes.data`.

    An address keeps nothing alive: the array needs a name of its own for as long as the address is in use.
    """
    return ctypes.addressof(_NO_BYTES.from_buffer(array))  # type: ignore[arg-type]


def aligned_zeros(count: int) -> Array:
    """Zeros that start on a cache line. Vector loads that straddle two take twice as long."""
    memory = np.zeros(count + 8)
    return memory[-address_of(memory) % 64 // 8 :][:count]


class Field:
    """Compiled code with its context. `keep` holds whatever the context points to."""

    def __init__(self, *context: int, keep: object = None) -> None:
        self._context = np.array(context, dtype=np.int64)
        self._code, self._keep = context[0], keep
        self.address = address_of(self._context)

    def __call__(self, x: ArrayLike, y: ArrayLike, p: ArrayLike, outputs: int) -> Array:
        """Evaluate on flat arguments. A matrix stands for one argument a row, and gives one result a row."""
        arrays = [np.array(a, dtype=float, order="C", ndmin=1) for a in (x, y, p)]
        rows = [len(a) for a in arrays if a.ndim == 2]
        out = np.empty((*rows[:1], outputs))
        if rows:
            steps = [a.shape[1] if a.ndim == 2 else 0 for a in arrays]
            job = np.array([self.address, min(rows), *steps, outputs], dtype=np.int64)
            loop("map_rows", 5)(*map(address_of, (job, *arrays, out)))
        else:
            _callable(self._code, 5)(self.address, *map(address_of, (*arrays, out)))
        return out


def summed(code: int, nodes: Array) -> Field:
    """A kernel summed over the rows of `nodes`."""
    context = {Sum.CODE: code, Sum.COUNT: len(nodes), Sum.NODES: nodes.ctypes.data}
    return Field(*(context[word] for word in Sum), keep=nodes)


def over_arcs(integrand: Field, switching: Field, size: int, lanes: int, mode: int, bounds: int) -> Field:
    """The sum of `integrand` over the arcs into which the zeros of `switching` cut a circle.

    The arc's ends are passed in parameters `bounds` and `bounds + 1`, with the dual parts of those zeros, and
    parameter `mode` is 1 where the switching function is positive. `switching` gives its value and its slope at
    the angle in parameter `bounds`. One thread at a time may use the field.
    """
    scratch = np.zeros((MAX_ZEROS + 3 + size, 1 + lanes))
    context = {
        Arcs.CODE: load_library(_LOOPS).address("sum_over_arcs"),
        Arcs.INTEGRAND: integrand.address,
        Arcs.SWITCHING: switching.address,
        Arcs.SIZE: size,
        Arcs.STRIDE: 1 + lanes,
        Arcs.MODE: mode,
        Arcs.BOUNDS: bounds,
        Arcs.SCRATCH: scratch.ctypes.data,
    }
    return Field(*(context[word] for word in Arcs), keep=(integrand, switching, scratch))


def added(base: Field, term: Field, nodes: Array, length: int) -> Field:
    """`base`, plus `term` at each node, whose place and weight follow x in its plain inputs. For one thread."""
    table, scratch = np.vstack([[0.0, 0.0], nodes]), np.zeros(8 + length)
    context = {
        Terms.CODE: load_library(_LOOPS).address("sum_of_terms"),
        Terms.COUNT: len(table),
        Terms.LENGTH: length,
        Terms.NODES: table.ctypes.data,
        Terms.SCRATCH: scratch.ctypes.data,
        Terms.FIELDS: base.address,
    }
    return Field(*(context[word] for word in Terms), *[term.address] * len(nodes), keep=(base, term, table, scratch))


@functools.cache
def uniform_nodes(count: int) -> Array:
    """Places in (0, 1) and weights of the midpoint rule, the best one for a smooth periodic integrand."""
    return np.column_stack([(np.arange(count) + 0.5) / count, np.full(count, 1 / count)])


@functools.cache
def gauss_nodes(count: int, panels: int = 1) -> Array:
    """Places in (0, 1) and weights of the Gauss–Legendre rule, repeated on equal panels."""
    places, weights = np.polynomial.legendre.leggauss(count)
    places = (np.arange(panels)[:, None] + (places + 1) / 2) / panels
    return np.column_stack([places.ravel(), np.tile(weights / (2 * panels), panels)])
