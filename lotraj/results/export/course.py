"""A trajectory that can be sampled anywhere, which is what a kind of mission gives to be exported."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotraj.astro.elements import Array

States = Callable[[NDArray[np.int64], Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Course:
    """Smooth arcs in a parameter, such as days or revolutions, that rises with time."""

    centre: str | None
    """A name of `astro.bodies`, or None for a body that has only its numbers."""
    frame: str
    epoch: float | None
    delay_s: float
    """From the epoch to the departure."""
    breaks: Array
    """The ends of the arcs."""
    step: float
    """A first spacing of the samples, which is then refined."""
    states: States
    """For each arc and place: the seconds since departure, the position in km and the velocity in km/s.

    The places rise. At a break, the arc says which side is meant.
    """
