"""The course of a transfer or a rendezvous: its steering flown again, and tied to the rows of its table."""

import numpy as np
from numpy.typing import NDArray

from lotraj.astro.bodies import BODIES, DAY_S, Body
from lotraj.astro.elements import Array
from lotraj.errors import InputError
from lotraj.mission import Mission, from_document
from lotraj.results.export.course import Course
from lotraj.results.result import Result
from lotraj.results.steering import Piece, switch_places
from lotraj.results.transfer.flight import flight_of

_STATE = ("time_days", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")


def course(result: Result) -> Course:
    summary, pieces = result.summary, result.steering
    mission = from_document(summary["mission"], "summary.json")
    assert isinstance(mission, Mission)
    if summary["model"] == "averaged":
        raise InputError("an averaged result has mean elements, but no positions. Solve with solver.model: full.")
    if not len(pieces):
        raise InputError("the transfer takes no time, so there is no ephemeris to export.")
    rows, row_places = np.column_stack([result.trajectory[name] for name in _STATE]), result.trajectory["revolution"]

    def states(_arcs: NDArray[np.int64], places: Array) -> tuple[Array, Array, Array]:
        both, index = np.unique(np.concatenate([row_places, places]), return_inverse=True)
        flown = flight_of(result, mission, both)
        at_rows, wanted = np.split(
            np.column_stack([flown.time_days, flown.position_km, flown.velocity_km_s])[index], [len(rows)]
        )
        # Over many revolutions the two drift apart by metres, and the table is the solution.
        wanted += np.column_stack([np.interp(places, row_places, drift) for drift in (rows - at_rows).T])
        return wanted[:, 0] * DAY_S, wanted[:, 1:4], wanted[:, 4:]

    switches = switch_places(pieces, mission.engine.model == "stepped")
    breaks = np.concatenate([pieces[:1, Piece.START], switches, pieces[-1:, Piece.END]])
    delay_s = summary.get("departure_delay_days", 0.0) * DAY_S
    return Course(_name_of(mission.central_body), mission.frame, mission.epoch, delay_s, breaks, 1 / 32, states)


def _name_of(body: Body) -> str | None:
    """Published problems give the Sun or the Earth by a μ of their own, which differs in its last digits."""
    alike = (name for name, known in BODIES.items() if abs(body.mu_km3_s2 / known.mu_km3_s2 - 1) < 1e-5)
    return body.name or next(alike, None)
