"""Solving a mission from the solution of a nearby one: what a study asks of a kind's follower, and what it gets."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from lotraj.problems.monitor import Monitor
from lotraj.results.result import Result

MAIN_CURVE = "A"


@dataclass(frozen=True)
class Event:
    """Something that happens to a curve of extremals, `fraction` of the way from the earlier mission to this one."""

    event: Literal["fold", "branch point", "end"]
    fraction: float
    curve: str


@dataclass(frozen=True)
class Rival:
    """An extremal that is not the best. Its cost is in the unit of the summary's."""

    curve: str
    cost: float
    model: str


@dataclass(frozen=True)
class Step:
    mission: Any
    monitor: Monitor
    trail: Any = None
    """What the follower left at the earlier mission. None if there was none."""
    way: Callable[[float], Any] | None = None
    """The missions from the earlier one, at 0, to this one, at 1. None if there are none between them."""
    survey: bool = False
    """Whether events and rivals are wanted, besides the best solution."""
    scout: bool | None = None
    """Whether to look for extremals that the trail does not lead to. None leaves that to the follower."""
    events: list[Event] = field(default_factory=list)
    """The follower adds to these, even if it then finds no solution."""


@dataclass(frozen=True)
class Member:
    result: Result
    trail: Any
    """It must survive pickling, as the next step may run on another machine."""
    curve: str = MAIN_CURVE
    rivals: tuple[Rival, ...] = ()
    newcomers: Any = None
    """A trail of only those curves that were first seen in this step, and may reach back to earlier missions."""


Follower = Callable[[Step], Member]
"""Raises NoSolutionError, as a solve does."""
