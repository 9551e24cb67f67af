"""The result of a composite mission: its summary and its tables."""

from typing import Any

import numpy as np

from lotraj.control.composite.backward import Adjoint, Seed, cost_seed, differentiate
from lotraj.control.composite.flown import Flight, FlownPhase, Steps
from lotraj.control.composite.points import worst_point
from lotraj.mission import to_document
from lotraj.mission.composite.resolve import PHASE_COLUMN, CompositeMission
from lotraj.numerics.abi import Step
from lotraj.numerics.fields import Array
from lotraj.numerics.phases import CLOCK
from lotraj.problems.composite.optimise import Optimum
from lotraj.results.result import Result, Table, summary_head


def report(mission: CompositeMission, flight: Flight, optimum: Optimum | None) -> Result:
    code, system = flight.code, flight.code.system
    values = code.by_name(flight.z)
    summary: dict[str, Any] = summary_head(mission, "solved" if optimum else "evaluated") | {
        "cost": flight.cost,
        **({"optimality": optimum.optimality} if optimum else {}),
        "parameters": {name: value for name, value in values.items() if isinstance(value, float)},
        "phases": [
            {
                "start": flown.span[0],
                "end": flown.span[1],
                "cost": flown.cost,
                "final_state": dict(zip(flown.code.phase.states, flown.last.tolist(), strict=False)),
            }
            for flown in flight.phases
        ],
        "controls": {
            (key := system.key(control.name, number)): {"breaks": list(control.breaks or ()), "values": values[key]}
            for number, phase in enumerate(system.phases)
            for control in phase.controls
        },
        **gradients(flight),
        "mission": to_document(mission),
    }
    weighted = [(1.0, cost_seed(flight))]
    if optimum:
        weighted += [(multiplier, point.seed) for _, multiplier, point in optimum.multipliers]
        for number, condition in enumerate(summary["conditions"]):
            condition["multiplier"] = float(sum(each for group, each, _ in optimum.multipliers if group == number))
    adjoints = [(weight, seed, differentiate(flight, seed)) for weight, seed in weighted]
    parts = [_tables(flown, adjoints, mission.samples_per_phase) for flown in flight.phases]
    trajectory, controls, costates = (_stacked(tables) for tables in zip(*parts, strict=True))
    return Result(summary, trajectory, controls, costates, np.empty((0, 0)))


def gradients(flight: Flight) -> dict[str, Any]:
    """The summary's keys for the conditions, and for the derivatives of the cost and of each condition."""
    code, conditions = flight.code, flight.code.system.conditions
    points = [worst_point(flight, condition) for condition in conditions]
    return {
        "conditions": [
            {
                "phase": condition.phase + 1,
                "formula": condition.formula.text,
                "value": point.value,
                "t": point.seed.time,
            }
            for condition, point in zip(conditions, points, strict=True)
        ],
        "gradient": code.by_name(differentiate(flight, cost_seed(flight)).gradient),
        "condition_gradients": [code.by_name(differentiate(flight, point.seed).gradient) for point in points],
    }


def _tables(flown: FlownPhase, adjoints: list[tuple[float, Seed, Adjoint]], samples: int) -> tuple[Table, ...]:
    code, (times, steps) = flown.code, _rows(flown, samples)
    arguments, psi = flown.arguments(times, steps), np.zeros((len(times), code.size))
    for weight, seed, adjoint in adjoints:
        if code.number in adjoint.paths:
            before = (code.number < seed.phase) | ((times <= seed.time) & (steps <= seed.step))
            psi[before] += weight * adjoint.paths[code.number](-times[before])[:, : code.size]
    rates, phase = code.rates(arguments), code.phase
    columns = dict(zip(code.names, arguments.T, strict=True))
    head = {CLOCK: times, PHASE_COLUMN: np.full(len(times), code.number + 1)}
    return (
        head | {name: columns[name] for name in phase.states},
        head | {control.name: columns[control.name] for control in phase.controls},
        head
        | {f"psi_{name}": column for name, column in zip(phase.states, psi.T, strict=True)}
        | {"hamiltonian": np.vecdot(psi, rates[:, :-1]) + rates[:, -1]},
    )


def _rows(flown: FlownPhase, samples: int) -> tuple[Array, Steps]:
    """Even times, and each break twice: as the end of one step and the start of the next."""
    changes, (start, end) = np.flatnonzero(np.diff(flown.pieces)), flown.span
    breaks, even = flown.path.steps[changes, Step.END], np.linspace(start, end, samples + 1)
    if len(breaks):
        fences = np.concatenate([[-np.inf], breaks, [np.inf]])
        place = np.searchsorted(fences, even)
        apart = np.minimum(even - fences[place - 1], fences[place] - even) > 1e-9 * (end - start)
        even = even[apart | (even == start) | (even == end)]
    times = np.concatenate([even, breaks, breaks])
    steps = np.concatenate([flown.path.step_at(even), changes, changes + 1])
    order = np.lexsort((steps, times))
    return times[order], steps[order]


def _stacked(tables: tuple[Table, ...]) -> Table:
    """One below the other. A phase's cells are empty in the columns that it lacks."""
    names = dict.fromkeys(name for table in tables for name in table)
    return {
        name: np.concatenate([table.get(name, np.full(len(table[CLOCK]), np.nan)) for table in tables])
        for name in names
    }
