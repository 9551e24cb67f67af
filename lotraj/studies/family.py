"""A family of solutions: one number of a mission changes, and each solution leads to the next."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lotraj.errors import InputError
from lotraj.mission import to_document
from lotraj.mission.reader import Draft
from lotraj.results.costs import cost_key, ranking_cost
from lotraj.results.folder import check_writable, remove_result
from lotraj.studies.batch import SAVE_EVERY_S, Listener
from lotraj.studies.comparison import warnings_of
from lotraj.studies.jobs import Job, Options, Outcome, Start
from lotraj.studies.parameter import Parameter
from lotraj.studies.tables import Row, check_tables, described, figures, save_tables, with_varied

TABLE, CURVES = "family.csv", "curves.csv"
SAME_COST = 1e-8
NEAR = 0.1
"""Of a step."""


@dataclass
class _Point:
    row: Row
    ranking: float
    curves: dict[str, tuple[float, str]] = field(default_factory=dict)
    """The cost and the model of each extremal, by its label."""


class Family:
    def __init__(self, draft: Draft, parameter: Parameter, folder: Path, options: Options, listen: Listener) -> None:
        """Raises InputError if any of the missions is unsound, or if the folder cannot be used."""
        self.draft, self.parameter, self.folder, self.options, self._listen = draft, parameter, folder, options, listen
        self._earlier = check_tables(folder, "family", [TABLE, CURVES])
        self.folders = [f"point-{index:03}" for index in range(len(parameter.values))]
        for index, name in enumerate(self.folders):
            self._mission(index)
            check_writable(folder / name, options.format, options.compare)
        self.events: list[tuple[str, float, str]] = []
        self.ending: Row | None = None
        self.cost: str | None = None
        self._points: list[_Point] = []

    @property
    def rows(self) -> list[Row]:
        return [point.row for point in self._points]

    def run(self, perform: Callable[[Job], Outcome]) -> None:
        self._perform, start, next_save = perform, None, 0.0
        try:
            for index, value in enumerate(self.parameter.values):
                # The end is searched afresh, so that no better curve that arises on the way stays unseen.
                outcome = self._step(index, index - 1, start, True if index == len(self.folders) - 1 else None)
                if not outcome.files:
                    summary = outcome.summary
                    self.ending = {"value": self.parameter.written(value)} | {
                        k: summary[k] for k in ("status", "message")
                    }
                    break
                if not index:
                    self._clear_earlier()
                self._take(index, outcome)
                warnings = warnings_of(self._mission(index), self.options.compare) + outcome.warnings
                self._listen(self.parameter.said(value), self._points[index].row, warnings)
                self._trace_back(index, outcome.newcomers)
                start = outcome.start
                if time.monotonic() > next_save:
                    self._save()
                    next_save = time.monotonic() + SAVE_EVERY_S
        finally:
            # A run that finds nothing leaves an earlier family as it is.
            if self._points or (self.ending and not self._earlier):
                self._save()

    def description(self) -> dict[str, Any]:
        compared = all(row.get("comparison.status", "solved") == "solved" for row in self.rows)
        return described(
            "family",
            name=self._mission(0).name,
            status="solved" if len(self._points) == len(self.folders) and compared else "incomplete",
            parameters=[self.parameter.description()],
            cost=self.cost,
            events=[
                {"event": event, "value": self.parameter.written(value), "curve": curve}
                for event, value, curve in self.events
            ],
            ended=self.ending,
            folders=self.folders,
        )

    def why_ended(self) -> str:
        assert self.ending
        said, count, values = self.parameter.said, len(self._points), self.parameter.values
        cause = f"there is no solution at {said(values[count])}: {self.ending['message']}"
        if not count:
            return f"the family has no first row, as {cause}"
        low, high = sorted(values[count - 1 : count + 1])
        limits = [
            f"Its curve goes no further than about {said(value, 4)}. "
            for event, value, curve in self.events
            if event != "branch point" and low < value < high and curve == self.rows[-1]["curve"]
        ]
        return (
            f"the family ended after {count} of {len(values)} rows, which {self.folder / TABLE} keeps. "
            f"{limits[0] if limits else ''}The last row is at {said(values[count - 1])}, and {cause}"
        )

    def _mission(self, index: int) -> Any:
        try:
            return self.parameter.set_in(self.draft, self.parameter.values[index]).mission()
        except InputError as error:
            if not index:
                raise
            raise InputError(
                f"the family would reach a mission that is unsound, so end it sooner with --to: {error}"
            ) from None

    def _step(self, index: int, source: int, start: Start | None, scout: bool | None) -> Outcome:
        job = Job(to_document(self._mission(index)), self.options, start, True, survey=True, scout=scout)
        outcome = self._perform(job)
        before, after = self.parameter.values[source], self.parameter.values[index]
        for event in outcome.events:
            self.events.append((event.event, before + event.fraction * (after - before), event.curve))
        # A curve that ends at a branch point has only run into the other one there.
        branches, near = (
            [value for event, value, _ in self.events if event == "branch point"],
            NEAR * abs(after - before),
        )
        self.events = [e for e in self.events if e[0] != "end" or all(abs(e[1] - value) > near for value in branches)]
        return outcome

    def _take(self, index: int, outcome: Outcome) -> None:
        """Note an outcome's curves at a point, and make it the point's row if it is the best so far."""
        summary, ranking = outcome.summary, ranking_cost(outcome.summary)
        self.cost = cost_key(summary)
        if index == len(self._points):
            self._points.append(_Point({}, ranking))
        point = self._points[index]
        if not point.row or ranking < point.ranking - SAME_COST * abs(ranking):
            outcome.save(self.folder / self.folders[index])
            row = {"status": None, "curve": outcome.curve, **figures(summary), "folder": self.folders[index]}
            point.row, point.ranking = with_varied(self._varied(index), row), ranking
        point.curves |= {outcome.curve: (summary[self.cost], summary["model"])}
        point.curves |= {rival.curve: (rival.cost, rival.model) for rival in outcome.rivals}

    def _trace_back(self, found_at: int, start: Start | None) -> None:
        """Follow new curves back through the earlier points, until they end or run into a known one."""
        for index in reversed(range(found_at)):
            if start is None or not (outcome := self._step(index, index + 1, start, scout=False)).files:
                return
            cost = outcome.summary[cost_key(outcome.summary)]
            if any(abs(cost - known) <= SAME_COST * abs(cost) for known, _ in self._points[index].curves.values()):
                return
            self._take(index, outcome)
            start = outcome.start

    def _varied(self, index: int) -> Row:
        return {self.parameter.column: self.parameter.written(self.parameter.values[index])}

    def _clear_earlier(self) -> None:
        """So that the rows of two runs never lie side by side."""
        if self._earlier:
            self._save()
            for path in self.folder.glob("point-*"):
                if path.name in self._earlier.get("folders", ()) and path.is_dir() and not path.is_symlink():
                    remove_result(path)

    def _save(self) -> None:
        curves = [
            self._varied(index)
            | {"curve": label, str(self.cost): cost, "model": model, "best": label == point.row["curve"]}
            for index, point in enumerate(self._points)
            for label, (cost, model) in point.curves.items()
        ]
        save_tables(self.folder, self.description(), {TABLE: self.rows, CURVES: curves})
