"""The account of a solve: its stages, its effort and its time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lotraj.errors import NoSolutionError

SHOT_OVERHEAD = 100
"""The work of a shot outside the integrator, in integration steps."""


class Exhausted(ArithmeticError):
    """A route has spent its allowance. Each further shot fails at once, so its searches end with what they have."""


@dataclass
class Stage:
    name: str
    cost: float | None = None
    iterations: int = 0
    seconds: float = 0.0


class Monitor:
    """`on_stage` hears the name of each stage as it starts."""

    def __init__(self, time_limit_s: float | None = None, on_stage: Callable[[str], None] | None = None) -> None:
        self.stages: dict[str, Stage] = {}
        self.time_limit_s = time_limit_s
        self._started = self._since = time.monotonic()
        self._on_stage = on_stage or (lambda _: None)
        self._open: list[Stage] = []
        self._allowance = float("inf")
        self.last_stage = "start-up"

    @contextmanager
    def stage(self, name: str) -> Iterator[Stage]:
        """Count work under `name`. A stage that runs again, for another guess or family, adds to its own account."""
        self._book()
        self._open.append(self.stages.setdefault(name, Stage(name)))
        self.last_stage = name
        self._on_stage(name)
        try:
            self.check_time()
            yield self._open[-1]
        finally:
            self._book()
            self._open.pop()

    @contextmanager
    def allowance(self, steps: float) -> Iterator[None]:
        """Bound the work inside by a count of steps, so that results do not depend on the machine's speed."""
        outer, self._allowance = self._allowance, steps
        try:
            yield
        finally:
            self._allowance = outer

    def spend(self, steps: int) -> None:
        """Count a shot. Called with 0 before one, it only checks the limits."""
        self.check_time()
        if steps:
            self._allowance -= steps + SHOT_OVERHEAD
            if self._open:
                self._open[-1].iterations += 1
        elif self._allowance < 0:
            raise Exhausted("the search used up its allowance of work")

    def check_time(self) -> None:
        if self.time_limit_s is not None and time.monotonic() - self._started > self.time_limit_s:
            raise self.out_of_time()

    def out_of_time(self) -> NoSolutionError:
        return NoSolutionError(
            f"out of time: the limit of {self.time_limit_s:g} s passed during the stage '{self.last_stage}'. "
            "Raise the time limit. For a transfer, solver.model: averaged gives a quick estimate."
        )

    def _book(self) -> None:
        now = time.monotonic()
        if self._open:
            self._open[-1].seconds += now - self._since
        self._since = now
