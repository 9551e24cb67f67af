"""The stages that optimise a composite system, and the verdict on where they end."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from lotraj.control.composite.compiled import CompiledSystem
from lotraj.control.composite.faults import PhaseError
from lotraj.control.composite.flown import Flight
from lotraj.control.composite.forward import fly
from lotraj.control.composite.points import Point, worst_point
from lotraj.errors import InputError, NoSolutionError
from lotraj.numerics.fields import Array
from lotraj.numerics.sequential import Descent, Sample
from lotraj.numerics.unknowns import Unknowns
from lotraj.problems.composite.sample import FlightSample
from lotraj.problems.monitor import Monitor

LINEAR, QUADRATIC = "sequential linearisation", "second-order finish"
ROUNDS = [(LINEAR, 30), (QUADRATIC, 150), (LINEAR, 150), (QUADRATIC, 300), (LINEAR, 150)]
"""Each with its most iterations. The first that reaches a stationary point is the last."""
MOST_FOR_A_HESSIAN = 2000
NEARLY_FEASIBLE, NEARLY_STATIONARY = 1e-8, 1e-3
"""What is accepted where no further step helps."""
SHAKES = (0.02, 0.5)
"""A symmetric start can be stationary without being a minimum. Further attempts move it by so many usual sizes."""
SHORTEST_PHASE = 1e-8
"""A phase that the optimum would do without keeps this fraction of its first length."""


class _NoMinimumError(NoSolutionError):
    """Another start would fare no better."""


@dataclass(frozen=True)
class Optimum:
    """The cost plus the sum of each multiplier times the value at its point, of its condition, is stationary."""

    flight: Flight
    multipliers: list[tuple[int, float, Point]]
    optimality: float


def optimise(start: Flight, monitor: Monitor) -> Optimum:
    code, random = start.code, np.random.default_rng(0)
    if (code.lower == code.upper).all():
        raise InputError(
            "there is nothing to optimise: the mission has no parameter or control that may change. Add one, or "
            "evaluate the mission with `lotraj gradient`."
        )
    unknowns, unmoved = _unknowns(code, start.z), None
    failures: list[Exception] = []
    for shake in (0.0, *SHAKES):
        z = unknowns.clipped(start.z + shake * unknowns.scales * random.normal(size=len(start.z)))
        try:
            optimum = _descend(fly(code, z, start), unknowns, monitor)
        except _NoMinimumError:
            raise
        except (PhaseError, NoSolutionError) as error:
            monitor.check_time()
            failures.append(error)
        else:
            if shake or not np.array_equal(optimum.flight.z, z):
                is_better = not unmoved or optimum.flight.cost < start.cost - 1e-9 * abs(start.cost)
                return optimum if is_better or not unmoved else unmoved
            unmoved = optimum
    if unmoved:
        return unmoved
    raise failures[0]


def _unknowns(code: CompiledSystem, z: Array) -> Unknowns:
    """The usual size of a value is that of its start, or nearer to half the room between its bounds."""
    sizes, room, cornered = np.abs(z), (code.upper - code.lower) / 2, np.zeros(len(z), dtype=bool)
    for (number, name), where in code.slices.items():
        sizes[where] = sizes[where].max()
        steps = (pair for formula in code.system.phases[number].formulas.values() for pair in pairwise(formula.steps))
        cornered[where] = (("name", name), ("call", "abs")) in steps
    wide = np.where(np.isfinite(room), room, 1.0)
    scales = np.where(sizes > 1e-6 * wide, np.maximum(sizes, np.minimum(wide, 30 * sizes)), wide)
    return Unknowns(code.lower, code.upper, np.minimum(scales, room), cornered)


def _descend(start: Flight, unknowns: Unknowns, monitor: Monitor) -> Optimum:
    code = start.code

    def evaluate(z: Array, near: Sample) -> FlightSample:
        monitor.spend(1)
        flight = fly(code, z, cast(FlightSample, near).flight)
        if flight.cost < near.cost and (unknowns.run_away(z) or _steps(flight) > longest):
            raise _NoMinimumError(
                f"not converged: the cost has fallen to {flight.cost:.7g}, and the unknowns or the phases keep "
                "growing, so there may be no minimum. Bound the unknowns, or move fixed numbers to constants."
            )
        return FlightSample(_extended(flight), shortest)

    shortest, longest = [SHORTEST_PHASE * np.ptp(flown.span) for flown in start.phases], 5000 + 20 * _steps(start)
    descent = Descent(evaluate, FlightSample(start, shortest), unknowns)
    try:
        for name, iterations in ROUNDS:
            if name == QUADRATIC and len(descent.free) > MOST_FOR_A_HESSIAN:
                continue
            before = descent.sample
            with monitor.stage(name) as stage:
                converged = descent.run(iterations, second_order=name == QUADRATIC)
                stage.cost = descent.sample.cost
            if converged or (name == LINEAR and descent.sample is before):
                break
        optimality = descent.optimality if converged else _judge(descent)
    except PhaseError:
        raise
    except ArithmeticError as error:
        raise NoSolutionError(f"not converged: {error}. Scale the system's numbers to sizes near 1.") from None
    sample = cast(FlightSample, descent.sample)
    multipliers = [
        (group, sign * descent.multipliers[name] * descent.cost_unit / descent.units[group], point)
        for name, (group, sign, point) in zip(sample.names, sample.rows, strict=True)
        if descent.multipliers.get(name, 0.0) > 1e-12 and group < len(code.system.conditions)
    ]
    return Optimum(sample.flight, multipliers, optimality)


def _extended(flight: Flight) -> Flight:
    """The same flight, with the values that lie outside their phase set to the nearest inside, ready for it to grow."""
    z = flight.z.copy()
    for schedule, flown in zip(flight.code.schedules, flight.phases, strict=True):
        z[schedule.places] = z[schedule.places[np.clip(np.arange(len(schedule.places)), *flown.pieces[[0, -1]])]]
    return replace(flight, z=z)


def _steps(flight: Flight) -> int:
    return sum(len(flown.pieces) for flown in flight.phases)


def _judge(descent: Descent) -> float:
    """The optimality of a point at which the steps have ended. Raises NoSolutionError unless it is good enough."""
    flight, violations = cast(FlightSample, descent.sample).flight, descent.violations()
    violations = violations[: len(flight.code.system.conditions)]
    blocked = f" Further steps fail in {descent.obstacle}" if descent.obstacle else ""
    if violations.max(initial=0.0) > NEARLY_FEASIBLE:
        condition = flight.code.system.conditions[violations.argmax()]
        worst = worst_point(flight, condition)
        miss = f"{condition} is still missed by {abs(worst.value):.4g}, at t = {worst.seed.time:.7g}"
        if blocked or violations.max() < 1e-5:
            raise NoSolutionError(f"not converged: {miss}.{blocked or ' Try other given values, or more segments.'}")
        raise NoSolutionError(
            f"infeasible: {miss}, and no change nearby does better. Relax the conditions or the bounds, or start from "
            "other values: the search is local.",
            "infeasible",
        )
    try:
        optimality = descent.optimality if descent.optimality < 1e-5 else descent.gain_past_corners()
    except PhaseError:
        optimality = descent.optimality
    if optimality > NEARLY_STATIONARY:
        advice = " Give the unknowns bounds, start from other values, or use smoother formulas."
        raise NoSolutionError(
            f"not converged: the conditions hold at a cost of {flight.cost:.9g}, but that is no minimum "
            f"(optimality {optimality:.2g}).{blocked or advice}"
        )
    return optimality
