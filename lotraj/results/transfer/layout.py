"""The vectors of the verification's flights. Units are those in which μ and the initial mass are 1."""

from enum import IntEnum

FIRST, SECOND = slice(0, 3), slice(3, 6)
"""Position and velocity; in the averaged flight, the angular momentum and the eccentricity vector."""
MASS, DELTA_V, CLOCK = 6, 7, 8
"""The clock is time; in the averaged flight, which runs in time, it is the angle travelled."""
STATES = 9


class Input(IntEnum):
    """The parameters of a piece. The piece's own row follows them."""

    THRUST = 0
    FLOW = 1
    """One over the exhaust velocity."""
    INVERSE_POWER = 2
    """Zero for a constant-thrust engine."""
    GAIN = 3
    """The acceleration of a power-limited engine, per unit of the steering vector."""
    ACCELERATION = 4
    """Of an engine whose acceleration is given, rather than its thrust."""
    LIGHTNESS = 5
    MODE = 6
    ARC_START = 7
    ARC_END = 8
    BODY_RADIUS = 9
