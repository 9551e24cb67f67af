"""Messages and the stages' progress, on standard error. Only a terminal sees anything move."""

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator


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


class _Messages(logging.Handler):
    def __init__(self, say: Callable[[str], object]) -> None:
        super().__init__()
        self.say = say

    def emit(self, record: logging.LogRecord) -> None:
        self.say(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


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
