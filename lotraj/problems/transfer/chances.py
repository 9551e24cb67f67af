"""Where a coast under all forces passes near the target, from several places of departure."""

import numpy as np
from numpy.typing import NDArray

from lotraj.control.layout import ELEMENTS, Var, Y
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.transfer.estimates import SHAPING, TILTING
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.setup import TURN, Transfer

DEPARTURES, SAMPLES_A_TURN = 6, 36
FIRST_TURNS, MOST_TURNS = 40, 4000

CHANCE = np.dtype([("start", float), ("end", float), ("time", float), ("push", float)])
"""A place on a coast, and the acceleration that would have taken it to the target by then, roughly."""
Chances = NDArray[np.void]


def chances_by_turn(coast: Extremal) -> Chances:
    """The best one of each revolution, in the order of time, until well after the first that is within reach."""
    transfer, (first, *others) = coast.transfer, _departures(coast.transfer)
    longest = min(TURN * MOST_TURNS, 0.9 * transfer.scene.horizon)
    angular_range = min(TURN * FIRST_TURNS, longest)
    while True:
        chances = _best_of_turns(_flown(coast, first, angular_range))
        if chances["push"].min() < 0.7 * transfer.thrust or angular_range == longest:
            break
        angular_range = min(2.5 * angular_range, longest)
    enough = np.flatnonzero(chances["push"] <= max(0.7 * transfer.thrust, chances["push"].min()))[0]
    angular_range = min(1.1 * (chances["end"][enough] - first) + 2 * TURN, angular_range)
    chances = np.concatenate(
        [chances[chances["end"] <= first + angular_range]]
        + [_best_of_turns(_flown(coast, start, angular_range)) for start in others]
    )
    return np.sort(chances, order="time")


def chances_on_time(coast: Extremal) -> Chances:
    """One for each departure, the best first."""
    transfer, chances = coast.transfer, []
    for start in _departures(transfer):
        flown = _flown(coast, start, transfer.duration + TURN)
        while flown["time"][-1] < transfer.duration:
            flown = _flown(coast, start, 1.5 * (flown["end"][-1] - start))
        chances.append(flown[np.argmin(np.abs(flown["time"] - transfer.duration))])
    on_time = np.array(chances)
    on_time["push"] += 4 / 3 * np.abs(on_time["time"] - transfer.duration) / transfer.duration**2
    on_time["time"] = transfer.duration
    return np.sort(on_time, order="push")


def _departures(transfer: Transfer) -> Array:
    return transfer.start_longitude + TURN * np.arange(1 if transfer.start.is_point else DEPARTURES) / DEPARTURES


def _best_of_turns(chances: Chances) -> Chances:
    turns = (chances["end"] - chances["end"][0] + 1e-9) // TURN
    order = np.lexsort((chances["push"], turns))
    return chances[order[np.unique(turns[order], return_index=True)[1]]]


def _flown(coast: Extremal, start: float, angular_range: float) -> Chances:
    """Wherever the mission lets the coast end."""
    transfer = coast.transfer
    if transfer.target.is_point:
        ends = start + np.arange((transfer.end_longitude - start - 0.1) % TURN + 0.1, angular_range + TURN, TURN)
    else:
        ends = start + np.arange(1, SAMPLES_A_TURN * angular_range / TURN + 1) * TURN / SAMPLES_A_TURN
    guess = coast.but({Var.START_LONGITUDE: start, Var.END_LONGITUDE: start + 1e-9})
    miss = guess.shooting(guess.z, np.zeros((len(guess.z), 0))).values[ELEMENTS]
    launched = guess.shooting.launch(guess.z).y[ELEMENTS]
    target = np.append(launched[Y.P] * np.exp(-miss[Y.P]), (launched - miss)[Y.EX :])

    y = coast.shooting.path(guess.but({Var.END_LONGITUDE: ends[-1]}).z)(ends)
    chances = np.zeros(len(ends), CHANCE)
    chances["start"], chances["end"], chances["time"] = start, ends, y[:, Y.CLOCK]
    chances["push"] = _delta_v(y[:, ELEMENTS], target) / y[:, Y.CLOCK] + 1e-15
    if not np.isfinite(chances["push"]).all():
        raise Stalled("the coast leaves its orbit")
    return chances


def _delta_v(x: Array, target: Array) -> Array:
    """As `estimates.rough_delta_v`, from equinoctial elements."""
    speeds = [np.sqrt((1 - end[..., Y.EX] ** 2 - end[..., Y.EY] ** 2) / end[..., Y.P]) for end in (x, target)]
    gap = x - target
    tilt = 2 * np.hypot(gap[:, Y.IX], gap[:, Y.IY]) / (1 + target[Y.IX] ** 2 + target[Y.IY] ** 2)
    return np.linalg.norm(
        [speeds[0] - speeds[1], SHAPING * np.hypot(gap[:, Y.EX], gap[:, Y.EY]), TILTING * tilt], axis=0
    )
