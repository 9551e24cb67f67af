"""What the engine's stages ask of the kind of mission that they serve."""

from contextlib import AbstractContextManager, nullcontext
from typing import Generic

from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.extremal import E


class Aids(Generic[E]):
    """As they stand, those of a motion that has one optimum and no averaged model."""

    def search(self, extremal: E) -> E:
        """The best extremal near a given one."""
        return extremal

    def allowance(self, extremal: E) -> AbstractContextManager[None]:
        """Bounds the work of one route from this extremal."""
        return nullcontext()

    def steadied(self, extremal: E) -> E:
        """The same, in the form that is easiest to follow a long way."""
        return extremal

    def eased(self, extremal: E) -> E:
        """In a form that may get past a stall, or else itself."""
        return extremal

    def averaging_helps(self, extremal: E) -> bool:
        return False

    def averaged(self, extremal: E) -> E:
        """A guess at the averaged extremal that a full one follows."""
        raise Stalled("there is no averaged model")

    def full(self, averaged: E) -> E:
        raise Stalled("there is no averaged model")

    def least_fuel(self, fastest: E, duration: float, roughly: bool) -> E:
        """For a longer duration, of an engine that cannot fail. `roughly`, it may be an averaged extremal."""
        raise NotImplementedError
