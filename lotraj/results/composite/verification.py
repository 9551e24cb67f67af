"""The judgement of a composite result: all that it claims is held against the independent flight."""

from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from lotraj.mission import from_document
from lotraj.mission.composite.resolve import PHASE_COLUMN
from lotraj.numerics.fields import Array
from lotraj.numerics.formula import Formula
from lotraj.numerics.phases import CLOCK, CompositeSystem, Condition, phase_name
from lotraj.results.composite.flight import PlainFlight, fly_phase
from lotraj.results.result import Result
from lotraj.results.verdict import Verdict

THRESHOLD = 1e-6
"""Of every error, relative to the size of the terms that it is an error of."""
REFINED_PEAKS = 5


def verify(result: Result) -> Verdict:
    system: CompositeSystem = from_document(result.summary["mission"], "summary.json").system
    examination = _Examination(result, system)
    with np.errstate(all="ignore"):
        for number in range(len(system.phases)):
            try:
                examination.add_phase(number)
            except ArithmeticError as error:
                return Verdict(faults=[f"{phase_name(number)} cannot be flown: {error}"])
        return examination.verdict()


class _Examination:
    def __init__(self, result: Result, system: CompositeSystem) -> None:
        self.result, self.summary, self.system = result, result.summary, system
        self.judged, self.worst = Verdict(), 0.0
        self.flights: list[PlainFlight] = []
        self.ends: list[dict[str, float]] = []
        self.sizes: list[dict[str, float]] = []
        self.cost = self.cost_size = 0.0
        given = self.summary["parameters"]
        self.parameters = [p.value if p.is_constant else given[system.key(p.name, p.phase)] for p in system.parameters]
        for parameter, value in zip(system.parameters, self.parameters, strict=True):
            self._require_within(np.array([value]), parameter.bounds, parameter.name)

    def add_phase(self, number: int) -> None:
        phase, claimed = self.system.phases[number], self.summary["phases"][number]
        handed = {n: self.ends[-1][n] for n in (*self.flights[-1].phase.states, CLOCK)} if number else {}
        start = [formula.evaluate(self._visible(number - 1, number) | handed) for formula in phase.start]
        controls = {}
        for control in phase.controls:
            stored = self.summary["controls"][self.system.key(control.name, number)]
            breaks, values = controls[control.name] = np.array(stored["breaks"]), np.array(stored["values"])
            is_spread = control.breaks is None and len(breaks) + 1 == len(values) and (np.diff(breaks) > 0).all()
            if len(values) != len(control.values) or not (is_spread or tuple(breaks) == control.breaks):
                raise ArithmeticError(f"the breaks of {control.name} are not the mission's")
            self._require_within(values, control.bounds, control.name)
        flight = fly_phase(phase, start, self._visible(number), controls, claimed["end"])

        along = flight.values(flight.probes())
        end = {name: float(column[-1]) for name, column in along.items()}
        sizes = {name: float(np.abs(column).max()) for name, column in along.items()}
        # A state that stays at zero has no size of its own, and only rounding errors of the others'.
        floor = 1e-6 * (max(sizes[name] for name in phase.states) or 1.0)
        sizes |= {name: max(sizes[name], floor) for name in phase.states}
        self.flights.append(flight)
        self.ends.append(end)
        self.sizes.append(sizes)

        integral = flight.motion(flight.probes())[-1]
        cost = integral[-1] + phase.terminal_cost.evaluate(end)
        running = _size(phase.running_cost, end, sizes) * (end[CLOCK] - start[-1])
        size = np.abs(integral).max() + 1e-3 * running + _size(phase.terminal_cost, end, sizes)
        self.cost, self.cost_size = self.cost + cost, self.cost_size + size
        name = phase_name(number)
        self._require(claimed["cost"] - cost, size, f"the cost of {name} is not that flown")
        late = np.array([claimed["start"] - start[-1], claimed["end"] - end[CLOCK]])
        self._require(late, sizes[CLOCK], f"{name} does not start and end when it is said to")
        for state in phase.states:
            self._require(claimed["final_state"][state] - end[state], sizes[state], f"{name} ends at another {state}")
        self._check_rows(number)

    def verdict(self) -> Verdict:
        self._require(self.summary["cost"] - self.cost, self.cost_size, f"the cost flown is {self.cost:.10g}")
        for condition, claimed in zip(self.system.conditions, self.summary["conditions"], strict=True):
            point = self._worst_point(condition) if condition.is_path else self.ends[condition.phase]
            value, size = (
                condition.formula.evaluate(point),
                _size(condition.formula, point, self.sizes[condition.phase]),
            )
            self._require(claimed["value"] - value, size, f"the value of {condition} is not that flown")
            if self.summary["status"] == "solved":
                miss = value if condition.is_equality else np.maximum(condition.sign * value, 0.0)
                self._require(miss, size, f"{condition} is missed by {abs(value):.3g}")
        self.judged.report = {"method": "flight with SciPy", "relative_miss": self.worst, "threshold": THRESHOLD}
        return self.judged

    def _check_rows(self, number: int) -> None:
        flight, sizes, rows = self.flights[number], self.sizes[number], self.result.trajectory
        own = rows[PHASE_COLUMN] == number + 1
        times, name = rows[CLOCK][own], phase_name(number)
        # The first of a break's two rows belongs to the piece that ends there, and so does the phase's last row.
        is_before = np.append(times[:-1] == times[1:], True)
        before, after = flight.values(times, "left"), flight.values(times, "right")
        for state in flight.phase.states:
            self._require(rows[state][own] - after[state], sizes[state], f"the table's {state} leaves {name} as flown")
        for control in flight.controls:
            error = self.result.controls[control][own] - np.where(is_before, before[control], after[control])
            self._require(error, sizes[control], f"the table's {control} is not the control of {name}")

    def _worst_point(self, condition: Condition) -> dict[str, float]:
        flight = self.flights[condition.phase]
        times = flight.probes()

        def excess(at: Array, side: Any) -> Array:
            return condition.sign * condition.formula.evaluate(flight.values(at, side), np) + np.zeros(len(at))

        # At each end of the phase, only the control inside it counts.
        before, after = excess(times[1:], "left"), excess(times[:-1], "right")
        found = [(before.max(), times[1 + before.argmax()], "left"), (after.max(), times[after.argmax()], "right")]
        peaks = 1 + np.flatnonzero((after[1:] >= after[:-1]) & (after[1:] >= before[1:]))
        heights = after[peaks] + (after[peaks - 1] - before[peaks]) ** 2 / (
            8 * (2 * after[peaks] - after[peaks - 1] - before[peaks]) + 1e-300
        )
        for peak in peaks[np.argsort(-heights)[:REFINED_PEAKS]]:
            early, width = times[peak - 1], times[peak + 1] - times[peak - 1]
            best = minimize_scalar(
                lambda part, t=early, h=width: -excess(np.array([t + part * h]), "right")[0], bounds=(0, 1)
            )
            found.append((-best.fun, early + best.x * width, "right"))
        _, time, side = max(found, key=lambda entry: np.nan_to_num(entry[0], nan=np.inf))
        return {name: float(column[0]) for name, column in flight.values(np.array([time]), side).items()}

    def _visible(self, *phases: int) -> dict[str, float]:
        return {name: self.parameters[place] for name, place in self.system.visible(*phases).items()}

    def _require(self, error: Array | float, size: float, what: str) -> None:
        relative = np.abs(error) / (size + 1e-300)
        self.judged.require(relative, THRESHOLD, what)
        self.worst = max(self.worst, float(np.max(relative)))

    def _require_within(self, values: Array, bounds: tuple[float, float], name: str) -> None:
        if not bounds[0] <= values.min() <= values.max() <= bounds[1]:
            self.judged.faults.append(f"{name} is outside its bounds")


def _size(formula: Formula, point: dict[str, float], sizes: dict[str, float]) -> float:
    """Its value, plus what each of its variables adds by changing over its whole size at the present slope."""
    value, step = formula.evaluate(point), 1e-6
    changes = [formula.evaluate(point | {name: point[name] + step * sizes[name]}) - value for name in formula.names]
    return abs(value) + float(np.nansum(np.abs(changes))) / step
