"""The independent flight of a steering result: its stored control, through equations of the flight's own."""

import numpy as np

from lotraj.astro import rotations
from lotraj.mission.steering.model import Attitude, RelativeOrbit, Steering
from lotraj.numerics.fields import Array, Field
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import Accuracy, IntegrationError, Path, System, trace
from lotraj.results.steering import Piece

TOLERANCE = 1e-13
NUDGE = 1e-10
UNSTABLE = 1e4
"""An arc that amplifies a nudge by more than this cannot be held to the threshold, and may be flown in halves."""


class SteeredFlight:
    """`pieces` holds the control's polynomials, each followed by the states at its start."""

    def __init__(self, mission: Steering, pieces: Array, threshold: float) -> None:
        self.system, self.threshold = mission.system, threshold
        size = len(self.system.states)
        self.pieces, self.breaks = pieces[:, :-size], np.append(pieces[:, Piece.START], pieces[-1, Piece.END])
        self.marks = self.coordinates(self.breaks, np.vstack([self.system.start, pieces[1:, -size:], self.system.end]))
        numbers = self.system.numbers
        sizes = np.abs(self.marks).max(axis=0)
        if isinstance(self.system, Attitude):
            numbers = np.ravel(self.system.inertia_kg_m2)
            sizes = np.repeat([sizes[1:4].max(), sizes[4:].max()], [4, 3])
        elif isinstance(self.system, RelativeOrbit):
            numbers = np.array([self.system.radius_km * 1e3, self.system.central_body.mu_km3_s2 * 1e9])
            sizes = np.repeat([sizes[:3].max(), sizes[3:].max()], 3)
        self.scale = np.maximum(sizes, 1e-9 * sizes.max() or 1.0)
        self._table = np.hstack([np.tile(numbers, (len(pieces), 1)), self.pieces])
        library = load_library("lotraj.results.symbolic.steering", self.system.model, self.system.definition)
        self._equations = System(Field(library.address("flight")))

    def coordinates(self, times: Array, states: Array) -> Array:
        """Rows of the mission's states, in those of the flight."""
        if isinstance(self.system, Attitude):
            turn, momentum = (
                rotations.from_rodrigues(states[:, :3]),
                states[:, 3:] @ np.array(self.system.inertia_kg_m2),
            )
            return np.hstack([turn, rotations.turned(turn, momentum)])
        if isinstance(self.system, RelativeOrbit):
            rate = np.sqrt(self.system.central_body.mu_km3_s2 / self.system.radius_km**3)
            turn = np.column_stack([np.cos(rate * times / 2), 0 * times, 0 * times, np.sin(rate * times / 2)])
            velocity = states[:, 3:] + np.cross([0, 0, rate], states[:, :3])
            return np.hstack([rotations.turned(turn, states[:, :3]), rotations.turned(turn, velocity)])
        return states

    def difference(self, flown: Array, claimed: Array) -> Array:
        flown = flown[..., : len(self.scale)].copy()
        if isinstance(self.system, Attitude):
            flown[..., :4] *= np.sign(np.vecdot(flown[..., :4], claimed[..., :4]) + 1e-300)[..., None]
            flown[..., :4] /= np.linalg.norm(flown[..., :4], axis=-1, keepdims=True)
        return flown - claimed

    def error(self, flown: Array, claimed: Array) -> float:
        return float(np.max(np.abs(self.difference(flown, claimed)) / self.scale))

    def arcs(self, first: int, stop: int) -> list[tuple[Path, Array, Array]]:
        """The flight over these pieces, in one arc if it can be: each with its end, and where that should be."""
        start, goal = self.marks[first], self.marks[stop]
        try:
            path, end = self._fly(first, stop, start)
            if stop == first + 1 or self.error(end, goal) <= self.threshold / 10:
                return [(path, end, goal)]
            nudged = self._fly(first, stop, start + NUDGE * self.scale * np.cos(np.arange(len(start))))[0]
            # A flight that has gone astray may have settled somewhere else, so the whole of it counts.
            if self._spread(path, nudged) <= UNSTABLE * NUDGE:
                return [(path, end, goal)]
        except IntegrationError:
            if stop == first + 1:
                raise
        return self.arcs(first, (first + stop) // 2) + self.arcs((first + stop) // 2, stop)

    def _spread(self, path: Path, other: Path) -> float:
        return float(np.max(np.abs(path(path.breaks) - other(path.breaks))[:, :-2] / self.scale))

    def _fly(self, first: int, stop: int, start: Array) -> tuple[Path, Array]:
        # The two integrals follow the steps that the motion takes.
        absolute = np.append(TOLERANCE * self.scale, [np.inf, np.inf])
        accuracy = Accuracy(TOLERANCE, absolute, max_steps=2000 + 50 * (stop - first))
        path = trace(
            self._equations, self.breaks[first : stop + 1], np.append(start, [0, 0]), self._table[first:stop], accuracy
        )
        return path, path(self.breaks[stop : stop + 1])[0]
