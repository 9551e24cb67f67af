"""Jobs on processes of this machine, each on one thread. A process that dies costs only the job that it held."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from typing import Any

from lotraj.errors import NoSolutionError
from lotraj.studies.jobs import Job, Outcome, failed, run

THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
ATTEMPTS = 2
"""A process may have been killed for no fault of its job."""


class LocalWorkers:
    """Processes start when they are first needed."""

    def __init__(self, count: int) -> None:
        self.capacity = count
        self._processes: dict[Any, Any] = {}
        self._busy: dict[Any, tuple[int, Job, int]] = {}

    def submit(self, tag: int, job: Job, attempt: int = 1) -> None:
        pipe = next((pipe for pipe in self._processes if pipe not in self._busy), None) or self._start()
        self._busy[pipe] = tag, job, attempt
        with suppress(OSError):  # The process is dead, as `collect` will find.
            pipe.send(job)

    def collect(self) -> tuple[int, Outcome]:
        while True:
            pipe: Any = wait(list(self._busy))[0]
            tag, job, attempt = self._busy.pop(pipe)
            try:
                return tag, pipe.recv()
            except (EOFError, OSError):
                code = self._stop(pipe)
            if attempt == ATTEMPTS:
                message = f"its process died {ATTEMPTS} times (exit code {code}). If memory ran out, lower --jobs."
                return tag, failed(job, NoSolutionError(message))
            self.submit(tag, job, attempt + 1)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def _start(self) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _inheritance():
            process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _stop(self, pipe: Any) -> int:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode


@contextmanager
def _inheritance() -> Iterator[None]:
    """What a process must have from its first instant: one thread, and deafness to the Ctrl-C that is its parent's."""
    before = {name: os.environ.get(name) for name in THREAD_COUNTS}
    os.environ.update(dict.fromkeys(THREAD_COUNTS, "1"))
    mask = None
    if hasattr(signal, "pthread_sigmask"):
        # The tracker's own start would lift the mask.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name) if value is None else os.environ.update({name: value})
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run(pipe.recv()))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
