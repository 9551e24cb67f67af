"""The conventions that compiled code and its Python callers share.

A *field* is a compiled `void field(int64 *context, double *x, double *y, double *p, double *out)`.
`x` holds plain numbers. `y`, `p` and `out` hold rows of `1 + lanes` doubles: a value, then its dual parts.
A field is passed around as the address of its context, whose first word is the address of its code.
"""

from enum import IntEnum

LANES = 8
"""Dual parts that one pass carries: one AVX-512 register, or several narrower ones."""

BLOCK = 16
"""The integrator pads its vectors to a multiple of this many doubles."""

WORK_VECTORS = 30
"""Padded vectors of scratch space that the integrator needs."""

MAX_ZEROS = 12
"""Most switches around one circle."""

DENSE_TERMS = 8
"""Coefficients of DOP853's interpolant, for each state."""


class Sum(IntEnum):
    """Context of a kernel that adds itself up over the nodes of a quadrature."""

    CODE = 0
    COUNT = 1
    NODES = 2


class Arcs(IntEnum):
    """Context of a field that integrates around a circle, arc by arc between the zeros of a switching function."""

    CODE = 0
    INTEGRAND = 1
    SWITCHING = 2
    SIZE = 3
    STRIDE = 4
    MODE = 5
    BOUNDS = 6
    SCRATCH = 7


class Terms(IntEnum):
    """Context of a field that adds up other fields."""

    CODE = 0
    COUNT = 1
    LENGTH = 2
    NODES = 3
    SCRATCH = 4
    FIELDS = 5


class Job(IntEnum):
    """The integers of one integration. Those from STEPS on are results."""

    RATES = 0
    SWITCHING = 1
    SWITCHES = 2
    FIRST_MODE = 3
    SIZE = 4
    STRIDE = 5
    PARAMETERS = 6
    PIECES = 7
    MAX_STEPS = 8
    CAPACITY = 9
    JUMP = 10
    JUMP_PLACE = 11
    STEPS = 12
    RECORDED = 13
    SWITCHED = 14


class Step(IntEnum):
    """Head of a recorded step. The interpolant's coefficients follow it, term by term."""

    START = 0
    END = 1
    LENGTH = 2
    MODES = 3
    PIECE = 4


class Status(IntEnum):
    DONE = 0
    TOO_MANY_STEPS = 1
    STEP_TOO_SMALL = 2
    RECORD_FULL = 3
