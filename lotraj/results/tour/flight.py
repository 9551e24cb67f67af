"""Flies a stored tour. Each leg starts at its body, with the stored v∞ and with the mass that the leg before left."""

from dataclasses import dataclass

import numpy as np

from lotraj.astro.bodies import AU_KM, DAY_S
from lotraj.astro.timescales import parse_date
from lotraj.mission.tour.model import TourMission
from lotraj.numerics.fields import Array, Field
from lotraj.numerics.library import load_library
from lotraj.numerics.ode import Accuracy, Path, System, trace
from lotraj.results.result import Result
from lotraj.results.tour.layout import DELTA_V, MASS, POSITION, STATES, VELOCITY, Piece

TOLERANCE = 1e-13


@dataclass(frozen=True)
class Flown:
    """`arcs` holds a path in days since launch for each arc, and `arrivals` the state at the end of each leg."""

    launch: float
    arcs: list[Path]
    arrivals: Array

    def states(self, arcs: np.ndarray, days: Array) -> Array:
        states = np.empty((len(days), STATES))
        for arc in np.unique(arcs):
            states[arcs == arc] = self.arcs[arc](days[arcs == arc])
        return states


def fly(mission: TourMission, result: Result) -> Flown:
    """Raises IntegrationError."""
    summary, pieces = result.summary, result.steering
    system = System(Field(load_library("lotraj.results.tour.kernels").address("tour")))
    launch, y, arcs, arrivals = parse_date(summary["departure_utc"]), np.zeros(STATES), [], []
    y[MASS] = summary["launch_mass_kg"]
    sizes = np.array([AU_KM] * 3 + [30.0] * 3 + [y[MASS], 1.0, 1.0])
    for number, (engine, leg) in enumerate(zip(mission.engines, summary["legs"], strict=True)):
        own, exhaust = pieces[pieces[:, Piece.LEG] == number], engine.exhaust_velocity_km_s or np.inf
        y[POSITION], y[VELOCITY] = mission.body_state(number, launch + own[0, Piece.START] * DAY_S)
        y[VELOCITY] += leg["v_infinity_out_km_s"]
        y[MASS] -= mission.stops[number].drop_mass_kg
        thrust = leg["thrust_n"] if engine.model == "constant-thrust" else 0.0
        engine_row = [thrust, thrust / (1000 * exhaust), leg["lightness"] if engine.model == "sail" else 0.0]
        for arc in (own[own[:, Piece.ARC] == each] for each in np.unique(own[:, Piece.ARC])):
            impulse = arc[0, Piece.IMPULSE_X :]
            y[VELOCITY] += impulse
            y[MASS] *= np.exp(-np.linalg.norm(impulse) / exhaust)
            y[DELTA_V] += np.linalg.norm(impulse)
            breaks = np.append(arc[:, Piece.START], arc[-1, Piece.END])
            table = np.hstack([arc[:, [Piece.THROTTLE]] * engine_row, arc[:, Piece.RADIAL : Piece.NORMAL + 1]])
            accuracy = Accuracy(TOLERANCE, TOLERANCE * sizes, np.inf, 20_000 + 20 * len(arc))
            arcs.append(
                trace(system, breaks, y, table, accuracy) if np.ptp(breaks) > 1e-9 else Path.at_rest(breaks[0], y)
            )
            y = arcs[-1](breaks[-1:])[0]
        arrivals.append(y.copy())
    return Flown(launch, arcs, np.array(arrivals))
