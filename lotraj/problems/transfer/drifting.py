"""The route for an engine far weaker than the forces: from the coast that comes nearest to the target.

The target is then in reach only briefly, and the ripple of the elements within a revolution may outweigh all that
the engine does. So the coast is flown in the full model, under every force, from several places of departure.
"""

import contextlib
import logging
from functools import partial

import numpy as np

from lotraj.astro.elements import mean_anomaly, true_anomaly
from lotraj.control.layout import ELEMENTS, Law, Var, Y
from lotraj.control.models import Model
from lotraj.numerics.fields import Array
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import cheapest, first_success, successes
from lotraj.problems.indirect.engine_stages import power_limited, with_unit_primer, without_floor
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer import direct
from lotraj.problems.transfer.bounds import allowance, check_size
from lotraj.problems.transfer.estimates import SHAPING, TILTING
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.optima import best_optima
from lotraj.problems.transfer.perturb import realised
from lotraj.problems.transfer.phases import nearest_turn
from lotraj.problems.transfer.setup import TURN, Transfer

log = logging.getLogger("lotraj")

DEPARTURES, SAMPLES_A_TURN = 6, 36
FIRST_TURNS, MOST_TURNS = 40, 4000
HOPELESS = 3.0
"""The Δv that a coast lacks, over the engine's, from which no flight near that coast is tried."""
CALIBRATIONS, CLOSE = 4, 0.03

CHANCE = np.dtype([("start", float), ("end", float), ("time", float), ("push", float)])
"""A place on a coast, and the acceleration that would have taken it to the target by then, roughly."""


def may_coast(transfer: Transfer) -> bool:
    """Whether the mission has two fixed ends, between which the full model flies under perturbations."""
    mission, is_loose = transfer.mission, transfer.start.free or transfer.target.free or transfer.moving
    return bool(mission.perturbations and mission.solver.model == "full" and not (is_loose or transfer.turns_are_given))


def along_coast(transfer: Transfer) -> Extremal:
    coast = Extremal(transfer, Model(Law.POWER_LIMITED), transfer.variables()).perturbed(transfer.scene.has_tesserals)
    duration = transfer.duration or TURN * FIRST_TURNS
    push = transfer.thrust or transfer.rough_delta_v() / duration
    coast = coast.but({Var.PSI_SPENT: -1.0, Var.LOG_DURATION: np.log(duration), Var.LOG_THRUST: np.log(push + 1e-12)})
    check_size(transfer, duration / TURN)
    with transfer.monitor.stage("coast"):
        chances = _chances_on_time(coast) if transfer.duration else _chances(coast)
    steps = allowance(chances["time"].max() / TURN)
    with transfer.monitor.allowance(steps):
        found = first_success(partial(_on_time, coast), chances[:3]) if transfer.duration else _soonest(coast, chances)
    with transfer.monitor.allowance(steps):
        return cheapest(best_optima([found]))


def _on_time(coast: Extremal, chance: Array) -> Extremal:
    power = _power_limited(coast, chance)
    if coast.transfer.power:
        return power
    always_on = direct.always_on(power)
    return (
        without_floor(always_on) if coast.transfer.mission.functional == "thrust" else direct.with_switches(always_on)
    )


def _soonest(coast: Extremal, chances: Array) -> Extremal:
    """Each least thrust that is solved tells by how much the estimates of the other chances are off."""
    thrust, factor = coast.transfer.thrust, 1.0
    found: dict[int, list[Extremal]] = {}
    for _ in range(CALIBRATIONS):
        within = np.flatnonzero(factor * chances["push"] <= thrust)
        pick = int(within[0] if len(within) else np.argmin(chances["push"]))
        if pick in found or factor * chances["push"][pick] > HOPELESS * thrust:
            break
        found[pick] = successes(lambda c: realised(direct.always_on(_power_limited(coast, c))), [chances[pick]])
        factor = 1.01 * found[pick][0].thrust / chances["push"][pick] if found[pick] else 1.2 * factor
        if found[pick] and abs(np.log(found[pick][0].thrust / thrust)) < CLOSE:
            break
        log.debug("the chance after %.1f takes %.3g times its estimate", chances["time"][pick], factor)
    solved = [extremal for extremals in found.values() for extremal in extremals]
    solved.sort(key=lambda extremal: (max(extremal.thrust / thrust, 1.0), extremal.duration))
    return first_success(staged("full least time", _at_true_thrust), solved[:2])


def _at_true_thrust(extremal: Extremal) -> Extremal:
    """By the secant method in the duration, as slopes are unreliable in so narrow a valley.

    Each step starts from the last extremal that the engine can fly, once there is one.
    """
    goal, reach = np.log(extremal.transfer.thrust), min(0.2, 0.5 / extremal.angular_range)
    base, other = extremal, None
    for _ in range(25):
        if abs(extremal.cost - goal) < CLOSE:
            with contextlib.suppress(Stalled):
                fastest = extremal.but(minimised=Var.LOG_DURATION).moved({Var.LOG_THRUST: goal}, True, steps=5)
                return without_floor(fastest)
        excess = base.cost - goal
        slope = (other.cost - base.cost) / np.log(other.duration / base.duration) if other else 0.0
        change = np.copysign(min(abs(excess / slope) if slope < 0 else reach, reach), excess)
        try:
            extremal = _lengthened(base, change)
        except Stalled:
            extremal, reach = base, abs(change) / 4
            continue
        if extremal.cost < max(goal, base.cost):
            base, other, reach = extremal, base, min(4 * reach, 0.2)
        elif excess < 0:
            other, reach = extremal, 0.8 * abs(change)
        else:
            break
    raise Stalled("the thrust does not suffice near this coast")


def _lengthened(extremal: Extremal, change: float) -> Extremal:
    """By a change in the logarithm of the duration, with a free end moved as a coast would move it."""
    transfer, more = extremal.transfer, extremal.duration * np.expm1(change)
    goal = {Var.LOG_DURATION: extremal.z[Var.LOG_DURATION] + change}
    if not transfer.between_points:
        variable, sign = (Var.START_LONGITUDE, -1) if transfer.target.is_point else (Var.END_LONGITUDE, 1)
        y = extremal.shooting.launch(extremal.z).y if sign < 0 else extremal.shooting.arrival(extremal.z).y
        e_vector = complex(y[Y.EX], y[Y.EY])
        e, apsis = abs(e_vector), np.angle(e_vector)
        anomaly = extremal.z[variable] - apsis
        mean = nearest_turn(mean_anomaly(anomaly, e), anomaly) + sign * more * ((1 - e**2) / y[Y.P]) ** 1.5
        goal[variable] = apsis + float(true_anomaly("mean_anomaly", mean, e))
    guess = extremal.but(goal)
    return guess.solved(yielding=True, steps=6).improved(1e-4)


def _power_limited(coast: Extremal, chance: Array) -> Extremal:
    ends = {Var.START_LONGITUDE: chance["start"], Var.END_LONGITUDE: chance["end"]}
    guess = coast.but(ends | {Var.LOG_DURATION: np.log(chance["time"]), Var.LOG_THRUST: np.log(chance["push"])})
    return staged("full power-limited", lambda c: with_unit_primer(power_limited(c).improved(1e-4)))(guess)


def _chances(coast: Extremal) -> Array:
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


def _chances_on_time(coast: Extremal) -> Array:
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


def _best_of_turns(chances: Array) -> Array:
    turns = (chances["end"] - chances["end"][0] + 1e-9) // TURN
    order = np.lexsort((chances["push"], turns))
    return chances[order[np.unique(turns[order], return_index=True)[1]]]


def _flown(coast: Extremal, start: float, angular_range: float) -> Array:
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
