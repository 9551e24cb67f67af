"""Many missions at once. Each result is saved as it comes, so that a batch which is cut short can resume."""

import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol

from lotraj.errors import InputError
from lotraj.mission import to_document
from lotraj.results.costs import ranking_cost, ranking_group
from lotraj.results.folder import check_writable, own_summary
from lotraj.studies.comparison import warnings_of
from lotraj.studies.entries import Entry, Plan
from lotraj.studies.jobs import Job, Options, Outcome, Start
from lotraj.studies.tables import Row, check_tables, described, figures, save_tables, with_varied
from lotraj.version import VERSION

TABLE = "batch.csv"
SAVE_EVERY_S = 5.0


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many jobs they should hold at once."""

    def submit(self, tag: int, job: Job) -> None: ...

    def collect(self) -> tuple[int, Outcome]:
        """Wait for any job to end."""

    def close(self) -> None: ...


Listener = Callable[[str, Row, list[str]], None]
"""Hears the label, the row and the warnings of each mission that was not there already."""


class Batch:
    def __init__(self, plan: Plan, folder: Path, options: Options, listen: Listener) -> None:
        """Raises InputError if no mission is sound, or if the folder cannot be used."""
        self.plan, self.folder, self.options, self._listen = plan, folder, options, listen
        _require_a_mission(plan)
        check_tables(folder, "batch", [TABLE])
        self.rows = [_row(plan.entry(index), {"status": "pending"}) for index in range(plan.size)]
        self.kept = 0
        self._costs: dict[int, tuple[tuple[str, ...], float]] = {}
        self._next_save = 0.0

    def run(self, workers: Workers) -> None:
        try:
            self._work(workers)
        finally:
            self._save()

    def description(self) -> dict[str, Any]:
        counts, groups = Counter(row["status"] for row in self.rows), {group for group, _ in self._costs.values()}
        compared = all(row.get("comparison.status", "solved") == "solved" for row in self.rows)
        return described(
            "batch",
            status="solved" if counts.keys() == {"solved"} and compared else "incomplete",
            parameters=[axis.description() for axis in self.plan.axes],
            cost=groups.pop()[0] if len(groups) == 1 else None,
            counts=dict(counts),
        )

    def _work(self, workers: Workers) -> None:
        """Only the jobs in hand are in memory, however long the batch."""
        chains = self.plan.chains()
        running: dict[int, tuple[Entry, range, list[str]]] = {}

        def begin(chain: range, start: Start | None) -> None:
            for entry, job, warnings in self._unsolved(chain, start):
                running[entry.index] = entry, chain[chain.index(entry.index) + 1 :], warnings
                workers.submit(entry.index, job)
                return

        def fill() -> None:
            while len(running) < workers.capacity and (chain := next(chains, None)) is not None:
                begin(chain, None)

        fill()
        while running:
            if time.monotonic() > self._next_save:
                self._save()
            index, outcome = workers.collect()
            entry, rest, warnings = running.pop(index)
            try:
                # The worker need not wait for the disk.
                begin(rest, outcome.start)
                fill()
            finally:
                self._record(entry, outcome.summary, outcome.save(self.folder / entry.folder))
            self._listen(entry.label, self.rows[index], warnings + outcome.warnings)

    def _unsolved(self, chain: range, start: Start | None) -> Iterator[tuple[Entry, Job, list[str]]]:
        """The jobs of a chain. On the way, it fills the rows that need none."""
        for entry in map(self.plan.entry, chain):
            folder = self.folder / entry.folder
            try:
                mission = entry.mission()
                check_writable(folder, self.options.format, self.options.compare)
            except InputError as error:
                self._record(entry, {"status": "invalid", "message": str(error)}, False)
                self._listen(entry.label, self.rows[entry.index], [])
                continue
            document = to_document(mission)
            if summary := _still_valid(folder, document, self.options):
                self._record(entry, summary, True)
                self.kept += 1
                continue
            job = Job(document, self.options, start, has_successor=entry.index != chain[-1])
            yield entry, job, warnings_of(mission, self.options.compare)

    def _record(self, entry: Entry, summary: dict[str, Any], has_folder: bool) -> None:
        self.rows[entry.index] = _row(entry, summary, has_folder)
        if summary["status"] == "solved":
            self._costs[entry.index] = ranking_group(summary), ranking_cost(summary)

    def _save(self) -> None:
        """Days are not ranked against kilograms: each kind of cost has ranks of its own."""
        started, ranked = time.monotonic(), Counter[tuple[str, ...]]()
        for index in sorted(self._costs, key=lambda index: (self._costs[index], index)):
            ranked[self._costs[index][0]] += 1
            self.rows[index]["rank"] = ranked[self._costs[index][0]]
        save_tables(self.folder, self.description(), {TABLE: self.rows})
        self._next_save = time.monotonic() + max(SAVE_EVERY_S, 50 * (time.monotonic() - started))


def _row(entry: Entry, summary: dict[str, Any], has_folder: bool = False) -> Row:
    row = {"status": None, "rank": None, **entry.columns, **figures(summary)}
    message = summary.get("message") or summary.get("comparison", {}).get("message")
    return with_varied(entry.varied, row | {"folder": entry.folder if has_folder else None, "message": message})


def _require_a_mission(plan: Plan) -> None:
    first = None
    for index in range(plan.size):
        try:
            plan.entry(index).mission()
        except InputError as error:
            first = first or error
        else:
            return
    assert first
    raise first


def _still_valid(folder: Path, document: dict[str, Any], options: Options) -> dict[str, Any] | None:
    """The folder's summary, if it answers this very mission. A mere failure may have been the time limit's."""
    summary = own_summary(folder)
    if not summary or (summary["lotraj_version"], summary.get("mission")) != (
        VERSION,
        json.loads(json.dumps(document)),
    ):
        return None
    if summary.get("status") != "solved":
        return summary if summary.get("status") == "infeasible" else None
    try:
        ranking_cost(summary)
        files, comparison = summary["files"], summary.get("comparison")
        whole = f"trajectory.{options.format}" in files and all((folder / name).stat().st_size for name in files)
        as_asked = summary["comparison"]["status"] != "failed" if options.compare else comparison is None
    except (OSError, LookupError, TypeError, ValueError):
        return None
    return summary if whole and as_asked else None
