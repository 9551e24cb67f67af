"""What a perturbed kernel is told about its surroundings, and the contexts of the loop that tells it.

The forces stay out of the kernels that use them. Before each call a loop expands those that the mission has about the
current place and time, and passes the sum of their Taylor models in the plain inputs `x`. Kernels differentiate that.
"""

from enum import IntEnum

DERIVATIVES = ("x", "y", "z", "xx", "xy", "xz", "yy", "yz", "xxx", "xxy", "xxz", "xyy", "xyz", "yyy", "yyz")
"""Of the potential, up to the third order that the shooting Jacobian needs. Laplace's equation gives the rest."""
TAYLOR = 16
"""DERIVATIVES, padded to a whole vector."""
THIRD_BODIES = ("sun", "moon")


class Taylor(IntEnum):
    """The model of a force, by position r and time t. A symmetric matrix is kept as six numbers.

    The tesseral harmonics are in it with the weight w that they have in the costate equations, and again on their own.
    Of the second derivatives, H needs only those of A·a, where A is the primer vector.
    """

    ACCELERATION = 0
    TESSERAL = 3
    """Kernels without dual parts get no more than these two."""
    SLOPES = 6
    TESSERAL_SLOPES = 15
    CURVATURE = 24
    """The derivatives of ∂(A·a)/∂r. Each of the three holds those by r, then those by t. These go on with w."""
    SIZE = 36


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
    POSITION = TESSERAL + TAYLOR
    PRIMER = POSITION + 3
    WEIGHT = PRIMER + 3
    """With TIME, these three are the point about which the forces are expanded."""
    MODEL = WEIGHT + 1
    SIZE = MODEL + Taylor.SIZE


SUN_MOTION = Local.MOTION + 6 * THIRD_BODIES.index("sun")


class Constant(IntEnum):
    """What the kernel of an added force is given, to turn its formula into the solver's units and axes."""

    VALUE, LENGTH_KM, TIME_S, EPOCH, MU_KM3_S2, RADIUS_KM, TO_GCRF = range(7)
    SIZE = TO_GCRF + 9


class Context(IntEnum):
    CODE = 0
    KERNEL = 1
    LOCATOR = 2
    """A field that gives the position and the time; with dual parts, then also the primer and the weight."""
    STRIDE = 3
    OWN_INPUTS = 4
    LOCAL = 5
    SCRATCH = 6
    THIRD_BODY = 7
    GEOPOTENTIAL = 8
    """Fields that give the Taylor model of one force."""
    ORIENTATION = 9
    ZONAL = 10
    TESSERAL = 11
    BODIES = 12
    """Addresses of tables, or 0, from ORIENTATION on."""
    ADDED = BODIES + len(THIRD_BODIES)
    """The number of added forces. The addresses of each one's field and of its constants follow."""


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
    """Head of a table of harmonics, whose terms go order by order.

    After it come each term's TAYLOR for its real and imaginary parts, then each term's two factors for the next degree.
    """

    RADIUS = 0
    DEGREE = 1
    ORDER = 2
    """The greatest degree and order of the solid harmonics, which are 3 more than the field's."""
    TERMS = 3
    DATA = 8
