"""What a perturbed kernel is told about its surroundings, and the contexts of the loop that tells it.

Tables and long recursions stay out of the expressions. Before each call a loop evaluates them at the current place
and time, and passes a local Taylor model in the plain inputs `x`. The expressions differentiate that model.
"""

from enum import IntEnum

DERIVATIVES = ("x", "y", "z", "xx", "xy", "xz", "yy", "yz", "xxx", "xxy", "xxz", "xyy", "xyz", "yyy", "yyz")
"""Of the potential, up to the third order that the shooting Jacobian needs. Laplace's equation gives the rest."""
TAYLOR = 16
"""DERIVATIVES, padded to a whole vector."""
THIRD_BODIES = ("sun", "moon")


class Local(IntEnum):
    """Offsets in `x`. The caller's own plain inputs come first."""

    TIME = 3
    SPIN = 4
    MU = 5
    """One for each of THIRD_BODIES; zero for one that is left out."""
    MOTION = MU + len(THIRD_BODIES)
    """Position and velocity of each."""
    AXES = MOTION + 6 * len(THIRD_BODIES)
    """The rotation to body-fixed axes, row by row. Its rate follows it, unused."""
    PLACE = AXES + 18
    """The body-fixed position about which the potential is expanded."""
    ZONAL = PLACE + 3
    TESSERAL = ZONAL + TAYLOR
    SIZE = TESSERAL + TAYLOR


class Context(IntEnum):
    CODE = 0
    KERNEL = 1
    LOCATOR = 2
    """A field that gives the position and the time."""
    STRIDE = 3
    OWN_INPUTS = 4
    LOCAL = 5
    SCRATCH = 6
    ORIENTATION = 7
    ZONAL = 8
    TESSERAL = 9
    BODIES = 10
    """Addresses of tables, or 0, from ORIENTATION on."""


class Samples(IntEnum):
    """Head of a table in time. Each row after it holds the values, then their rates."""

    FIRST = 0
    STEP = 1
    COUNT = 2
    CHANNELS = 3
    ANGLE = 4
    """For the orientation: the angle of rotation at time 0."""
    ROWS = 5


class Harmonics(IntEnum):
    """Head of a table of harmonics. After it come, for each term, two factors of the recursion, then its TAYLOR."""

    RADIUS = 0
    DEGREE = 1
    ORDER = 2
    """The greatest degree and order of the solid harmonics, which are 3 more than the field's."""
    TERMS = 3
    DATA = 8
