"""The rows of a tour's steering.npy, and the vectors of its flight."""

from enum import IntEnum

import numpy as np

from lotraj.mission.tour.model import TourMission
from lotraj.numerics.fields import Array

LEAST_IMPULSE_KM_S = 1e-4
"""A smaller one is flown, but not listed."""
LEAST_TURN = 1e-5
"""In radians. A flyby that turns less has no altitude worth the name."""


class Piece(IntEnum):
    """A span of days since launch with constant controls. The first piece of an arc may start with an impulse."""

    LEG = 0
    ARC = 1
    START = 2
    END = 3
    THROTTLE = 4
    RADIAL = 5
    TRANSVERSE = 6
    NORMAL = 7
    IMPULSE_X = 8
    IMPULSE_Y = 9
    IMPULSE_Z = 10


POSITION, VELOCITY, MASS, DELTA_V, ANGLE, STATES = slice(0, 3), slice(3, 6), 6, 7, 8, 9
"""In km, km/s, kg, km/s and radians."""


def switch_count(mission: TourMission, pieces: Array) -> int:
    """How often an electric engine goes on or off, between the launch and the arrival."""
    is_electric = np.array([engine.model == "constant-thrust" for engine in mission.engines])
    return int(
        np.count_nonzero(np.diff(is_electric[pieces[:, Piece.LEG].astype(int)] & (pieces[:, Piece.THROTTLE] > 0.5)))
    )
