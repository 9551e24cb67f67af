"""What is done to one start: each stage takes a plan, and gives a better one or none."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lotraj.problems.tour.bodies import model_error
from lotraj.problems.tour.meshes import denser, pruned, remeshed, switched
from lotraj.problems.tour.plan import Mode, Plan, least_distance
from lotraj.problems.tour.setting import Setting
from lotraj.problems.tour.transcription import Fidelity, Transcription

COARSE = 16
"""Segments in a revolution, while starts compete."""
STRICTNESS = (5.0, 25.0, 125.0)
SMALL_AID = 0.02
PASSES = 10
EPHEMERIS_ERROR = 1e-9
CLEARANCE = 1e-6
"""Above the floor, as a fraction of it."""
SAME_COST = 1e-4

_RELAXED = {"max_iter": 80, "tol": 1e-4, "mu_init": 1e-3}
_HELD = _RELAXED | {"max_iter": 40, "tol": 1e-2, "mu_init": 1e-2}
_COARSE = {"max_iter": 200, "tol": 1e-5, "mu_init": 1e-3, "max_resto_iter": 30}
_NEAR = {"bound_push": 1e-6, "bound_frac": 1e-6, "slack_bound_push": 1e-6, "bound_mult_init_method": "mu-based"}
_FINE = _NEAR | {"max_iter": 150, "tol": 1e-7, "mu_init": 1e-5, "constr_viol_tol": 1e-9, "bound_relax_factor": 0.0}
_FINE |= {"acceptable_tol": 1e-5, "acceptable_constr_viol_tol": 1e-9}
_LAST = _FINE | {
    "max_iter": 100,
    "tol": 1e-8,
    "mu_init": 1e-7,
    "constr_viol_tol": 1e-11,
    "acceptable_constr_viol_tol": 1e-10,
}


class Outcome(NamedTuple):
    plan: Plan | None
    iterations: int


class Stages:
    """`on_iteration` may raise, to end the work."""

    def __init__(self, setting: Setting, on_iteration: Callable[[], None]) -> None:
        self.setting, self.on_iteration, self._iterations = setting, on_iteration, 0

    def run(self, stage: str, plan: Plan, *arguments: float) -> Outcome:
        self._iterations = 0
        with np.errstate(all="ignore"):
            return Outcome(getattr(self, stage)(plan, *arguments), self._iterations)

    def relax(self, plan: Plan) -> Plan | None:
        """First at the dates drawn: far from any trajectory, the slopes by the dates are misleading."""
        held = self._solve(plan, Fidelity(is_relaxed=True, holds_dates=True), _HELD)
        if held is None or not np.ptp(self.setting.windows, axis=1).any():
            return held
        return self._solve(held, Fidelity(is_relaxed=True), _RELAXED)

    def tighten(self, plan: Plan) -> Plan | None:
        """With the true engines. A plan that leans on its aids is weaned from them first."""
        for strictness in STRICTNESS:
            if any(leg.shortfall > SMALL_AID and leg.arcs[0].aids is not None for leg in plan.legs):
                fidelity = Fidelity(is_relaxed=True, strictness=strictness)
                plan = self._solve(remeshed(plan, COARSE, COARSE), fidelity, _RELAXED) or plan
        for _ in range(3):
            before = remeshed(plan, COARSE, COARSE)
            if (found := self._solve(before, Fidelity(), _COARSE)) is None:
                return None
            plan = found
            # A leg that has gained turns has too few segments, and may have met the limit on its length.
            if all(new.length < 1.3 * old.length + 0.5 for old, new in zip(before.legs, plan.legs, strict=True)):
                break
        return plan

    def refine(self, plan: Plan, density: int) -> Plan | None:
        """On the final mesh."""
        plan, fidelity = remeshed(plan, density, density), Fidelity(is_exact=True)
        found = self._solve(plan, fidelity, _FINE) or self._solve(plan, fidelity, _COARSE)
        if found and _least_cosine(found) < 1.05 * fidelity.least_cosine:
            feathered = self._solve(found, replace(fidelity, least_cosine=0.0), _FINE)
            return feathered if feathered and feathered.cost < found.cost else found
        return found

    def finish(self, plan: Plan, density: int) -> Plan | None:
        """With the true ephemeris, and with exact switches where those converge."""
        if any(arc.mode is Mode.THROTTLED for leg in plan.legs for arc in leg.arcs):
            exact = self._settle(switched(plan, density, density))
            if exact and exact.cost < plan.cost + SAME_COST * (1 + abs(plan.cost)):
                return exact
        return self._settle(plan)

    def densify(self, plan: Plan, factor: float) -> Plan | None:
        return self._settle(denser(plan, factor))

    def _settle(self, plan: Plan) -> Plan | None:
        """Solve again until the bodies' models are those of the dates found, and the path clears the floor."""
        floor, fidelity = self.setting.floor * (1 + CLEARANCE), Fidelity(is_exact=True)
        if _least_cosine(plan) < 1.05 * fidelity.least_cosine:
            fidelity = replace(fidelity, least_cosine=0.0)
        for _ in range(PASSES):
            found = self._solve(plan, fidelity, _LAST) or self._solve(plan, fidelity, _FINE)
            if found is None:
                return None
            dates, plan = plan.dates, pruned(found)
            dip = floor - least_distance(found)
            if dip > 0:
                fidelity = replace(fidelity, margin=fidelity.margin + 1.05 * dip + floor * CLEARANCE)
            elif plan.arc_count == found.arc_count and model_error(self.setting, dates, found.dates) < EPHEMERIS_ERROR:
                return found
        return None

    def _solve(self, plan: Plan, fidelity: Fidelity, options: dict) -> Plan | None:
        transcription = Transcription(self.setting, plan, fidelity)
        solution = transcription.program.solve(self.on_iteration, **options)
        self._iterations += solution.iterations
        if not solution.converged:
            return None
        found = transcription.read(solution)
        # Past the asymptote of a hyperbola, the elements describe nothing.
        return found if all((arc.radii > 0).all() for leg in found.legs for arc in leg.arcs) else None


def _least_cosine(plan: Plan) -> float:
    sails = [arc for leg in plan.legs for arc in leg.arcs if arc.mode is Mode.SAIL]
    return min((float(arc.directions[:, 0].min()) for arc in sails), default=1.0)
