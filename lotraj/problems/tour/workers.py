"""Runs the stages of many starts on all cores. The results do not depend on how many there are.

Processes, since IPOPT's linear solver is not safe in threads. They are started as programs of their own, so that
neither the caller's threads nor its main module are copied into them.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any

from lotraj.problems.cores import usable_cores
from lotraj.problems.monitor import Monitor
from lotraj.problems.tour.plan import Plan
from lotraj.problems.tour.setting import Setting
from lotraj.problems.tour.stages import Outcome, Stages

_PROGRAM = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
STARTS_PER_PROCESS = 6
"""With fewer, a process is not worth its start-up."""


class Workers(contextlib.AbstractContextManager["Workers"]):
    """This process works too, and takes over the task of any other that dies."""

    def __init__(self, setting: Setting, monitor: Monitor, starts: int) -> None:
        self._stages, self._monitor = Stages(setting, monitor.check_time), monitor
        self._tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._done: queue.SimpleQueue[tuple[int, Outcome]] = queue.SimpleQueue()
        self._processes: list[subprocess.Popen[bytes]] = []
        for _ in range(min(usable_cores(), starts // STARTS_PER_PROCESS) - 1):
            with contextlib.suppress(OSError):
                self._start(setting)

    def map(self, stage: str, plans: Sequence[Plan], *arguments: float) -> list[Outcome]:
        for number, plan in enumerate(plans):
            self._tasks.put((number, (stage, plan, *arguments)))
        outcomes: dict[int, Outcome] = {}
        while len(outcomes) < len(plans):
            self._monitor.check_time()
            try:
                number, task = self._tasks.get_nowait()
            except queue.Empty:
                with contextlib.suppress(queue.Empty):
                    outcomes.update([self._done.get(timeout=0.1)])
            else:
                outcomes[number] = self._stages.run(*task)
        return [outcomes[number] for number in range(len(plans))]

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            self._tasks.put(None)
            process.kill()
            process.wait()

    def _start(self, setting: Setting) -> None:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        self._processes.append(process)
        threading.Thread(target=self._feed, args=(process, setting), daemon=True).start()

    def _feed(self, process: Any, setting: Setting) -> None:
        held = None
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), process.stdin, process.stdout:
            _send(sys.path, process.stdin)
            _send(setting, process.stdin)
            pickle.load(process.stdout)  # No task waits for a process that is still starting.
            while held := self._tasks.get():
                _send(held[1], process.stdin)
                self._done.put((held[0], pickle.load(process.stdout)))
        if held:
            self._tasks.put(held)


def serve() -> None:
    """The life of a worker. It ends with its input, or with its parent."""
    answers, parent = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), os.getppid()
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def on_iteration() -> None:
        if os.getppid() != parent:
            os._exit(1)

    stages = Stages(pickle.load(sys.stdin.buffer), on_iteration)
    _send(None, answers)
    with contextlib.suppress(EOFError):
        while True:
            _send(stages.run(*pickle.load(sys.stdin.buffer)), answers)


def _send(message: object, pipe: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
