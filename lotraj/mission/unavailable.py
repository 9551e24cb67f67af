"""What the reader understands but this version cannot solve. It is refused by name, never ignored."""

from functools import reduce
from typing import Any

from lotraj.mission.findings import Findings
from lotraj.mission.schema import MissionKeys

# Of a transfer or a rendezvous. Each is a key or KEY=CHOICE, or several of those that are refused only together.
FEATURES = [
    "engine.model=stepped solver.model=averaged",
    "engine.model=sail solver.model=averaged",
    "reliability solver.model=averaged",
]

NOT_AVAILABLE = "not available in this version of lotraj"


def _member(section: Any, name: str) -> Any:
    return getattr(section, name, None)


def refuse_unavailable(keys: MissionKeys, findings: Findings) -> None:
    for feature in FEATURES:
        parts = [(tuple(part.partition("=")[0].split(".")), part.partition("=")[2]) for part in feature.split()]
        values = [reduce(_member, path, keys) for path, _ in parts]
        is_given = (
            v == word if word else v is not None and v is not False for v, (_, word) in zip(values, parts, strict=True)
        )
        if all(is_given) and findings.trusts(*(path for path, _ in parts)):
            words = " with ".join(feature.split()).replace("=", " ")
            findings.add_conflict([path for path, _ in parts], f"{words} is {NOT_AVAILABLE}.")
