"""The course of a tour: its steering flown again, and tied to the rows of its table."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array
from lotraj.mission import from_document
from lotraj.results.export.course import Course
from lotraj.results.result import Result, Table
from lotraj.results.tour.flight import Flown, fly
from lotraj.results.tour.layout import POSITION, VELOCITY, Piece

SHORTEST_DAYS = 1e-6
_STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")


def course(result: Result) -> Course:
    mission = from_document(result.summary["mission"], "summary.json")
    flown, pieces = fly(mission, result), result.steering
    pieces = pieces[pieces[:, Piece.END] - pieces[:, Piece.START] > SHORTEST_DAYS]
    # A coast is smooth across its pieces.
    pieces = pieces[(pieces[:, Piece.THROTTLE] > 0) | (np.diff(pieces[:, Piece.ARC], prepend=-1) != 0)]
    arc_of = pieces[:, Piece.ARC].astype(int)
    drifts = {arc: _drift(flown, result.trajectory, arc) for arc in set(arc_of.tolist())}

    def states(numbers: NDArray[np.int64], days: Array) -> tuple[Array, Array, Array]:
        arcs = arc_of[numbers]
        found = flown.states(arcs, days)
        for arc, drift in drifts.items():
            found[arcs == arc, POSITION] += drift(days[arcs == arc])
            found[arcs == arc, VELOCITY] += drift(days[arcs == arc], 1) / DAY_S
        return days * DAY_S, found[:, POSITION], found[:, VELOCITY]

    epoch = flown.launch if mission.epoch is None else mission.epoch
    breaks = np.append(pieces[:, Piece.START], result.steering[-1, Piece.END])
    return Course("sun", mission.frame, epoch, flown.launch - epoch, breaks, 5.0, states)


def _drift(flown: Flown, table: Table, arc: int) -> CubicHermiteSpline:
    """The table's position less the flight's, by the day. Over years the two drift apart by kilometres."""
    rows = np.flatnonzero(table["arc"] == arc)
    rows = rows[np.diff(table["time_days"][rows], prepend=-np.inf) > SHORTEST_DAYS]
    days = table["time_days"][rows]
    gap = np.column_stack([table[name][rows] for name in _STATE]) - flown.arcs[arc](days)[:, : len(_STATE)]
    return CubicHermiteSpline(days, gap[:, POSITION], gap[:, VELOCITY] * DAY_S)
