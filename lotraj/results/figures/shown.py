"""The part of a result that is to be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lotraj.astro.elements import Array
from lotraj.errors import InputError
from lotraj.results.folder import TWO_BODY
from lotraj.results.result import TABLES, TEXT_COLUMNS
from lotraj.results.stored import open_result

LARGEST = 1e100
"""A larger number comes from a damaged file, and would overflow an axis."""


@dataclass(frozen=True)
class Shown:
    """The rows of the window, with one more on either side. Columns that are empty throughout are left out."""

    name: str
    summary: dict[str, Any]
    tables: dict[str, dict[str, Array]]
    time_column: str
    time: Array
    window: tuple[float, float]
    is_zoomed: bool

    @property
    def trajectory(self) -> dict[str, Array]:
        return self.tables["trajectory"]

    @property
    def controls(self) -> dict[str, Array]:
        return self.tables["controls"]

    @property
    def turns(self) -> float:
        """How many revolutions are drawn one by one. An averaged result has none."""
        is_full = "revolution" in self.trajectory and self.summary["model"] != "averaged"
        turns = float(np.ptp(self.trajectory["revolution"])) if is_full else 0.0
        return turns if turns <= len(self.time) else 0.0


def show_results(folders: Sequence[Path], start: float | None, stop: float | None) -> list[Shown]:
    """A lone result of `--compare two-body` brings its two-body twin."""
    results = [open_result(folder) for folder in folders]
    names = [str(result.summary["mission"].get("name")) for result in results]
    if len(set(names)) < len(names):
        names = [folder.resolve().name for folder in folders]
    if len(set(names)) < len(names):
        names = [str(folder)[-60:] for folder in folders]
    if len(results) == 1 and "comparison" in results[0].summary and (folders[0] / TWO_BODY).is_dir():
        results.append(open_result(folders[0] / TWO_BODY))
        names.append(f"{names[0][:45]}, {TWO_BODY}")

    shown, spans = [], []
    for name, result in zip(names, results, strict=True):
        time_column, time = next(iter(result.trajectory.items()))
        if time_column in TEXT_COLUMNS or not (np.abs(time) < LARGEST).all():
            raise InputError(f"the first column of the trajectory of {name} is not a time. Solve the mission again.")
        spans += [time.min(), time.max()]
        window = (
            max(time.min(), -np.inf if start is None else start),
            min(time.max(), np.inf if stop is None else stop),
        )
        is_zoomed = (start, stop) != (None, None)
        if is_zoomed and window[0] >= window[1]:
            continue
        # Each step that meets the window. A composite mission's clock may go back between phases.
        low, high = np.minimum(time[:-1], time[1:]), np.maximum(time[:-1], time[1:])
        steps = (high >= window[0]) & (low <= window[1])
        rows = np.append(steps, False) | np.append(not len(steps), steps)
        tables = {table: _columns(getattr(result, table), rows) for table in TABLES}
        shown.append(Shown(name, result.summary, tables, time_column, time[rows], window, is_zoomed))
    if not shown:
        raise InputError(
            f"--from and --to leave nothing of the flight, which runs from {min(spans):g} to {max(spans):g}."
        )
    if len({one.time_column for one in shown}) > 1:
        raise InputError("these results count time in different units, and cannot be drawn over each other.")
    return shown


def _columns(table: dict[str, Array], rows: np.ndarray) -> dict[str, Array]:
    numbers = {name: values[rows] for name, values in list(table.items())[1:] if name not in TEXT_COLUMNS}
    numbers = {name: np.where(np.abs(values) < LARGEST, values, np.nan) for name, values in numbers.items()}
    return {name: values for name, values in numbers.items() if np.isfinite(values).any()}
