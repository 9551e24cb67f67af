"""Messages and the stages' progress, on standard error. Only a terminal sees anything move."""

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator
from typing import Any


@contextlib.contextmanager
def reporting(quiet: bool) -> Iterator[Callable[[str], None]]:
    """Show lotraj's log, and yield the function that announces a stage."""
    with contextlib.ExitStack() as stack:
        say: Callable[[str], object] = _print
        announce: Callable[[str], None] = _ignore
        if sys.stderr.isatty() and not quiet:
            say, announce = _spinner(stack)
        log, handler = logging.getLogger("lotraj"), _Messages(say)
        log.setLevel(logging.WARNING if quiet else logging.INFO)
        log.addHandler(handler)
        stack.callback(log.removeHandler, handler)
        yield announce


def warn(message: str) -> None:
    _print(f"Warning: {message}")


class Tally:
    """A line for each mission of a study as it ends. `skipped` tells how many have needed none."""

    def __init__(self, total: int, quiet: bool, skipped: Callable[[], int] = int) -> None:
        self.total, self.quiet, self.skipped = total, quiet, skipped
        self._done = 0
        self._warned: set[str] = set()

    def count(self, label: str, row: dict[str, Any], warnings: list[str]) -> None:
        self._done += 1
        for warning in warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                warn(f"{label}: {warning}")
        if row.get("message") or not self.quiet:
            place = f"[{self._done + self.skipped():{len(str(self.total))}}/{self.total}]"
            _print(f"{place} {label}: {row.get('message') or row['status']}")


class _Messages(logging.Handler):
    def __init__(self, say: Callable[[str], object]) -> None:
        super().__init__()
        self.say = say
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if message not in self.said:
            self.said.add(message)
            self.say(message)


def _print(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _ignore(stage: str) -> None:
    pass


def _spinner(stack: contextlib.ExitStack) -> tuple[Callable[[str], object], Callable[[str], None]]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, markup=False, highlight=False)
    columns = SpinnerColumn(finished_text="✓"), TextColumn("{task.description:28}"), TimeElapsedColumn()
    progress = stack.enter_context(Progress(*columns, console=console, transient=True, redirect_stdout=False))
    tasks = {}

    def announce(stage: str) -> None:
        if stage not in tasks:
            tasks[stage] = progress.add_task(stage, total=1)
        for name, task in tasks.items():
            if name != stage:
                progress.update(task, completed=1)
        progress.reset(tasks[stage])

    return console.print, announce
