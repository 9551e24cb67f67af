"""Opening a result folder, which anything may have happened to since it was written."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.kinds import MODULES
from lotraj.results.folder import STEERING, SUMMARY
from lotraj.results.kinds import checks_of
from lotraj.results.result import FORMAT_VERSION, TABLES, Result, Table, fingerprints, row_count
from lotraj.results.summaries import summary_fault
from lotraj.results.table_files import read_table
from lotraj.results.transaction import opened
from lotraj.results.verdict import Verdict

MAX_SUMMARY_BYTES = 10_000_000


class DamagedResultError(NoSolutionError):
    def __init__(self, path: Path, fault: object) -> None:
        super().__init__(f"failed verification: {path} is damaged: {fault}. Solve the mission again.")


def open_result(folder: str | os.PathLike[str]) -> Result:
    """Raises InputError if there is no result, and NoSolutionError if it is no solution or is damaged."""
    path = Path(folder)
    path = path.parent if path.name == SUMMARY and path.is_file() else path
    if not path.is_dir():
        raise InputError(f"{path} is not a result folder. {_remedy(Path('results', path.stem))}")
    with opened(path):
        summary = _summary(path / SUMMARY)
        suffix = "json" if "trajectory.json" in summary["files"] else "csv"
        checks = checks_of(summary["kind"])
        tables = [_table(path / f"{name}.{suffix}", checks.columns.get(name, "").split()) for name in TABLES]
        if len(set(map(row_count, tables))) > 1:
            raise DamagedResultError(path, "its three tables differ in their number of rows")
        result = Result(summary, tables[0], tables[1], tables[2], _steering(path / STEERING))
    if fault := checks.steering_fault(result):
        raise DamagedResultError(path / STEERING, fault)
    return result


def verify_folder(folder: str | os.PathLike[str]) -> Verdict:
    result = open_result(folder)
    try:
        verdict = checks_of(result.summary["kind"]).verify(result)
    except (LookupError, TypeError, ValueError) as error:
        raise DamagedResultError(
            Path(folder), f"its summary does not fit its tables or its mission ({error})"
        ) from None
    changed = [
        name for name, found in fingerprints(result).items() if result.summary["fingerprints"].get(name) != found
    ]
    verdict.faults += [f"the numbers of the {name} file have changed since it was written" for name in changed]
    return verdict


def _remedy(*likely: Path) -> str:
    found = sorted(folder for folder in likely if os.path.isfile(folder / SUMMARY))
    return "Give the folder that `lotraj solve` wrote" + (f", such as {found[0]}." if found else ".")


def _summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        inner = (summary.parent for summary in path.parent.glob(f"*/{SUMMARY}"))
        raise InputError(f"{path.parent} holds no {SUMMARY}. {_remedy(*inner)}")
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
    if summary.get("kind") not in list(MODULES):
        raise DamagedResultError(path, "it names no kind of mission")
    if summary.get("status") not in checks_of(summary["kind"]).statuses:
        raise NoSolutionError(f"{path.parent} holds no solution. Its run ended: {summary.get('message', 'unsolved')}")
    if fault := summary_fault(summary["kind"], summary):
        raise DamagedResultError(path, fault)
    return summary


def _table(path: Path, columns: list[str]) -> Table:
    try:
        table = read_table(_regular(path))
    except (OSError, ValueError, RecursionError) as error:
        raise DamagedResultError(path, error) from None
    if missing := [name for name in columns if name not in table]:
        raise DamagedResultError(path, f"it has no column {missing[0]}")
    return table


def _steering(path: Path) -> np.ndarray:
    try:
        # Mapped first, so that a header which claims more than the file holds is an error, not an allocation.
        pieces = np.array(np.lib.format.open_memmap(_regular(path), mode="r"), dtype=float)
    except Exception as error:  # NumPy lets the errors of Python's own parser through.
        raise DamagedResultError(path, error) from None
    if pieces.ndim != 2 or not np.isfinite(pieces).all():
        raise DamagedResultError(path, "it is not a table of numbers")
    return pieces


def _regular(path: Path) -> Path:
    if not path.is_file():
        raise ValueError("it is missing")
    return path
