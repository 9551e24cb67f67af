"""What a stored result of each kind of mission must hold, and how it is verified.

The module named for a kind holds `CHECKS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module

from pydantic import BaseModel, ConfigDict

from lotraj.mission.kinds import MODULES
from lotraj.results.result import Result
from lotraj.results.verification import Verdict


class SummaryKeys(BaseModel):
    """The keys that the readers of a solved result rely on. A kind adds its own."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, protected_namespaces=())

    model: str
    functional: str
    mission: dict[str, object]
    fingerprints: dict[str, str]
    files: list[str]


@dataclass(frozen=True)
class Checks:
    verify: Callable[[Result], Verdict]
    """The independent flight. Its report has a `method`, and a `relative_miss` or misses in km and m/s."""
    summary: type[SummaryKeys] = SummaryKeys
    columns: Mapping[str, str] = field(default_factory=dict)
    """By table, the names that it must have, with spaces between them."""
    steering_fault: Callable[[Result], str | None] = lambda result: None
    """What is wrong with the form of `Result.steering`, beyond being a finite table."""
    statuses: tuple[str, ...] = ("solved",)
    """Those with which a folder holds tables."""


def checks_of(kind: str) -> Checks:
    return import_module(f"{__name__}.{MODULES[kind]}").CHECKS
