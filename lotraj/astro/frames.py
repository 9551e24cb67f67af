"""Rotations between the frames, by the IAU 2006/2000A models. UT1 is taken as UTC, and polar motion as zero.

ERFA is imported where it is used, because a mission without dates should not wait for it.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array
from lotraj.astro.timescales import J2000_JD, utc_seconds

Frame = Literal["gcrf", "true-of-date", "ecliptic"]

# The IAU 1976 value, with which JPL's Horizons and SPICE define the ecliptic of J2000.
OBLIQUITY_RAD = math.radians(84381.448 / 3600)
EARTH_ROTATION_RAD_S = math.tau * 1.00273781191135448 / DAY_S


def to_gcrf(frame: str, instant: ArrayLike | None = None) -> Array:
    """The matrix M of v_gcrf = M @ v_frame. Only true-of-date needs the instant, at which its axes are frozen."""
    if frame == "gcrf":
        return np.eye(3)
    if frame == "ecliptic":
        cos, sin = math.cos(OBLIQUITY_RAD), math.sin(OBLIQUITY_RAD)
        return np.array([[1.0, 0.0, 0.0], [0.0, cos, -sin], [0.0, sin, cos]])
    if frame != "true-of-date" or instant is None:
        raise ValueError(f"{frame!r} is not a frame, or it needs an instant")
    import erfa

    return erfa.pnm06a(J2000_JD, _days(instant)).mT


def mean_of_date_to_gcrf(instant: ArrayLike) -> Array:
    """From the mean equator and equinox of the instant. At 0 that is EME2000, and the matrix is the frame bias."""
    import erfa

    return erfa.pmat06(J2000_JD, _days(instant)).mT


def teme_to_gcrf(instant: ArrayLike) -> Array:
    """From SGP4's frame, which the 1982 sidereal time turns into the Earth-fixed one (Vallado et al., 2006)."""
    import erfa

    equinox = earth_rotation_angle(instant) - erfa.gmst82(J2000_JD, _days(utc_seconds(instant)))
    return erfa.rz(equinox, gcrf_to_intermediate(instant)).mT


def earth_fixed_to_gcrf(instant: ArrayLike) -> Array:
    """Turns the axes only. A velocity needs the Earth's rotation added first."""
    import erfa

    return erfa.rz(earth_rotation_angle(instant), gcrf_to_intermediate(instant)).mT


def gcrf_to_intermediate(instants: ArrayLike) -> Array:
    """The celestial-to-intermediate matrices C. GCRF to Earth-fixed is Rz(earth_rotation_angle) @ C.

    Rz turns the axes, so its first row is (cos, sin, 0).
    """
    import erfa

    return erfa.c2i06a(J2000_JD, _days(instants))


def earth_rotation_angle(instants: ArrayLike) -> Array:
    """In [0, 2π). It grows at EARTH_ROTATION_RAD_S, but steps back with UTC after a leap second."""
    import erfa

    return erfa.era00(J2000_JD, _days(utc_seconds(instants)))


def _days(seconds: ArrayLike) -> Array:
    return np.asarray(seconds, dtype=float) / DAY_S
