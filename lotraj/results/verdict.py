"""What a verification finds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lotraj.astro.elements import Array

SAMPLED = 1e-3
"""The limit for figures that are found from samples, or as integrals of a length that has corners."""


@dataclass
class Verdict:
    """`report` is what summary.json keeps. The result is verified if there are no `faults`."""

    report: dict[str, Any] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def require(self, error: Array | float, limit: float, what: str) -> None:
        worst = float(np.max(np.abs(error)))
        if not worst <= limit:
            self.faults.append(f"{what} (relative error {worst:.2g}, limit {limit:.2g})")

    def compare(self, summary: dict[str, Any], key: str, truth: float, slack: float) -> None:
        if not abs(summary[key] - truth) <= slack:
            self.faults.append(f"{key} is given as {summary[key]:.10g}, but the flight gives {truth:.10g}")


def length(vectors: Array) -> Array:
    """Along the last axis, several times faster than `np.linalg.norm` takes it."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def examined(examine: Callable[[], Verdict]) -> Verdict:
    """The verdict of a flight, which is against the result if it cannot be flown at all."""
    try:
        with np.errstate(all="ignore"):
            return examine()
    except ArithmeticError as error:
        return Verdict(faults=[f"the steering cannot be flown: {error}"])
