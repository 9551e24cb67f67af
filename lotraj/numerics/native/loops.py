"""The library of compiled loops, which all problems share."""

from numba import types

from lotraj.numerics.abi import DENSE_TERMS
from lotraj.numerics.native.arcs import sum_over_arcs
from lotraj.numerics.native.integrator import HEAD, LENGTH, START, integrate
from lotraj.numerics.native.machine import DOUBLES, FIELD, WORDS, Doubles, Words, at, call, export
from lotraj.numerics.native.terms import sum_of_terms

CONTENTS = "the integrator's loops"


def map_rows(job: Words, x: Doubles, y: Doubles, p: Doubles, out: Doubles) -> None:
    """`job` holds the field, the number of rows, and the distance from row to row in each array."""
    for row in range(job[1]):
        call(job[0], at(x, row * job[2]), at(y, row * job[3]), at(p, row * job[4]), at(out, row * job[5]))


def sample_path(job: Words, steps: Words, x: Doubles, record: Doubles, out: Doubles) -> None:
    """The states at each `x`, from the interpolant of its step. `job` holds the number of places and of states."""
    size = job[1]
    for row in range(job[0]):
        head = at(record, steps[row] * (HEAD + DENSE_TERMS * size))
        fraction = (x[row] - head[START]) / head[LENGTH]
        for i in range(size):
            total = 0.0
            for term in range(DENSE_TERMS - 1, 0, -1):
                total = (total + head[HEAD + term * size + i]) * (fraction if term % 2 else 1.0 - fraction)
            out[row * size + i] = total + head[HEAD + i]


def build() -> bytes:
    fields = dict.fromkeys([sum_over_arcs, sum_of_terms, map_rows], FIELD)
    sampling = types.void(WORDS, WORDS, DOUBLES, DOUBLES, DOUBLES)
    return export({integrate: types.int64(WORDS, *[DOUBLES] * 6), sample_path: sampling, **fields})
