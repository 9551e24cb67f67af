"""The routes from a flight that ignores its failures to one that keeps to their budget, and the order of trying them.

Over many revolutions the arcs are first shaped in the averaged model. There they grow smoothly, while in the full one
each is born by itself, and the best angular range moves away meanwhile.
"""

import contextlib
import logging
from collections.abc import Callable
from functools import partial
from typing import Generic

import numpy as np

from lotraj.control.layout import Law, Var
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.aids import Aids
from lotraj.problems.indirect.engine_stages import smoothing_for, switched, without_bias
from lotraj.problems.indirect.extremal import E
from lotraj.problems.indirect.pricing import FEW_STALLS, MANY_STALLS, Unreached, entered, failures, held, walked
from lotraj.problems.indirect.slowing import slowed
from lotraj.problems.indirect.throttling import biased, evenly_interrupted, spread, throttled_back

log = logging.getLogger("lotraj")

SMOOTH, BIAS = 0.2, 0.2
WIDTHS = (0.02, 4e-3, 8e-4, 1.5e-4, 3e-5)
SMOOTH_NODES = 64
MOST_WHILE_SMOOTH = 0.9
"""The greatest share of the failures at which the switches are made exact. Beyond it the coasts are too short."""
EASINGS = 4
FAINT_BIAS = 1e-5
TIE = 0.02
"""An engine whose switching function varies by less along the free flight may run anywhere."""

Route = Callable[[E], E]


def budgeted(free: E, aids: Aids[E], preferred: tuple[Route[E], ...] = ()) -> E:
    """Raises Unreached if every route stalls."""
    least, free = failures(free), aids.steadied(free)
    for route in (*preferred, *_Routes(aids).suiting(free)):
        try:
            with aids.allowance(free):
                return route(free)
        except ArithmeticError as error:
            log.debug("%s stalled: %s", route.__name__, error)
            least = min(least, error.least) if isinstance(error, Unreached) else least
    raise Unreached(least)


class _Routes(Generic[E]):
    def __init__(self, aids: Aids[E]) -> None:
        self.aids = aids

    def suiting(self, free: E) -> list[Route[E]]:
        terms, law, mission = free.model.terms, free.model.law, free.problem.propelled
        is_long = self.aids.averaging_helps(free)
        if free.is_least_time:
            return [self.exactly] * (not is_long) + [self.by_duration, self.patiently]
        if terms.levels and not terms.coast:  # Levels that were found without their coast tell nothing of the engine.
            return [] if mission.engine.coast else [self.exactly]
        if law is Law.POWER_LIMITED and terms.throttles:
            return [self.on_average(self.exactly)] * is_long + [self.by_guess, self.patiently]

        smooth: list[Route[E]] = [self.by_smoothing]
        routes: list[Route[E]] = [self.exactly, *smooth]
        if is_long and not terms.levels:
            smooth.insert(0, self.on_average(self.by_smoothing))
            # Only the least fuel has arcs to start from, and the averaged shadow needs them smoothed.
            has_arcs = law is Law.SWITCHED and not terms.eclipses
            routes = [self.on_average(self.exactly), self.exactly, *smooth] if has_arcs else smooth
        with_bias = [self.with_bias(route) for route in smooth]
        if law is not Law.POWER_LIMITED or spread(free) > TIE:
            return [*routes, *with_bias, self.patiently]
        if terms.has_constant_rates:
            return [self.by_tie, *with_bias]
        return [*with_bias, self.patiently] if terms.motion == "orbit" else [*routes, *with_bias]

    def on_average(self, route: Route[E]) -> Route[E]:
        def averaging(free: E) -> E:
            guess = self.aids.averaged(free)
            with self.aids.allowance(guess):
                guide = route(guess)
            return walked(self.aids.full(guide))

        averaging.__name__ = f"{route.__name__} on average"
        return averaging

    def with_bias(self, route: Route[E]) -> Route[E]:
        def biasing(free: E) -> E:
            return walked(without_bias(route(biased(free, BIAS))))

        biasing.__name__ = f"{route.__name__} with a bias"
        return biasing

    def exactly(self, free: E, stalls: int = FEW_STALLS) -> E:
        start = free.but(holds_levels=False)
        return walked(entered(start.solved() if free.model.averaged or free.holds_levels else start), stalls=stalls)

    def patiently(self, free: E) -> E:
        walk = partial(self.exactly, free, MANY_STALLS)
        for _ in range(EASINGS):
            try:
                return walk()
            except Unreached as error:
                if not error.last.holds_reliability or (eased := self.aids.eased(error.last)) is error.last:
                    raise
                walk = partial(walked, eased)
        return walk()

    def by_smoothing(self, free: E) -> E:
        """Short arcs lie just under the peaks of the switching function, where exact switches allow only tiny steps.

        So the budget falls under a smoothing that narrows with it, until the switches can be made exact.
        """
        law = free.model.law
        width = SMOOTH if law is Law.POWER_LIMITED or not free.model.averaged else smoothing_for(free)
        soft = free.with_terms({Var.LOG_SMOOTHING: np.log(width)}, smooth=True).under(law, nodes=SMOOTH_NODES)
        soft = entered(soft.but(holds_levels=False).solved(yielding=True))
        soft = walked(soft if soft.holds_reliability else held(soft), 1.5 * SMOOTH, MOST_WHILE_SMOOTH)
        for narrower in [other for other in WIDTHS if other < width]:
            soft = soft.moved({Var.LOG_SMOOTHING: np.log(narrower)}, steps=200)
            soft = walked(soft, 3 * narrower, MOST_WHILE_SMOOTH, FEW_STALLS)
            with contextlib.suppress(Stalled):  # At the wrong range the flight needs tiny arcs, which are the hardest.
                is_short = not self.aids.averaging_helps(soft)
                soft = self.aids.search(soft) if is_short and narrower == WIDTHS[0] else soft.improved(1e-7)
            if free.model.averaged and free.model.terms.eclipses:
                return soft
            try:
                return walked(switched(soft, attempts=1), stalls=FEW_STALLS)
            except ArithmeticError as error:
                log.debug("the switches stalled at a width of %g: %s", narrower, error)
            soft = soft.under(law, nodes=min(2 * soft.model.nodes, 256))
        raise Stalled("the switches could not be made exact")

    def by_tie(self, free: E) -> E:
        # A bias that is fainter than the ripple of |A| no longer places the arcs.
        faint = {Var.BIAS: max(2 * spread(free), FAINT_BIAS)}
        return walked(walked(evenly_interrupted(free)).moved(faint, yielding=True))

    def by_guess(self, free: E) -> E:
        return walked(throttled_back(free))

    def by_duration(self, free: E) -> E:
        return slowed(free, self.aids)
