"""Work that must stop on time, even from inside compiled code or a compiler."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Outcome = TypeVar("Outcome")

abandoned = threading.Event()
"""Set once a thread has been left running. The process must then exit without waiting for it."""


def run_within(seconds: float | None, work: Callable[[], Outcome]) -> Outcome:
    """Do the work in a thread of its own, so that this one stays free for Ctrl-C. Raises TimeoutError."""
    future: Future[Outcome] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.stack_size(64 << 20)  # LLVM recurses deeply.
    threading.Thread(target=run, daemon=True).start()
    deadline = time.monotonic() + (seconds or float("inf"))
    while not wait([future], timeout=0.1).done:
        if time.monotonic() > deadline:
            abandoned.set()
            raise TimeoutError
    return future.result()
