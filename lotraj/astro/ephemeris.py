"""The Sun, the Moon and the planets from JPL's DE421 (Folkner, Williams and Boggs, 2009)."""

import atexit
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array
from lotraj.astro.timescales import J2000_JD, tdb_seconds, utc_text
from lotraj.errors import InputError

# The file's ends are in TDB, which stays within 2 ms of TT.
SPAN = ((2414864.5 - J2000_JD) * DAY_S + 0.002, (2471184.5 - J2000_JD) * DAY_S - 0.002)
SPAN_TEXT = "1899-07-29 to 2053-10-09"

# The segments that lead from the solar system's barycentre to each body, by their NAIF numbers.
SEGMENTS = {
    "sun": [(0, 10)],
    "mercury": [(0, 1)],
    "venus": [(0, 2)],
    "earth": [(0, 3), (3, 399)],
    "moon": [(0, 3), (3, 301)],
    "mars": [(0, 4)],
    "jupiter": [(0, 5)],
    "saturn": [(0, 6)],
    "uranus": [(0, 7)],
    "neptune": [(0, 8)],
    "pluto": [(0, 9)],
}


def state(body: str, centre: str, instants: ArrayLike) -> tuple[Array, Array]:
    """The geometric position (km) and velocity (km/s) of `body` from `centre`, in ICRF axes on a new last axis."""
    instants = np.asarray(instants, dtype=float)
    total = np.zeros((2, 3, instants.size))
    if instants.size:
        check_span(float(instants.min()), float(instants.max()))
        # Whole days and their fractions go apart, to keep the time's precision.
        days, seconds = np.divmod(tdb_seconds(instants.ravel()), DAY_S)
        for sign, own, other in [(1, body, centre), (-1, centre, body)]:
            for segment in SEGMENTS[own]:
                if segment not in SEGMENTS[other]:
                    motion = _kernel()[segment].compute_and_differentiate(J2000_JD + days, seconds / DAY_S)
                    total += sign * np.array(motion)
    position, velocity_km_day = np.ascontiguousarray(total.mT).reshape(2, *instants.shape, 3)
    return position, velocity_km_day / DAY_S


def check_span(first: float, last: float) -> None:
    """Raises InputError unless DE421 covers both instants, which may come in either order."""
    for instant in (first, last):
        if not SPAN[0] <= instant <= SPAN[1]:
            raise InputError(
                f"the Sun, the Moon or a planet is needed on {utc_text(instant)[0].partition('T')[0]}, but the DE421 "
                f"ephemeris covers only {SPAN_TEXT}. Keep the whole flight within those dates."
            )


@cache
def _kernel() -> Any:
    from importlib.resources import files

    from jplephem.spk import SPK

    # skyfield-data's own path function warns when another of its files expires.
    kernel = SPK.open(str(files("skyfield_data") / "data" / "de421.bsp"))
    atexit.register(kernel.close)
    return kernel
