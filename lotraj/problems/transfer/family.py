"""The follower of transfers and rendezvous.

With many revolutions the best extremal hops from one local optimum to the next as a number changes, and only the
averaged extremals form smooth curves. So those are followed, as guides, and at each mission the full model is solved
and searched from the best of them. Without such guides the extremals of the full model are followed themselves,
and a fresh solve competes with them wherever the range is free.
"""

import logging
from dataclasses import replace

import numpy as np

from lotraj.errors import NoSolutionError
from lotraj.mission import Mission
from lotraj.numerics.newton import Stalled
from lotraj.problems.following import Event, Member, Rival, Step
from lotraj.problems.indirect.stages import reported_cost
from lotraj.problems.transfer import solve_transfer
from lotraj.problems.transfer.bounds import allowance
from lotraj.problems.transfer.coast import empty_transfer
from lotraj.problems.transfer.curves import Curve, Trail, distance, joined, log_cost, merged
from lotraj.problems.transfer.folds import Journey
from lotraj.problems.transfer.members import best_of, direct_finds, guides, has_many_optima, member_result, settled
from lotraj.problems.transfer.passage import Passage
from lotraj.problems.transfer.setup import Transfer
from lotraj.problems.verified import FailedVerificationError

log = logging.getLogger("lotraj")

SCOUT_AFTER = 0.2
"""The drift after which other curves are looked for. A curve is born dearer than the best, and takes long to win."""
MOST_CURVES = 4
HOPELESS = 0.02
"""How much dearer a rival may be, in the logarithm of the cost, and still be followed when no one asks for rivals."""


def can_follow(mission: Mission) -> bool:
    """The other engines, a reliability and constraints have stages of their own, which a curve would skip."""
    is_constrained = mission.eclipses or mission.min_altitude_km is not None or mission.reliability is not None
    is_constrained |= bool(mission.initial_orbit.ranges or mission.target_orbit.ranges)
    has_plant = mission.engine.specific_mass_kg_kw is not None
    return mission.engine.model in ("constant-thrust", "power-limited") and not (is_constrained or has_plant)


def follow(step: Step) -> Member:
    with np.errstate(all="ignore"):
        transfer, ends = Transfer(step.mission, step.monitor), dict[str, Event]()
        try:
            if not empty_transfer(transfer):
                return _member(step, transfer, ends)
        except (ArithmeticError, FailedVerificationError) as error:
            log.debug("the family lost its way: %s", error)
        finally:
            step.events.extend(ends.values())
        if step.scout is False:
            raise NoSolutionError("the curve does not reach this mission")
        return Member(solve_transfer(step.mission, step.monitor), None)


def _member(step: Step, transfer: Transfer, ends: dict[str, Event]) -> Member:
    """`ends` gains the curves that are lost, but for those that are found again."""
    trail: Trail | None = step.trail if step.way else None
    curves, drift = _followed(step, trail, ends) if trail else ([], np.inf)
    guided, labels = (trail.guided, trail.labels) if trail else (True, frozenset[str]())
    always_scouts = any(has_many_optima(curve.extremal) for curve in curves)
    if step.scout or (step.scout is None and (always_scouts or drift > SCOUT_AFTER)):
        found = guides(transfer, exact=step.survey) if guided else []
        if not found:
            curves, guided = [] if guided else curves, False
            found = direct_finds(transfer, required=not curves)
        lost = list(ends)
        curves, drift = joined(curves, found, lost, labels), 0.0
        for label in ends.keys() - lost:
            del ends[label]
    curves = merged(curves, twins=guided and step.mission.solver.model == "full")[:MOST_CURVES]
    if not curves:
        raise Stalled("no curve is left")
    if not step.survey:
        curves = [curve for curve in curves if log_cost(curve.extremal) < log_cost(curves[0].extremal) + HOPELESS]

    (winner, best), *others = best_of(curves)
    curves = [winner, *(curve for curve, _ in others)]
    labels |= {curve.label for curve in curves}
    # A new curve is worth full solves at the earlier missions only if it may beat what was found there.
    new = [c for c in curves if c.is_new and (best.model.averaged or (c is winner and not has_many_optima(c.extremal)))]
    return Member(
        member_result(best),
        Trail(tuple(curve.packed() for curve in curves), guided, drift, labels),
        winner.label,
        tuple(Rival(c.label, reported_cost(e), "averaged" if e.model.averaged else "full") for c, e in others),
        Trail(tuple(curve.packed() for curve in new), guided, 0.0, labels) if new and step.survey else None,
    )


def _followed(step: Step, trail: Trail, ends: dict[str, Event]) -> tuple[list[Curve], float]:
    """The curves that arrive, and the drift, which is endless after any event."""
    assert step.way
    curves, drift = [], trail.drift
    for index, curve in enumerate(trail.curves):
        try:
            passage = Passage(curve.extremal, curve.frame, step.way, step.monitor)
            with step.monitor.allowance(allowance(passage.first.revolutions) / 3):
                with step.monitor.stage("continuation") as stage:
                    journey = Journey(passage, careful=step.survey)
                    for kind, fraction in journey.events() if step.survey else ():
                        if kind == "end":
                            ends[curve.label] = Event(kind, fraction, curve.label)
                        else:
                            step.events.append(Event(kind, fraction, curve.label))
                    if journey.arrival is None:
                        raise Stalled("the curve ends on the way")
                    stage.cost = min(stage.cost or np.inf, reported_cost(journey.arrival))
                curves.append(replace(curve, extremal=settled(journey.arrival)))
        except ArithmeticError as error:
            log.debug("the curve %s is lost: %s", curve.label, error)
            drift = np.inf
        else:
            drift += np.inf if journey.is_eventful else 0.0 if index else distance(passage.first, journey.arrival)
    return curves, drift
