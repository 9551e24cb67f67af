"""The stored result of a tour."""

import numpy as np

from lotraj.results.kinds import Checks
from lotraj.results.result import Result
from lotraj.results.tour.layout import Piece
from lotraj.results.tour.verification import verify

_COLUMNS = {
    "trajectory": "time_days x_km y_km z_km vx_km_s vy_km_s vz_km_s mass_kg e leg arc",
    "controls": "time_days thrust_n ux uy uz",
    "costates": "time_days",
}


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


CHECKS = Checks(verify, _COLUMNS, _steering_fault)
