"""The library of compiled loops, which all problems share."""

from numba import types

from lotraj.numerics.native.arcs import sum_over_arcs
from lotraj.numerics.native.integrator import integrate
from lotraj.numerics.native.machine import DOUBLES, FIELD, WORDS, Doubles, Words, at, call, export
from lotraj.numerics.native.terms import sum_of_terms

CONTENTS = "the integrator's loops"


def map_rows(job: Words, x: Doubles, y: Doubles, p: Doubles, out: Doubles) -> None:
    """`job` holds the field, the number of rows, and the distance from row to row in each array."""
    for row in range(job[1]):
        call(job[0], at(x, row * job[2]), at(y, row * job[3]), at(p, row * job[4]), at(out, row * job[5]))


def build() -> bytes:
    return export(
        {integrate: types.int64(WORDS, *[DOUBLES] * 6), sum_over_arcs: FIELD, sum_of_terms: FIELD, map_rows: FIELD}
    )
