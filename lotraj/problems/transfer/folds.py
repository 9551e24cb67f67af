"""Following an extremal through a passage, and finding where its curve folds or branches.

The determinant of the Jacobian changes sign at a fold and at a simple branch point, and only at a fold does the
curve also turn back. A curve that turns back with no change of sign has met another: it is the tip of a pitchfork.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from lotraj.numerics.continuation import follow
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point, Stalled, newton
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.passage import ALONG, Passage

STEPS = 30
STRAY = 0.03
"""A correction of the scaled unknowns that is too short to reach another curve."""
ZOOM = 20.0
"""How much shorter and more exact the steps are on a second try. A fold can be tighter than an ordinary step."""
SYMMETRY = 1e-8
"""A Jacobian that is more nearly singular than this has a symmetry, and the sign of its determinant is noise."""
LOCATED = 1e-4
"""The precision of an event, as a fraction of the step that holds it."""

APART = 1e-2
"""Events that are nearer than this fraction of the passage are one, which the corrector's noise has repeated."""

Kind = Literal["fold", "branch point", "end"]


@dataclass(frozen=True)
class _Station:
    variables: Array
    tangent: Array
    """Of the scaled unknowns, and last of the fraction."""
    regularity: float
    """The least singular value over the greatest, with the sign of the determinant."""

    @property
    def heading(self) -> float:
        return float(self.tangent[-1])


class Journey:
    """Runs on construction. `arrival` is the extremal at the end of the passage, or None if the curve ends before.

    With `careful`, a curve that stalls, turns or leaps is followed once more, to be sure of what happens to it.
    """

    arrival: Extremal | None

    def __init__(self, passage: Passage, careful: bool) -> None:
        self._go(passage, 1.0)
        pairs = list(pairwise(self._stations))
        is_doubtful = self.arrival is None or any(_turns(*pair) or self._leaps(*pair) for pair in pairs)
        self.is_eventful = is_doubtful or any(_kind(*pair) for pair in pairs)
        if careful and is_doubtful:
            first_arrival = self.arrival
            self._go(passage, ZOOM)
            # Short steps may merely have run out.
            if not any(_turns(*pair) for pair in pairwise(self._stations)):
                self.arrival = self.arrival or first_arrival

    def events(self) -> list[tuple[Kind, float]]:
        """Each with its fraction of the way. Locating one takes several solves."""
        found: list[tuple[Kind, float]] = []
        for before, after in pairwise(self._stations):
            if (kind := _kind(before, after)) is None:
                continue
            fraction = self._locate(before, after)
            if fraction is None and kind == "fold":  # A corner, as where an arc is born.
                fraction = float((max if before.heading > 0 else min)(before.variables[-1], after.variables[-1]))
            if fraction is not None and all(abs(fraction - known) > APART for _, known in found):
                found.append((kind, fraction))
        if self.arrival is None and not found:
            reached = max((station.variables[-1] for station in self._stations), default=0.0)
            found.append(("end", float(min(reached, 1.0))))
        return found

    def _go(self, passage: Passage, zoom: float) -> None:
        equations = passage.equations(yielding=True)
        self._equations = replace(equations, basis=equations.basis / zoom, weights=equations.weights * zoom)
        self._stations: list[_Station] = []
        self.arrival = None
        with suppress(ArithmeticError):
            end = follow(self._equations, np.append(passage.first.z, 0.0), ALONG, 1e-5 * zoom, STEPS, self._watch)
            self.arrival = passage.extremal(end)
            self._stations.append(_Station(end.z, self._stations[-1].tangent, self._regularity(end)))

    def _watch(self, point: Point, tangent: Array) -> None:
        self._stations.append(_Station(point.z[:-1], tangent, self._regularity(point)))
        before, after = self._stations[-2:][0], self._stations[-1]
        if _turns(before, after) and _kind(before, after) == "branch point":
            raise Stalled("the curve has run into another, and would only return as its own mirror image")

    def _leaps(self, before: _Station, after: _Station) -> bool:
        """Whether the corrector ended so far from the predictor that it may be on another curve."""
        moved = self._scaled(after.variables - before.variables)
        predicted = before.tangent / before.heading * moved[-1]
        return bool(np.linalg.norm(moved - predicted) > max(STRAY, 0.5 * float(np.linalg.norm(predicted[:-1]))))

    def _scaled(self, change: Array) -> Array:
        """A change of the variables, as one of the unknowns and of the fraction."""
        return np.linalg.lstsq(np.column_stack([self._equations.basis, ALONG]), change, rcond=None)[0].astype(float)

    def _regularity(self, point: Point) -> float:
        equations = self._equations
        jacobian = point.jacobian[equations.rows, : equations.basis.shape[1]] * equations.weights[:, None]
        if jacobian.shape[0] != jacobian.shape[1]:  # A free longitude gives way, and leaves nothing singular.
            return 0.0
        sigma = np.linalg.svd(jacobian, compute_uv=False)
        return float(np.linalg.slogdet(jacobian)[0] * sigma[-1] / sigma[0]) if sigma[-1] > SYMMETRY * sigma[0] else 0.0

    def _locate(self, before: _Station, after: _Station) -> float | None:
        """By the Illinois rule along the chord. None if the sign only jumps, as it does at the birth of an arc."""
        turns = _turns(before, after)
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
            found = fraction if abs(value) < 0.05 * largest else None
            if abs(place - previous) < LOCATED or not value:
                break
            side = int(value * at_low < 0)
            ends[side] = place, value
            if side == last_side:
                ends[1 - side] = ends[1 - side][0], ends[1 - side][1] / 2
            last_side = side
        return found

    def _probe(self, guess: Array, chord: Array, turns: bool) -> tuple[float, float]:
        """The fraction at the solution nearest a guess, and what vanishes at the event."""
        equations = self._equations
        if not turns:
            point = newton(equations, guess, enough=1e-6, evaluations=8)
            return float(point.z[-1]), self._regularity(point)
        point = newton(equations, guess, ALONG[:, None], 1.0, 1e-6, 8)
        tangent = np.append(equations.tangents(point), 1.0)
        return float(point.z[-1]), float(np.sign(tangent @ self._scaled(chord)) / np.linalg.norm(tangent))


def _turns(before: _Station, after: _Station) -> bool:
    return before.heading * after.heading < 0


def _kind(before: _Station, after: _Station) -> Kind | None:
    product = before.regularity * after.regularity
    if _turns(before, after):
        return "branch point" if product > 0 else "fold"
    return "branch point" if product < 0 else None
