"""One mission of a study. A job and its outcome hold all that they need, so the job can run on any machine."""

import contextlib
import io
import logging
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lotraj.errors import LotrajError, NoSolutionError
from lotraj.mission import AnyMission, from_document
from lotraj.mission.kinds import MODULES
from lotraj.problems.following import MAIN_CURVE, Event, Follower, Rival, Step
from lotraj.problems.monitor import Monitor
from lotraj.results.folder import result_writers, save_failure, save_files
from lotraj.results.result import Result, TableFormat, failure_summary
from lotraj.results.transaction import Writer
from lotraj.studies.comparison import compared, two_body_document
from lotraj.studies.way import Document, way_between
from lotraj.version import VERSION


@dataclass(frozen=True)
class Options:
    format: TableFormat = "csv"
    compare: bool = False
    time_limit_s: float | None = None
    """For each solve."""


@dataclass(frozen=True)
class Start:
    """A solved neighbour: its mission, and the trail that the follower left there."""

    document: Document
    trail: Any


@dataclass(frozen=True)
class Job:
    """`survey` and `scout` are those of a `Step`."""

    document: Document
    options: Options
    start: Start | None = None
    has_successor: bool = False
    survey: bool = False
    scout: bool | None = None
    version: str = VERSION


@dataclass
class Outcome:
    summary: dict[str, Any]
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of the result folder. Empty if there is no solution."""
    warnings: list[str] = field(default_factory=list)
    start: Start | None = None
    newcomers: Start | None = None
    curve: str = MAIN_CURVE
    rivals: tuple[Rival, ...] = ()
    events: list[Event] = field(default_factory=list)

    def save(self, folder: Path) -> bool:
        """Returns whether the folder now holds this outcome: a failure never replaces a solved result."""
        if not self.files:
            return save_failure(self.summary, folder)
        save_files({name: _writer_of(content) for name, content in self.files.items()}, folder)
        return True


def run(job: Job) -> Outcome:
    """Whatever goes wrong becomes the outcome. The jobs of one process run one at a time."""
    os.environ["LOTRAJ_CORES"] = "1"  # The other processors have jobs of their own.
    return _solver_thread().submit(run_here, job).result()


def run_here(job: Job) -> Outcome:
    events: list[Event] = []
    with _collected_warnings() as warnings:
        try:
            outcome = _solve(job, events)
        except LotrajError as error:
            outcome = failed(job, error)
        except Exception as error:
            outcome = failed(job, NoSolutionError(f"internal error: {error!r}. Run `lotraj solve` on it for details."))
    outcome.warnings, outcome.events = list(dict.fromkeys(warnings)), events
    return outcome


def failed(job: Job, error: LotrajError) -> Outcome:
    cause = error if isinstance(error, NoSolutionError) else NoSolutionError(str(error))
    return Outcome(failure_summary(from_document(job.document, "the mission"), cause))


def _solve(job: Job, events: list[Event]) -> Outcome:
    if job.version != VERSION:
        raise NoSolutionError(f"the worker has lotraj {VERSION}, not {job.version}. Install one version everywhere.")
    mission, monitor = from_document(job.document, "the mission"), Monitor(job.options.time_limit_s)
    trail, way = (job.start.trail, way_between(job.start.document, job.document)) if job.start else (None, None)
    member = _follower(mission)(Step(mission, monitor, trail, way, job.survey, job.scout, events))
    result, two_body = _with_comparison(member.result, job) if job.options.compare else (member.result, None)
    files = {name: _content_of(write) for name, write in result_writers(result, job.options.format, two_body).items()}
    return Outcome(
        result.summary,
        files,
        start=Start(job.document, member.trail) if job.has_successor else None,
        newcomers=member.newcomers and Start(job.document, member.newcomers),
        curve=member.curve,
        rivals=member.rivals,
    )


def _follower(mission: AnyMission) -> Follower:
    """A kind has its own if its package in `lotraj.problems` has a module `family`, with `can_follow` and `follow`."""
    from lotraj.studies.by_guess import follow_by_guess

    package = import_module(f"lotraj.problems.{MODULES[mission.kind]}")
    if hasattr(package, "__path__") and find_spec(name := f"{package.__name__}.family"):
        own = import_module(name)
        if own.can_follow(mission):
            return own.follow
    return follow_by_guess


def _with_comparison(result: Result, job: Job) -> tuple[Result, Result | None]:
    from lotraj.api import solve

    two_body = result
    if document := two_body_document(job.document):
        try:
            two_body = solve(from_document(document, "the two-body mission"), time_limit_s=job.options.time_limit_s)
        except LotrajError as error:
            return compared(result, error), None
    return compared(result, two_body), two_body


def _content_of(write: Writer) -> bytes:
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def _writer_of(content: bytes) -> Writer:
    return lambda file: file.write(content)


@cache
def _solver_thread() -> ThreadPoolExecutor:
    threading.stack_size(64 << 20)  # LLVM recurses deeply.
    return ThreadPoolExecutor(1, "lotraj")


@contextlib.contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    warnings: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            warnings.append(record.getMessage())
        return record.levelno < logging.WARNING

    log = logging.getLogger("lotraj")
    log.addFilter(collect)
    try:
        yield warnings
    finally:
        log.removeFilter(collect)
