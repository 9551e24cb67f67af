"""Multiple shooting: the flight cut at fixed longitudes, with its states there as further variables.

Where a small error early on moves a far apoapsis, single shots are linear only over tiny steps. Segments stay so.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotraj.control.layout import COSTATES, ELEMENTS, ROWS, Var, Y
from lotraj.control.shooting import Shooting
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Equations, Point

SEGMENTS = 16


class Waypoints(NamedTuple):
    """The states and costates at the cuts. They suit other variables too, as the time counts in durations, and
    ψ_spent from its initial value."""

    cuts: Array
    relative: Array

    @classmethod
    def of(cls, cuts: Array, states: Array, z: Array) -> "Waypoints":
        relative = states[:, : len(Y)].copy()
        relative[:, Y.CLOCK] /= np.exp(z[Var.LOG_DURATION])
        relative[:, Y.PSI_SPENT] -= z[Var.PSI_SPENT]
        return cls(cuts, relative)

    def states(self, z: Array) -> Array:
        states = self.relative.copy()
        states[:, Y.CLOCK] *= np.exp(z[Var.LOG_DURATION])
        states[:, Y.PSI_SPENT] += z[Var.PSI_SPENT]
        return states

    def scaled(self, factor: float) -> "Waypoints":
        relative = self.relative.copy()
        relative[:, COSTATES] *= factor
        return self._replace(relative=relative)


def places_to_cut(longitudes: Array, times: Array) -> NDArray[np.intp]:
    """Indices of inner samples, evenly apart in range and time together. The far parts take much time, but no range."""
    progress = ((longitudes - longitudes[0]) / (longitudes[-1] - longitudes[0]) + times / times[-1]) / 2
    return np.unique(np.searchsorted(progress, np.arange(1, SEGMENTS) / SEGMENTS).clip(1, len(times) - 2))


def segmented(single: Equations, shooting: Shooting, cuts: Array, states: Array, size: float) -> Equations:
    """The equations of single shots, and those that close the gaps. `size` is that of the changes in the elements."""
    scales = np.ones_like(states)
    scales[:, ELEMENTS], scales[:, Y.CLOCK], scales[:, Y.SPENT] = size, states[-1, Y.CLOCK], size
    scales[:, COSTATES] /= np.sqrt(states[:, [Y.P]])
    scales[:, Y.P] *= states[:, Y.P]
    scales[:, Y.PSI_P] /= states[:, Y.P]
    scales[:, Y.PSI_L] /= 1 + np.ptp(cuts) / 3 / len(cuts)
    scales = scales.ravel()

    basis = np.pad(single.basis, (0, len(scales)))
    basis[-len(scales) :, -len(scales) :] = np.diag(scales * np.sqrt(len(cuts)))
    gaps = ROWS + shooting.model.terms.size - len(Y) + np.arange(len(scales))
    weights, tolerance = np.append(single.weights, 1 / scales), np.append(single.tolerance, 1e-7 * scales)
    return Equations(_Segments(shooting, cuts), basis, [*single.rows, *gaps.tolist()], weights, tolerance)


class _Segments:
    """The states and costates at each cut follow the variables of a shot, and the gaps there follow its rows.

    States that a model adds must be plain integrals, as those of the floor and the failures are.
    """

    def __init__(self, shooting: Shooting, cuts: Array) -> None:
        self.shooting, self.cuts = shooting, cuts

    def __call__(self, variables: Array, all_directions: Array) -> Point:
        count, first = len(Y), len(variables) - len(Y) * len(self.cuts)
        z, directions = variables[:first], all_directions[:first]
        launch = self.shooting.launch(z)
        moved = launch.jacobian @ directions
        starts = np.column_stack([variables, all_directions])[first:].reshape(len(self.cuts), count, -1)

        ends, switches = [], 0
        for k, span in enumerate(pairwise([launch.span[0], *self.cuts, launch.span[1]])):
            y, own = launch.y.copy(), moved.copy()
            if k:
                y[:count], own[:count], own[-4] = starts[k - 1, :, 0], starts[k - 1, :, 1:], 0.0
                y[count:], own[count : len(y)] = 0.0, 0.0
            own[-3] *= k == len(self.cuts)
            arrival = self.shooting.flight(launch._replace(y=y, span=span), own)
            ends.append(np.column_stack([arrival.y, arrival.derivatives]))
            switches += arrival.switches

        flown = np.array(ends)
        final = np.vstack([flown[-1, :count], flown[:, count:].sum(axis=0)])
        arrival = arrival._replace(y=final[:, 0], derivatives=final[:, 1:])
        point = self.shooting.close(z, directions, launch, moved, arrival)
        gaps = (flown[:-1, :count] - starts).reshape(-1, final.shape[1])
        return Point(variables, np.append(point.values, gaps[:, 0]), np.vstack([point.jacobian, gaps[:, 1:]]), switches)
