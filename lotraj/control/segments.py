"""Multiple shooting: the flight cut at fixed longitudes, with its states there as further variables."""

from itertools import pairwise

import numpy as np

from lotraj.control.layout import Y
from lotraj.control.shooting import Shooting
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Point


class Segments:
    """The states and costates at each cut follow the variables of a shot, and the gaps there follow its rows.

    States that a model adds must be plain integrals, as those of the floor are.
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
