"""The direct method, as a guess for the shooting where averaging is no guide.

A large turn of the plane is cheapest far out, where a few revolutions take most of the time. Shots from the averaged
costates then stray too far for Newton's method, but a nonlinear program goes downhill from a rough sketch.
"""

import itertools
import logging
import math

from lotraj.control.layout import Law, Var
from lotraj.problems.indirect.attempts import successes
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.nodes.bridge import bridged
from lotraj.problems.transfer.nodes.flight import Flight, sketch
from lotraj.problems.transfer.nodes.program import optimised, refined
from lotraj.problems.transfer.setup import TURN

log = logging.getLogger("lotraj")

RIVALS_NODES, PLAIN_RIVALS_NODES, MOST_NODES_TRIED = 1000, 300, 4000
"""The nodes after which no more sketches are tried: as rivals, as rivals without a guide, and at all."""
CLOSE = 0.01
"""Optima whose costs are nearer than this may rank otherwise once their controls are exact."""


def by_nodes(families: list[Extremal], coast: Extremal, law: Law, minimised: Var) -> list[Extremal]:
    """Full two-body extremals, cheapest first, from the paths of averaged ones, or from a coast's ends alone."""
    found: list[Flight] = []
    monitor, tried = coast.transfer.monitor, 0
    guided = [(family, turns) for turns in (0, -1, 1) for family in families]
    for guide, turns in [*guided, *itertools.product([coast], (0, -1, 1))]:
        if found and tried > (PLAIN_RIVALS_NODES if guide is coast else RIVALS_NODES):
            if extremals := _best_bridged(found):
                return extremals
            found = []
        if tried > MOST_NODES_TRIED:
            break
        try:
            with monitor.stage("direct method"):
                sketched = sketch(guide, law, minimised, turns * TURN)
                tried += len(sketched.nodes)
                flight = optimised(sketched)
            log.debug("the direct method reached a cost of %.5f with %d nodes", flight.cost, len(flight.nodes))
            found += [flight] * all(abs(flight.cost - other.cost) > 1e-4 for other in found)
        except ArithmeticError as error:
            log.debug("the direct method stalled: %s", error)
    return _best_bridged(found)


def _best_bridged(flights: list[Flight]) -> list[Extremal]:
    extremals: list[Extremal] = []
    limit = math.inf
    for flight in sorted(flights, key=lambda flight: flight.cost):
        if flight.cost < limit and (bridge := successes(bridged, [flight]) or successes(_by_finer_nodes, [flight])):
            extremals, limit = extremals + bridge, min(limit, flight.cost + CLOSE)
    return sorted(extremals, key=lambda extremal: extremal.cost)


def _by_finer_nodes(flight: Flight) -> Extremal:
    with flight.problem.transfer.monitor.stage("direct method"):
        finer = refined(flight)
    return bridged(finer)
