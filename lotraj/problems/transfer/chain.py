"""The routes from a mission to its best extremal, and the order in which they are tried."""

from collections.abc import Callable, Hashable
from enum import Enum, auto
from functools import cached_property, partial

import numpy as np

from lotraj.control.layout import Law, Var
from lotraj.errors import NoSolutionError
from lotraj.mission.motion import check_dates
from lotraj.numerics.newton import Stalled
from lotraj.problems.indirect.attempts import cheapest, successes
from lotraj.problems.indirect.engine_stages import switched, without_bias, without_floor
from lotraj.problems.indirect.stages import staged
from lotraj.problems.transfer import direct
from lotraj.problems.transfer.averaged import AveragedChain, biased, distinct, with_exact_switches
from lotraj.problems.transfer.bounds import allowance, check_size
from lotraj.problems.transfer.extremal import Extremal
from lotraj.problems.transfer.finish import finished
from lotraj.problems.transfer.floor import roughly_trimmed, with_floor
from lotraj.problems.transfer.optima import best_optima
from lotraj.problems.transfer.perturb import realised
from lotraj.problems.transfer.phasing import delays_near, holding_range, trial_delays
from lotraj.problems.transfer.search import best_free_angles
from lotraj.problems.transfer.setup import TURN, Transfer
from lotraj.problems.transfer.tesserals import bounded_with_tesserals
from lotraj.problems.transfer.unaverage import unaveraged

AVERAGING_HELPS = 2.0
"""Revolutions from which the averaged extremal is tried as a guess."""
AVERAGING_SUFFICES = 8.0
"""Revolutions from which no other route is tried unless that one stalls."""
NODES_ARE_QUICK = 30.0
"""Revolutions from which the direct method is only a fallback."""

Route = Callable[[], list[Extremal]]


class Entry(Enum):
    """Where the forces enter the chain."""

    FIRST = auto()
    """At zero costates. It suits a flight that the forces change beyond recognition."""
    AVERAGED = auto()
    LAST = auto()
    """On the best two-body extremal of the full model."""


class Chain:
    def __init__(self, transfer: Transfer, entry: Entry, failed: set[Hashable] | None = None) -> None:
        """The chains of one solve share `failed`: the routes that led nowhere, and that each would repeat alike."""
        self.transfer, self.monitor, self.entry = transfer, transfer.monitor, entry
        self.failed = set() if failed is None else failed
        with self.monitor.allowance(2e6):
            self.averaged = AveragedChain(transfer, perturbed=entry is Entry.FIRST)

    def best(self) -> Extremal:
        """Without the tesseral harmonics, which only the winner of all chains gets."""
        if self.transfer.mission.solver.model != "averaged":
            return self._best_full()
        with self.monitor.allowance(2e6):
            self._require_averaged_time()
            if not (self.transfer.scene.forces or self.transfer.floor):
                return cheapest(self.guides[:1])
            alike = [family for family in self.guides if family.model.law is self.guides[0].model.law]
            return cheapest(successes(lambda family: best_free_angles(realised(family)), alike))

    @cached_property
    def guides(self) -> list[Extremal]:
        """The averaged families of the mission's functional, best first. `realised` adds what they lack.

        For the least fuel, each has exact switches where they can be had, and behind them stand the smoothed ones.
        """
        with self.monitor.allowance(2e6):
            if self.transfer.mission.functional == "time":
                return self.averaged.least_time()
            if self.transfer.power or self.transfer.mission.functional == "thrust":
                return self.averaged.families
            smoothed = self.averaged.least_fuel()
            if self.transfer.mission.eclipses:
                return smoothed
            exact = successes(staged("averaged exact switches", with_exact_switches), smoothed[:3])
            return distinct(exact) + [family for family in smoothed if family.model.law is Law.SMOOTHED]

    def _best_full(self) -> Extremal:
        transfer = self.transfer
        if transfer.mission.functional == "time":
            return self._least_time()
        if transfer.power:
            return self._best_of(lambda: self.averaged.families, self._power_limited_optima)
        if transfer.mission.functional == "thrust":
            return self._best_of(
                lambda: self.averaged.families, lambda: successes(without_floor, self._always_on_optima())
            )
        return self._least_fuel()

    def _require_averaged_time(self) -> None:
        transfer, averaged = self.transfer, self.averaged
        if (
            transfer.thrust
            and transfer.duration
            and averaged.families
            and averaged.least_duration() >= transfer.duration
        ):
            fastest = finished(cheapest(successes(realised, averaged.least_time())), transfer.mission.solver.tolerance)
            if fastest.duration >= transfer.duration:
                raise self._too_short(fastest)

    def _least_time(self) -> Extremal:
        def without_averaging(stretch: float = 1.0) -> list[Extremal]:
            duration = families[0].duration if families else self.transfer.rough_duration()
            # A strong engine is held back by the distance to cover rather than by the Δv.
            optima = self._power_limited_optima(stretch * max(duration, 2 * np.sqrt(duration)))
            return successes(staged("full least time", direct.at_true_thrust), successes(direct.always_on, optima))

        families = self.averaged.least_time() if self.transfer.duration else self.guides
        if families:
            check_dates(self.transfer.mission, 0.9 * families[0].duration * self.transfer.units.time_days)
        is_short = (families[0].angular_range if families else self.transfer.rough_duration()) < TURN * AVERAGING_HELPS
        others = [partial(without_averaging, stretch) for stretch in (2.5, 6.0, 0.4)] if is_short else []
        return self._best_of(lambda: families, without_averaging, *others, least_time=True)

    def _least_fuel(self) -> Extremal:
        transfer, fastest = self.transfer, None
        averaged_least = self.averaged.least_duration() if self.averaged.families else 0.0
        if averaged_least > transfer.duration and self._likely_range(averaged_least) > TURN * AVERAGING_SUFFICES:
            fastest = self._fastest_in_time()

        def from_least_thrust() -> list[Extremal]:
            return successes(direct.with_switches, best_optima(self._from_averaged(self.averaged.families)))

        def without_averaging() -> list[Extremal]:
            return successes(direct.with_switches, self._always_on_optima())

        def with_bias() -> list[Extremal]:
            smoothed = [family for family in self.guides if family.model.law is Law.SMOOTHED][:1]
            full = self._from_averaged(successes(lambda family: switched(biased(family)), smoothed))
            return successes(staged("full tie-break", lambda e: without_bias(e.improved(1e-6))), full)

        try:
            return self._best_of(lambda: self.guides, without_averaging, from_least_thrust, with_bias)
        except ArithmeticError:
            fastest = fastest or self._fastest_in_time()
        slower = fastest.but(minimised=Var.LOG_THRUST)
        with self.monitor.allowance(allowance(fastest.revolutions)):
            for duration in np.geomspace(fastest.duration, transfer.duration, 6)[1:]:
                slower = staged("full least thrust", partial(direct.stretched, duration=duration))(slower)
            return cheapest(best_optima([direct.with_switches(slower)]))

    def _fastest_in_time(self) -> Extremal:
        fastest = self._least_time()
        if fastest.duration > self.transfer.duration:
            raise self._too_short(bounded_with_tesserals(fastest))
        return fastest

    def _best_of(
        self, guides: Route, without_averaging: Route, *fallbacks: Route, least_time: bool = False
    ) -> Extremal:
        families = guides() if least_time else self.averaged.families
        duration = families[0].duration if families else self.transfer.rough_duration()
        revolutions = (self.transfer.fixed_range or self._likely_range(duration)) / TURN
        check_size(self.transfer, revolutions)
        by_nodes: Route = partial(self._by_nodes, families, least_time)

        def from_averaged() -> list[Extremal]:
            return self._from_averaged(guides()) if revolutions > AVERAGING_HELPS else []

        # A flight that climbs far out strays from its averaged guide, and there the direct method does better.
        strays = revolutions < NODES_ARE_QUICK and families and families[0].is_lofted()
        is_fallback = self.entry is not Entry.FIRST and not self.transfer.is_ruled_by_forces
        early, late = ([by_nodes], []) if strays else ([], [by_nodes] * is_fallback)
        if revolutions < AVERAGING_SUFFICES:
            groups = [[from_averaged, without_averaging, *early], *([route] for route in (*late, *fallbacks))]
        else:
            # The route without averaging is slow and seldom helps there, so the other chains go first.
            last = [without_averaging] * (self.entry is Entry.LAST)
            groups = [[route] for route in (*early, from_averaged, *fallbacks, *late, *last)]
        is_own = self.entry is Entry.FIRST and bool(self.transfer.mission.perturbations)
        shared = {by_nodes: ("nodes", least_time, is_own), without_averaging: ("zero", least_time, is_own)}
        for group in groups:
            found: list[Extremal] = []
            for route in (route for route in group if shared.get(route) not in self.failed):
                with self.monitor.allowance(allowance(revolutions)):
                    found += route()
            with self.monitor.allowance(allowance(revolutions)):
                if optima := best_optima(found):
                    return cheapest(optima)
            self.failed.update(shared[route] for route in group if route in shared)
        raise Stalled("no guess converged")

    def _by_nodes(self, families: list[Extremal], least_time: bool) -> list[Extremal]:
        from lotraj.problems.transfer.nodes import by_nodes  # It needs CasADi, which is slow to import.

        transfer = self.transfer
        is_fuel = transfer.mission.functional == "fuel" and not least_time
        law = Law.POWER_LIMITED if transfer.power else Law.SMOOTHED if is_fuel else Law.ALWAYS_ON
        return by_nodes(families[:2], self.averaged.coast, law, Var.LOG_DURATION if least_time else Var.LOG_THRUST)

    def _from_averaged(self, families: list[Extremal]) -> list[Extremal]:
        """The full extremals of the best family that converges, and of those that are nearly as cheap."""
        found: list[Extremal] = []
        leader = None
        for family in families:
            if leader and (
                family.model.law is not leader.model.law or family.cost > leader.cost + 0.5 / leader.revolutions
            ):
                break
            guesses = [family]
            if (fixed := self.transfer.fixed_range) and abs(fixed - family.angular_range) > TURN:
                guesses = (
                    successes(staged("averaged fixed range", lambda f: holding_range(f, fixed)), guesses) or guesses
                )
            guesses = successes(with_floor if self.entry is Entry.LAST else realised, guesses)
            if family.revolutions > AVERAGING_SUFFICES:
                guesses = successes(roughly_trimmed, guesses)
            if full := successes(self._unaveraged, guesses):
                # The floor only adds to the cost, so a family that is dearer without it need not be tried.
                rival = guesses[0] if guesses[0].model.terms.floor and not guesses[0].model.forces else family
                found, leader = found + full, min(rival, leader or rival, key=lambda extremal: extremal.cost)
        return found

    def _unaveraged(self, family: Extremal) -> Extremal:
        model = family.model
        key = (model.law, model.forces is None, model.terms, round(family.cost, 4), round(family.revolutions, 1))
        if key in self.failed:
            raise Stalled("another chain has tried this averaged extremal")
        try:
            return unaveraged(family)
        except ArithmeticError:
            self.failed.add(key)
            raise

    def _power_limited_optima(self, trial_duration: float | None = None) -> list[Extremal]:
        duration, free_time = trial_duration or self.transfer.duration, trial_duration is not None
        likely = self._likely_range(duration)
        delays = trial_delays(self.transfer, averaged=False)
        if self.averaged.families and likely > TURN * AVERAGING_HELPS:
            delays = delays_near(self.transfer, self.averaged.families[0].z[Var.DELAY])
        return direct.power_limited_optima(
            self.transfer, duration, likely, delays, free_time, self.entry is Entry.FIRST
        )

    def _always_on_optima(self) -> list[Extremal]:
        return successes(direct.always_on, self._power_limited_optima())

    def _likely_range(self, duration: float) -> float:
        """The solver's unit of time is about a radian of motion between the two orbits."""
        families = self.averaged.families
        return duration * (families[0].angular_range / families[0].duration if families else 1.0)

    def _too_short(self, fastest: Extremal) -> NoSolutionError:
        mission, least_days = self.transfer.mission, fastest.duration * self.transfer.units.time_days
        return NoSolutionError(
            f"infeasible: a duration of {mission.duration_days:g} days is too short for this engine. The fastest "
            f"transfer takes {least_days:.7g} days. Allow more time than that, or raise the thrust.",
            "infeasible",
            {"least_duration_days": least_days},
        )
