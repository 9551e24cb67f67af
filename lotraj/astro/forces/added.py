"""Forces that are one formula each. docs/extending.md shows how to add one."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

NAMES: list[str] = []
"""Each is a module of this package that holds a `FORCE`, and becomes a key of `perturbations`."""


class Point(NamedTuple):
    """Where and when a force is wanted, as CasADi expressions. Vectors start at the central body, in GCRF axes."""

    position_km: Any
    sun_km: Any
    """Only for a force that `needs_sun`."""
    instant: Any
    """TT seconds since J2000.0. Without an epoch, the mission starts at 0."""
    mu_km3_s2: Any
    radius_km: Any


class Force(NamedTuple):
    """A force that has a potential, and one number in the mission file. A value of 0 leaves it out."""

    description: str
    bounds: tuple[float, float]
    acceleration: Callable[[Any, Point], Any]
    """In km/s², from the mission's number."""
    needs_sun: bool = False


def module_of(name: str) -> str:
    return f"{__package__}.{name}"


def force_named(name: str) -> Force:
    return import_module(module_of(name)).FORCE
