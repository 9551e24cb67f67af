"""What a stored result of each kind of mission must hold, and how it is verified.

The module named for a kind holds `CHECKS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module

from lotraj.mission.kinds import MODULES
from lotraj.results.result import Result
from lotraj.results.verdict import Verdict


@dataclass(frozen=True)
class Checks:
    verify: Callable[[Result], Verdict]
    """The independent flight. Its report has a `method`, and a `relative_miss` or misses in km and m/s."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """By table, the names that it must have, with spaces between them."""
    steering_fault: Callable[[Result], str | None] = lambda result: None
    """What is wrong with the form of `Result.steering`, beyond being a finite table."""
    statuses: tuple[str, ...] = ("solved",)
    """Those with which a folder holds tables."""


def checks_of(kind: str) -> Checks:
    return import_module(f"{__name__}.{MODULES[kind]}").CHECKS
