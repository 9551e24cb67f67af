"""The search of a tour: many cheap starts, then fewer and fewer of them with more and more care."""

from collections.abc import Sequence

import numpy as np

from lotraj.errors import NoSolutionError
from lotraj.problems.monitor import Monitor
from lotraj.problems.tour.guesses import from_sketch, neighbours
from lotraj.problems.tour.plan import Plan
from lotraj.problems.tour.scouting import Sketch, scout
from lotraj.problems.tour.setting import SPEED_KM_S, TIME_DAYS, Setting
from lotraj.problems.tour.workers import Workers

STARTS_PER_DATE = 16
MOST_STARTS = 256
STARTS_AT_ONCE = 24
LEAST_KEPT = 6
BATCHES = 2
"""Of relaxed plans that are tried with the true engines, as long as none is feasible."""
HOPS = 4
PROMISING = 0.3
"""A relaxed plan that spends this fraction more than the best is left aside, once there is a feasible one."""
SAME_DAYS = 8.0
IMPROVEMENT = 5e-4

SCOUTING, RELAXED, COARSE, FINE, EXACT = (
    "scouting",
    "relaxed starts",
    "true engines",
    "fine mesh",
    "exact switches and dates",
)


def start_count(setting: Setting) -> int:
    """More for each free date, for each leg that cannot thrust, and for each two years of the launch window."""
    widths = np.ptp(setting.windows, axis=1) * TIME_DAYS
    free = int(np.count_nonzero(widths[:-1] if setting.duration else widths))
    count = STARTS_PER_DATE * (max(free, 1) + np.count_nonzero(setting.pushes == 0)) * max(1.0, widths[0] / 730)
    return setting.mission.starts or min(int(count), MOST_STARTS)


class Search:
    def __init__(self, setting: Setting, workers: Workers, monitor: Monitor) -> None:
        self.setting, self.workers, self.monitor = setting, workers, monitor
        self.random = np.random.default_rng(setting.mission.seed)
        self.starts = 0
        self.optima: list[Plan] = []
        """With the true engines on the coarse mesh, the best first."""
        self._tried: list[Plan] = []
        self._fruitful: list[Plan] = []

    def run(self) -> None:
        """Raises NoSolutionError if it finds no feasible plan."""
        count, drawn = start_count(self.setting), 0
        found: list[Plan] = []
        while drawn < count and (self.setting.mission.starts or not _is_settled(found, drawn)):
            size = min(STARTS_AT_ONCE, count - drawn)
            with self.monitor.stage(SCOUTING):
                sketches = scout(self.setting, size, self.random)
            found, drawn = found + self._relax_all(sketches), drawn + size
        relaxed, kept = _distinct(found), max(LEAST_KEPT, drawn // 6)
        self.tighten(self._promising(relaxed, PROMISING)[:kept])
        for _ in range(BATCHES):
            if not self.optima:
                self.tighten(self._untried(relaxed)[:LEAST_KEPT])
        if not self.optima:
            self.tighten(self._relaxed(neighbours(self.setting, relaxed[0]) if relaxed else [])[:LEAST_KEPT])
        if not self.optima:
            raise self._failure(relaxed)
        for _ in range(HOPS):
            best = self.optima[0]
            self.tighten(
                self._promising(self._relaxed(neighbours(self.setting, best)), PROMISING / 2)[: LEAST_KEPT // 2]
            )
            if self.optima[0].cost > best.cost - IMPROVEMENT * self.setting.spent(best):
                break

    def tighten(self, plans: Sequence[Plan]) -> None:
        found = self._run(COARSE, "tighten", plans)
        self._tried += plans
        self._fruitful += [plan for plan, tight in zip(plans, found, strict=True) if tight]
        self.optima = _distinct([*self.optima, *filter(None, found)])

    def stage(self, name: str, stage: str, plans: Sequence[Plan], *arguments: float) -> list[Plan]:
        """The plans that come through a stage, the best first."""
        return sorted(filter(None, self._run(name, stage, plans, *arguments)), key=lambda plan: plan.cost)

    def _run(self, name: str, stage: str, plans: Sequence[Plan], *arguments: float) -> list[Plan | None]:
        with self.monitor.stage(name) as account:
            outcomes = self.workers.map(stage, plans, *arguments)
            account.iterations += sum(outcome.iterations for outcome in outcomes)
            costs = [self.setting.figure(outcome.plan.cost) for outcome in outcomes if outcome.plan]
            costs += [] if account.cost is None else [account.cost]
            account.cost = (max if self.setting.mission.functional == "payload" else min)(costs, default=None)
        return [outcome.plan for outcome in outcomes]

    def _relaxed(self, sketches: Sequence[Sketch]) -> list[Plan]:
        """The distinct ones that have not been tried with the true engines."""
        return self._untried(_distinct(self._relax_all(sketches)))

    def _relax_all(self, sketches: Sequence[Sketch]) -> list[Plan]:
        unlike = {
            np.concatenate([part.ravel() for part in sketch[:4]]).round(3).tobytes(): sketch for sketch in sketches
        }
        plans = [from_sketch(self.setting, sketch, self.random) for sketch in unlike.values()]
        self.starts += len(plans)
        return self.stage(RELAXED, "relax", plans)

    def _untried(self, plans: list[Plan]) -> list[Plan]:
        return [plan for plan in plans if not any(_is_same(plan, other) for other in self._tried)]

    def _promising(self, plans: list[Plan], margin: float) -> list[Plan]:
        """Beside the best relaxed plan that has led to a feasible one, or else the best of these."""
        best = min(self._fruitful or plans, key=lambda plan: plan.cost, default=None)
        return [plan for plan in plans if best and plan.cost <= best.cost + margin * (self.setting.spent(best) + 0.03)]

    def _failure(self, relaxed: list[Plan]) -> NoSolutionError:
        more = "Raise solver.starts, or try another solver.seed."
        if not relaxed:
            return NoSolutionError(f"not converged: none of {self.starts} starts led to a tour. {more}")
        best = min(relaxed, key=lambda plan: sum(leg.shortfall for leg in plan.legs))
        leg = int(np.argmax([leg.shortfall for leg in best.legs]))
        first, second = (stop.body.name for stop in self.setting.mission.stops[leg : leg + 2])
        return NoSolutionError(
            f"infeasible, as far as {self.starts} starts can tell: no tour was found that the engines can fly. The "
            f"nearest lacks about {best.legs[leg].shortfall * SPEED_KM_S:.2g} km/s on the leg from {first} to {second} "
            f"(itinerary.{leg}). Allow more time, wider dates, more v-infinity or a stronger engine. {more}",
            "infeasible",
        )


def _is_settled(plans: list[Plan], starts: int) -> bool:
    """Whether half of all starts have led to the best plan."""
    best = min(plans, key=lambda plan: plan.cost, default=None)
    return best is not None and 2 * sum(_is_same(plan, best) for plan in plans) >= starts


def _distinct(plans: list[Plan]) -> list[Plan]:
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: plan.cost):
        if not any(_is_same(plan, other) for other in kept):
            kept.append(plan)
    return kept


def _is_same(plan: Plan, other: Plan) -> bool:
    return bool(
        np.abs(plan.dates - other.dates).max() * TIME_DAYS < SAME_DAYS
        and all(abs(one.angle - two.angle) < 1 for one, two in zip(plan.legs, other.legs, strict=True))
        and abs(plan.cost - other.cost) < 0.03 * abs(other.cost) + 1e-3
    )
