"""Opening a result folder, which anything may have happened to since it was written."""

import json
import os
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from lotraj.errors import InputError, NoSolutionError
from lotraj.results.folder import STEERING, SUMMARY
from lotraj.results.result import FORMAT_VERSION, TABLES, Result, Table, fingerprints
from lotraj.results.steering import CHANNELS, TERMS, Piece
from lotraj.results.table_files import read_table
from lotraj.results.transaction import opened
from lotraj.results.verification import Verdict, verify

MAX_SUMMARY_BYTES = 10_000_000

_COLUMNS = {
    "trajectory": "time_days x_km y_km z_km vx_km_s vy_km_s vz_km_s mass_kg a_km e i_deg raan_deg argp_deg revolution",
    "controls": "time_days thrust_n ux uy uz",
    "costates": "time_days psi_p psi_ex psi_ey psi_ix psi_iy psi_l psi_m",
}
_Three = Field(min_length=3, max_length=3)
_Axes = Annotated[list[Annotated[list[float], _Three]], _Three]


class _Summary(BaseModel):
    """What the readers of a solved result rely on."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, protected_namespaces=())

    model: Annotated[str, Field(pattern="^(full|averaged)$")]
    functional: str
    mission: dict[str, Any]
    duration_days: float
    final_mass_kg: float
    propellant_kg: float
    delta_v_m_s: float
    thrust_n: float
    revolutions: float
    switches: int
    min_radius_km: float
    max_eccentricity: float
    free_elements: dict[str, dict[str, float]]
    steering_axes: _Axes
    costate_axes: _Axes
    fingerprints: dict[str, str]
    files: list[str]


class DamagedResultError(NoSolutionError):
    def __init__(self, path: Path, fault: object) -> None:
        super().__init__(f"failed verification: {path} is damaged: {fault}. Solve the mission again.")


def open_result(folder: str | os.PathLike[str]) -> Result:
    """Raises InputError if there is no result, and NoSolutionError if it is no solution or is damaged."""
    path = Path(folder)
    path = path.parent if path.name == SUMMARY and path.is_file() else path
    if not path.is_dir():
        raise InputError(f"{path} is not a result folder. Give the folder that `lotraj solve` wrote.")
    with opened(path):
        summary = _summary(path / SUMMARY)
        suffix = "json" if "trajectory.json" in summary["files"] else "csv"
        tables = [_table(path / f"{name}.{suffix}", _COLUMNS[name].split()) for name in TABLES]
        if len({len(table["time_days"]) for table in tables}) > 1:
            raise DamagedResultError(path, "its three tables differ in their number of rows")
        return Result(summary, tables[0], tables[1], tables[2], _steering(path / STEERING, summary["model"]))


def verify_folder(folder: str | os.PathLike[str]) -> Verdict:
    result = open_result(folder)
    try:
        verdict = verify(result)
    except (LookupError, ValueError) as error:
        raise DamagedResultError(
            Path(folder), f"its summary does not fit its tables or its mission ({error})"
        ) from None
    changed = [
        name for name, found in fingerprints(result).items() if result.summary["fingerprints"].get(name) != found
    ]
    verdict.faults += [f"the numbers of the {name} file have changed since it was written" for name in changed]
    return verdict


def _summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path.parent} holds no {SUMMARY}. Give the folder that `lotraj solve` wrote.")
    try:
        if path.stat().st_size > MAX_SUMMARY_BYTES:
            raise ValueError("it is far too large")
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise DamagedResultError(path, error) from None
    if not isinstance(summary, dict) or not isinstance(summary.get("format_version"), int):
        raise InputError(f"{path} is not the summary of a lotraj result.")
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format {summary['format_version']}, from a newer lotraj. Upgrade to open it.")
    if summary.get("status") != "solved":
        raise NoSolutionError(f"{path.parent} holds no solution. Its run ended: {summary.get('message', 'unsolved')}")
    try:
        _Summary.model_validate(summary)
    except ValidationError as error:
        first = error.errors()[0]
        raise DamagedResultError(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    return summary


def _table(path: Path, columns: list[str]) -> Table:
    try:
        table = read_table(_regular(path))
    except (OSError, ValueError, RecursionError) as error:
        raise DamagedResultError(path, error) from None
    if missing := [name for name in columns if name not in table]:
        raise DamagedResultError(path, f"it has no column {missing[0]}")
    return table


def _steering(path: Path, model: str) -> np.ndarray:
    try:
        # Mapped first, so that a header which claims more than the file holds is an error, not an allocation.
        pieces = np.array(np.lib.format.open_memmap(_regular(path), mode="r"), dtype=float)
    except Exception as error:  # NumPy lets the errors of Python's own parser through.
        raise DamagedResultError(path, error) from None
    if pieces.shape[1:] != (len(Piece) + TERMS * CHANNELS[model],) or not np.isfinite(pieces).all():
        raise DamagedResultError(path, "it is not a table of polynomial pieces")
    starts, ends, on = pieces[:, Piece.START], pieces[:, Piece.END], pieces[:, Piece.ON]
    if (starts >= ends).any() or (starts[1:] != ends[:-1]).any() or not np.isin(on, (0, 1)).all():
        raise DamagedResultError(path, "its pieces do not follow each other")
    return pieces


def _regular(path: Path) -> Path:
    if not path.is_file():
        raise ValueError("it is missing")
    return path
