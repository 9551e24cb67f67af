"""The direct method, as a guess for the shooting where averaging is no guide.

A large turn of the plane is cheapest far out, where a few revolutions take most of the time. Shots from the averaged
costates then stray too far for Newton's method, but a nonlinear program goes downhill from a rough sketch.
"""

import contextlib
import itertools
import logging

from lotraj.control.layout import Law, Var
from lotraj.problems.indirect.attempts import first_success
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.nodes.bridge import bridged
from lotraj.problems.transfer.nodes.flight import Flight, sketch
from lotraj.problems.transfer.nodes.program import optimised
from lotraj.problems.transfer.setup import TURN

log = logging.getLogger("lotraj")

RIVALS, RIVALS_NODES = 3, 300
"""Optima to compare, unless the sketches tried have so many nodes between them already."""
MOST_NODES_TRIED = 6000


def by_nodes(guides: list[Extremal], law: Law, minimised: Var) -> Extremal:
    """A full two-body extremal, from the paths of averaged ones, or from a coast's ends alone."""
    found: list[Flight] = []
    monitor, tried = guides[0].transfer.monitor, 0
    for turns, guide in itertools.product((0, -1, 1), guides):
        try:
            with monitor.stage("direct method"):
                sketched = sketch(guide, law, minimised, turns * TURN)
                tried += len(sketched.nodes)
                flight = optimised(sketched)
            log.debug("the direct method reached a cost of %.5f with %d nodes", flight.cost, len(flight.nodes))
            found += [flight] * all(abs(flight.cost - other.cost) > 1e-4 for other in found)
        except ArithmeticError as error:
            log.debug("the direct method stalled: %s", error)
        if found and (len(found) >= RIVALS or tried > RIVALS_NODES):
            with contextlib.suppress(ArithmeticError):
                return _first_bridged(found)
            found = []
        if tried > MOST_NODES_TRIED:
            break
    return _first_bridged(found)


def _first_bridged(flights: list[Flight]) -> Extremal:
    return first_success(bridged, sorted(flights, key=lambda flight: flight.cost))
