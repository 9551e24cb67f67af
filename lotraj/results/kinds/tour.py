"""The stored result of a tour."""

import numpy as np

from lotraj.astro.bodies import DAY_S
from lotraj.astro.elements import Array
from lotraj.mission import from_document
from lotraj.results.export.course import Course
from lotraj.results.kinds import Checks
from lotraj.results.result import Result
from lotraj.results.tour.flight import fly
from lotraj.results.tour.layout import POSITION, VELOCITY, Piece
from lotraj.results.tour.verification import verify

_COLUMNS = {
    "trajectory": "time_days x_km y_km z_km vx_km_s vy_km_s vz_km_s mass_kg e leg arc",
    "controls": "time_days thrust_n ux uy uz",
    "costates": "time_days",
}
SHORTEST_EXPORTED_DAYS = 1e-6


def _steering_fault(result: Result) -> str | None:
    pieces = result.steering
    if pieces.shape[1] != len(Piece) or not len(pieces):
        return "it is not a table of a tour's pieces"
    starts, ends, numbers = pieces[:, Piece.START], pieces[:, Piece.END], pieces[:, : Piece.ARC + 1]
    is_counted = not numbers[0].any() and np.isin(np.diff(numbers, axis=0), (0, 1)).all()
    if starts[0] or (starts > ends).any() or (starts[1:] != ends[:-1]).any() or not is_counted:
        return "its pieces do not follow each other"
    if numbers[-1, Piece.LEG] + 1 != len(result.summary["legs"]):
        return "its legs are not those of the summary"
    lengths, throttles = np.linalg.norm(pieces[:, Piece.RADIAL : Piece.NORMAL + 1], axis=1), pieces[:, Piece.THROTTLE]
    if (np.abs(lengths - 1) > 1e-9).any() or (throttles < 0).any() or (throttles > 1).any():
        return "a direction is not of unit length, or a throttle lies outside 0 to 1"
    return None


def course(result: Result) -> Course:
    mission = from_document(result.summary["mission"], "summary.json")
    flown, pieces = fly(mission, result), result.steering
    pieces = pieces[pieces[:, Piece.END] - pieces[:, Piece.START] > SHORTEST_EXPORTED_DAYS]
    # A coast is smooth across its pieces.
    pieces = pieces[(pieces[:, Piece.THROTTLE] > 0) | (np.diff(pieces[:, Piece.ARC], prepend=-1) != 0)]

    def states(numbers: np.ndarray, days: Array) -> tuple[Array, Array, Array]:
        found = flown.states(pieces[numbers, Piece.ARC].astype(int), days)
        return days * DAY_S, found[:, POSITION], found[:, VELOCITY]

    epoch = flown.launch if mission.epoch is None else mission.epoch
    breaks = np.append(pieces[:, Piece.START], result.steering[-1, Piece.END])
    return Course("sun", mission.frame, epoch, flown.launch - epoch, breaks, 5.0, states)


CHECKS = Checks(verify, _COLUMNS, _steering_fault)
