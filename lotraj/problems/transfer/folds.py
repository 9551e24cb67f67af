"""Following an extremal through a passage, and finding where its curve folds or branches.

The determinant of the Jacobian changes sign at a fold and at a simple branch point, and only at a fold does the
curve also turn back. A curve that turns back with no change of sign has met another: it is the tip of a pitchfork.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from lotraj.numerics.continuation import follow
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point, Stalled, newton
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.passage import ALONG, Passage

STEPS, HALVINGS = 30, 3
STRAY = 0.05
"""A correction of the scaled unknowns that is too short to reach another curve."""
SYMMETRY = 1e-8
"""A Jacobian that is more nearly singular than this has a symmetry, and the sign of its determinant is noise."""
LOCATED = 1e-4
"""The precision of an event, as a fraction of the step that holds it."""

Kind = Literal["fold", "branch point", "end"]


@dataclass(frozen=True)
class _Station:
    variables: Array
    heading: float
    """The rate of the fraction along the curve."""
    regularity: float
    """The least singular value over the greatest, with the sign of the determinant."""


class Journey:
    """Runs on construction. `arrival` is the extremal at the end of the passage, or None if the curve ends before."""

    def __init__(self, passage: Passage) -> None:
        self._equations = passage.equations(yielding=True)
        self._stations: list[_Station] = []
        self.arrival: Extremal | None = None
        with suppress(ArithmeticError):
            self.arrival = passage.extremal(self._go(np.append(passage.first.z, 0.0), 1.0, HALVINGS))

    @property
    def is_eventful(self) -> bool:
        return self.arrival is None or any(_kind(*pair) for pair in pairwise(self._stations))

    def events(self) -> list[tuple[Kind, float]]:
        """Each with its fraction of the way. Locating one takes several solves."""
        found: list[tuple[Kind, float]] = []
        for before, after in pairwise(self._stations):
            if (kind := _kind(before, after)) and (fraction := self._locate(before, after)) is not None:
                found.append((kind, fraction))
        if self.arrival is None and not found:
            reached = max((station.variables[-1] for station in self._stations), default=0.0)
            found.append(("end", float(min(reached, 1.0))))
        return found

    def _go(self, variables: Array, length: float, halvings: int) -> Point:
        """A corrector that ends far from its predictor may have leapt past a fold to another curve. Then go slower."""
        passed = len(self._stations)
        end = follow(self._equations, variables, length * ALONG, steps=STEPS, watch=self._watch)
        last = self._stations[-1]
        moved = self._scaled(end.z - last.variables)
        predicted = self._tangent[:-1] / self._tangent[-1] * moved[-1] / length
        if halvings and np.linalg.norm(moved[:-1] - predicted) > max(STRAY, 0.5 * float(np.linalg.norm(predicted))):
            del self._stations[passed:]
            return self._go(self._go(variables, length / 2, halvings - 1).z, length / 2, halvings - 1)
        self._stations.append(_Station(end.z, last.heading, self._regularity(end)))
        return end

    def _scaled(self, change: Array) -> Array:
        """A change of the variables, as one of the unknowns and of the fraction."""
        return np.linalg.lstsq(np.column_stack([self._equations.basis, ALONG]), change, rcond=None)[0].astype(float)

    def _watch(self, point: Point, tangent: Array) -> None:
        self._tangent = tangent
        self._stations.append(_Station(point.z[:-1], tangent[-1], self._regularity(point)))
        before, after = self._stations[-2:][0], self._stations[-1]
        if before.heading * after.heading < 0 and _kind(before, after) == "branch point":
            raise Stalled("the curve has run into another, and would only return as its own mirror image")

    def _regularity(self, point: Point) -> float:
        equations = self._equations
        jacobian = point.jacobian[equations.rows, : equations.basis.shape[1]] * equations.weights[:, None]
        if jacobian.shape[0] != jacobian.shape[1]:  # A free longitude gives way, and leaves nothing singular.
            return 0.0
        sigma = np.linalg.svd(jacobian, compute_uv=False)
        return float(np.linalg.slogdet(jacobian)[0] * sigma[-1] / sigma[0]) if sigma[-1] > SYMMETRY * sigma[0] else 0.0

    def _locate(self, before: _Station, after: _Station) -> float | None:
        """By the Illinois rule along the chord. None if the sign only jumps, as it does at the birth of an arc."""
        turns = before.heading * after.heading < 0
        ends = [
            (0.0, before.heading if turns else before.regularity),
            (1.0, after.heading if turns else after.regularity),
        ]
        largest, last_side, place = max(abs(value) for _, value in ends), None, 2.0
        chord, found = after.variables - before.variables, None
        for _ in range(14):
            (low, at_low), (high, at_high) = ends
            previous, place = place, (low * at_high - high * at_low) / (at_high - at_low)
            try:
                fraction, value = self._probe(before.variables + place * chord, chord, turns)
            except ArithmeticError:
                break
            found = fraction if turns or abs(value) < 0.05 * largest else None
            if abs(place - previous) < LOCATED or not value:
                break
            side = int(value * at_low < 0)
            ends[side] = place, value
            if side == last_side:
                ends[1 - side] = ends[1 - side][0], ends[1 - side][1] / 2
            last_side = side
        if found is None and turns:
            return float((max if before.heading > 0 else min)(before.variables[-1], after.variables[-1]))
        return found

    def _probe(self, guess: Array, chord: Array, turns: bool) -> tuple[float, float]:
        """The fraction at the solution nearest a guess, and what vanishes at the event."""
        equations = self._equations
        if not turns:
            point = newton(equations, guess, enough=1e-7, evaluations=8)
            return float(point.z[-1]), self._regularity(point)
        point = newton(equations, guess, ALONG[:, None], 1.0, 1e-7, 8)
        tangent = np.append(equations.tangents(point), 1.0)
        return float(point.z[-1]), float(np.sign(tangent @ self._scaled(chord)) / np.linalg.norm(tangent))


def _kind(before: _Station, after: _Station) -> Kind | None:
    turns, product = before.heading * after.heading < 0, before.regularity * after.regularity
    if turns:
        return "branch point" if product > 0 else "fold"
    return "branch point" if product < 0 else None
