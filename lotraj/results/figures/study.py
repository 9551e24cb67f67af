"""Reading the folder of a family or a batch."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import BaseModel, ValidationError

from lotraj.errors import InputError, NoSolutionError
from lotraj.results.figures.shown import LARGEST
from lotraj.results.transaction import opened

Row = dict[str, str]
_SORTS = ("family", "batch")


class Parameter(BaseModel):
    column: str
    unit: str | None = ""


class Event(BaseModel):
    event: str
    value: float | str


class _Description(BaseModel):
    name: str | None = None
    parameters: list[Parameter] = []
    cost: str | None = None
    events: list[Event] = []


@dataclass(frozen=True)
class Study:
    name: str
    is_family: bool
    parameters: list[Parameter]
    cost: str | None
    """The column that holds it, unless the rows differ in their functional."""
    events: list[Event]
    rows: list[Row]
    curves: list[Row]


def is_study(folder: Path) -> bool:
    """A folder that holds a result too is taken for whichever was written last."""
    newest = _newest(folder, (*_SORTS, "summary"))
    return newest is not None and newest != "summary"


def open_study(folder: Path) -> Study:
    sort = _newest(folder, _SORTS)
    try:
        with opened(folder):
            about = _Description.model_validate_json((folder / f"{sort}.json").read_bytes())
            rows = _rows(folder / f"{sort}.csv")
            curves = _rows(folder / "curves.csv") if sort == "family" and (folder / "curves.csv").is_file() else []
        if not any(row.get("status") == "solved" for row in rows):
            raise NoSolutionError(f"the {sort} in {folder} has no solved row to draw.")
        if sort == "family" and not (about.parameters and about.cost):
            raise ValueError("it names no parameter or no cost")
        if about.cost and np.isnan(numbers(rows, about.cost)).all():
            raise ValueError(f"it has no column {about.cost}")
        for parameter in about.parameters:
            if np.isnan(numbers(rows, parameter.column, parameter.unit)).all():
                raise ValueError(f"it has no column {parameter.column}")
    except (OSError, ValueError, csv.Error) as error:
        cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
        raise InputError(f"the {sort} in {folder} cannot be read: {cause}. Run it again.") from None
    name = about.name or folder.resolve().name
    return Study(name, sort == "family", about.parameters, about.cost, about.events, rows, curves)


def numbers(rows: list[Row], column: str, unit: str | None = "") -> np.ndarray:
    """NaN where a cell holds no number. A column in UTC gives days since 1970, as Matplotlib counts them."""
    return np.array([number(row.get(column) or "", unit) for row in rows])


def number(cell: float | str, unit: str | None) -> float:
    try:
        if unit == "UTC":
            return float(np.datetime64(str(cell).strip("'Z"), "us").astype(float) / 86400e6) if cell else np.nan
        return float(cell) if abs(float(cell)) < LARGEST else np.nan
    except ValueError:
        return np.nan


def _newest(folder: Path, names: tuple[str, ...]) -> str | None:
    times = {name: path.stat().st_mtime_ns for name in names if (path := folder / f"{name}.json").is_file()}
    return max(times, key=lambda name: times[name], default=None)


def _rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
