"""The route for an engine far weaker than the forces: from the coast that comes nearest to the target.

The target is then in reach only briefly, and the ripple of the elements within a revolution may outweigh all that
the engine does. So averaging is no guide, and all stages run in the full model under every force.
"""

import contextlib
import logging
from functools import partial

import numpy as np

from lotraj.astro.elements import mean_anomaly, true_anomaly
from lotraj.control.layout import Law, Var, Y
from lotraj.control.models import Model
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import cheapest, first_success, successes
from lotraj.problems.indirect.engine_stages import power_limited, with_unit_primer, without_floor
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer import direct
from lotraj.problems.transfer.bounds import allowance, check_size
from lotraj.problems.transfer.chances import FIRST_TURNS, Chances, chances_by_turn, chances_on_time
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.optima import best_optima
from lotraj.problems.transfer.perturb import realised
from lotraj.problems.transfer.phases import nearest_turn
from lotraj.problems.transfer.setup import TURN, Transfer

log = logging.getLogger("lotraj")

HOPELESS = 3.0
"""The Δv that a coast lacks, over the engine's, from which no flight near that coast is tried."""
CALIBRATIONS, CLOSE = 4, 0.03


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
        chances = chances_on_time(coast) if transfer.duration else chances_by_turn(coast)
    steps = allowance(chances["time"].max() / TURN)
    with transfer.monitor.allowance(steps):
        found = first_success(partial(_on_time, coast), chances[:3]) if transfer.duration else _soonest(coast, chances)
    with transfer.monitor.allowance(steps):
        return cheapest(best_optima([found]))


def _on_time(coast: Extremal, chance: np.void) -> Extremal:
    power = _power_limited(coast, chance)
    if coast.transfer.power:
        return power
    always_on = direct.always_on(power)
    return (
        without_floor(always_on) if coast.transfer.mission.functional == "thrust" else direct.with_switches(always_on)
    )


def _soonest(coast: Extremal, chances: Chances) -> Extremal:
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
        mean = nearest_turn(float(mean_anomaly(anomaly, e)), anomaly) + sign * more * ((1 - e**2) / y[Y.P]) ** 1.5
        goal[variable] = apsis + float(true_anomaly("mean_anomaly", mean, e))
    guess = extremal.but(goal)
    return guess.solved(yielding=True, steps=6).improved(1e-4)


def _power_limited(coast: Extremal, chance: np.void) -> Extremal:
    ends = {Var.START_LONGITUDE: chance["start"], Var.END_LONGITUDE: chance["end"]}
    guess = coast.but(ends | {Var.LOG_DURATION: np.log(chance["time"]), Var.LOG_THRUST: np.log(chance["push"])})
    return staged("full power-limited", lambda c: with_unit_primer(power_limited(c).improved(1e-4)))(guess)
