"""The kinds of mission. Each has a module of its name here, in `lotraj.problems` and in `lotraj.results.kinds`.

The one here holds `KIND`. They are imported when a mission first needs them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from lotraj.mission.findings import Findings
from lotraj.mission.outline import Outline
from lotraj.mission.sections import Section

DEFAULT = "transfer"
MODULES = {
    "transfer": "transfer",
    "rendezvous": "transfer",
    "tour": "tour",
    "composite": "composite",
    "maneuver": "maneuver",
    "steering": "steering",
}


class AnyMission(Protocol):
    """What the resolved missions of all kinds share. Each is a frozen dataclass."""

    @property
    def name(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def functional(self) -> str: ...
    @property
    def model(self) -> str: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...


class Objective(NamedTuple):
    """The key of the summary that a functional optimises, and the words for its optimum."""

    key: str
    words: str
    less_is_better: bool = True


@dataclass(frozen=True)
class Kind:
    keys: type[Section]
    resolve: Callable[[Any, str, Path, Findings], AnyMission]
    """From the sound keys, the default name and the folder of relative paths. Ends with `findings.raise_if_any()`."""
    document: Callable[[Any], dict[str, Any]]
    """JSON-safe keys with bare numbers, from which `resolve` gives the same mission."""
    objectives: Mapping[str, Objective]
    """By functional."""
    reconcile: Callable[[dict[str, Any], Findings], None] = lambda data, findings: None
    """Drops the keys of the file that those from `--set` replace."""
    describe: Callable[[dict[str, Any]], list[tuple[str, str]]] = lambda summary: []
    """More labels and texts for the terminal, from a summary."""
    has_units: Callable[[Any], bool] = lambda mission: True

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.keys)


def kind_named(name: str) -> Kind:
    return import_module(f"{__name__}.{MODULES[name]}").KIND


def objective(kind: str, functional: str) -> Objective:
    return kind_named(kind).objectives[functional]
