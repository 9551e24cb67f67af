"""The result of a solve."""

import hashlib
import os
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from lotraj.errors import NoSolutionError
from lotraj.mission import AnyMission, to_document
from lotraj.version import VERSION

FORMAT_VERSION = 1
TABLES = ("trajectory", "controls", "costates")
TEXT_COLUMNS = ("utc",)

Table = dict[str, NDArray[Any]]
TableFormat = Literal["csv", "json"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A verified solution.

    `summary` is the content of summary.json. Each table maps its column names to NumPy arrays, with NaN where
    the file has an empty cell. `steering` is the content of steering.npy.
    """

    summary: dict[str, Any]
    trajectory: Table
    controls: Table
    costates: Table
    steering: NDArray[np.float64]

    def save(self, folder: str | os.PathLike[str], format: TableFormat = "csv") -> None:
        """Write a result folder. An earlier result there is replaced whole, or not at all."""
        from lotraj.results.folder import save

        save(self, folder, format)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['mission']['name']!r}: {row_count(self.trajectory)} rows>"


def row_count(table: Table) -> int:
    return len(next(iter(table.values())))


def summary_head(mission: AnyMission, status: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "lotraj_version": VERSION,
        "status": status,
        "kind": mission.kind,
        "functional": mission.functional,
        "model": mission.model,
    }


def failure_summary(mission: AnyMission, error: NoSolutionError) -> dict[str, Any]:
    return summary_head(mission, error.status) | {
        "message": str(error),
        **error.details,
        "mission": to_document(mission),
    }


def fingerprints(result: Result) -> dict[str, str]:
    """SHA-256 of the numbers rather than of the files, so that format and line ends do not count."""
    prints = {}
    for name in (*TABLES, "steering"):
        digest = hashlib.sha256()
        for column, values in ({"": result.steering} if name == "steering" else getattr(result, name)).items():
            if column in TEXT_COLUMNS:
                digest.update("\n".join(values.tolist()).encode())
            else:
                digest.update(np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8").tobytes())
        prints[name] = digest.hexdigest()
    return prints
