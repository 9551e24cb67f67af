"""How the process meets its surroundings: Ctrl-C, closed pipes and terminals that lack Unicode."""

import contextlib
import io
import os
import signal
import sys
from typing import Any, NoReturn

# 128 plus the number of the signal, as shells report it.
EXIT_INTERRUPTED = 130
EXIT_CLOSED_PIPE = 141


class Interruption:
    """The first Ctrl-C raises KeyboardInterrupt, so that half-written files are cleared away. A second exits."""

    def __init__(self) -> None:
        self.happened = False
        # A shell starts background jobs with the signal ignored, and they should stay so.
        self._listening = signal.getsignal(signal.SIGINT) is not signal.SIG_IGN
        if self._listening:
            signal.signal(signal.SIGINT, self._interrupt)
            sys.unraisablehook = self._report_unraisable

    def exit_at_once(self) -> None:
        """From now on, Ctrl-C does not unwind."""
        if self._listening:
            signal.signal(signal.SIGINT, lambda *_: os._exit(EXIT_INTERRUPTED))

    def _interrupt(self, *_: object) -> NoReturn:
        self.happened = True
        self.exit_at_once()
        raise KeyboardInterrupt

    def _report_unraisable(self, unraisable: Any) -> None:
        # Inside a finaliser or a C callback, Python would print the interrupt and carry on.
        if self.happened:
            exit_interrupted()
        sys.__unraisablehook__(unraisable)


def exit_interrupted() -> NoReturn:
    with contextlib.suppress(OSError, ValueError, RuntimeError, AttributeError):
        print("Interrupted.", file=sys.stderr, flush=True)
    exit_now(EXIT_INTERRUPTED)


def exit_now(status: int) -> NoReturn:
    """Exit without waiting for threads that are still inside compiled code. Click has flushed all that it printed."""
    os._exit(status)


def tolerate_any_encoding() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def discard_output() -> None:
    """Python flushes standard output again at exit, and would complain of the same fault."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
