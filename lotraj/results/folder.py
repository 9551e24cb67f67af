"""Writing a result folder, without harm to an earlier result or to files that are not ours."""

import contextlib
import json
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lotraj.errors import InputError
from lotraj.results.result import TABLES, Result, TableFormat
from lotraj.results.table_files import write_csv, write_json
from lotraj.results.transaction import Writer, opened, replace_files

SUMMARY, STEERING = "summary.json", "steering.npy"
_OURS = {STEERING, *(f"{table}.{suffix}" for table in TABLES for suffix in ("csv", "json"))}


def file_names(format: TableFormat) -> list[str]:
    return [*(f"{table}.{format}" for table in TABLES), STEERING]


def check_writable(folder: str | os.PathLike[str], format: TableFormat) -> None:
    """Raise now, before the solve, what `save` would raise after it."""
    path = Path(folder)
    with _explained(path):
        nearest = next(parent for parent in (path, *path.absolute().parents) if parent.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write the result to {path}: {nearest} is a file. Choose another folder with -o.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(
                f"cannot write the result to {path}: {nearest} is read-only. Choose another folder with -o."
            )
        if nearest is path:
            with opened(path):
                _earlier_files(path, file_names(format))


def save(result: Result, folder: str | os.PathLike[str], format: TableFormat) -> None:
    if format not in ("csv", "json"):
        raise InputError(f"the format must be csv or json, not {format!r}")
    write_table = write_csv if format == "csv" else write_json
    writers: dict[str, Writer] = {f"{table}.{format}": partial(write_table, getattr(result, table)) for table in TABLES}
    # Not np.save on the file itself, which would report a full disk without its cause.
    writers[STEERING] = lambda file: np.lib.format.write_array(_Stream(file), result.steering)
    with _held(Path(folder)) as path:
        earlier = _earlier_files(path, list(writers))
        replace_files(path, writers | _summary_writer(stored_summary(result, format)), earlier)


def stored_summary(result: Result, format: TableFormat) -> dict[str, Any]:
    return result.summary | {"files": file_names(format)}


def save_failure(summary: dict[str, Any], folder: str | os.PathLike[str]) -> bool:
    """Leave the summary of a failed run, unless a solved result is there. Returns whether it was written."""
    with _held(Path(folder)) as path:
        earlier = _earlier_files(path, [])
        if (_own_summary(path) or {}).get("status") == "solved":
            return False
        replace_files(path, _summary_writer(summary), earlier)
        return True


class _Stream:
    def __init__(self, file: Any) -> None:
        self.write = file.write


def _summary_writer(summary: dict[str, Any]) -> dict[str, Writer]:
    text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
    return {SUMMARY: lambda file: file.write(text.encode())}


def _own_summary(folder: Path) -> dict[str, Any] | None:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes()) if (folder / SUMMARY).is_file() else None
    except (ValueError, RecursionError):
        return None
    return summary if isinstance(summary, dict) and "lotraj_version" in summary else None


def _earlier_files(folder: Path, wanted: list[str]) -> set[str]:
    """The files of the result that is there. Raises if a file that is not among them has a name that is wanted."""
    summary = _own_summary(folder)
    listed = summary.get("files") if summary else None
    ours = {name for name in _OURS if isinstance(listed, list) and name in listed}
    for name in wanted if summary else [*wanted, SUMMARY]:
        if (name not in ours and os.path.lexists(folder / name)) or (folder / name).is_dir():
            raise InputError(
                f"{folder / name} is not part of a lotraj result, and would be overwritten. "
                "Move it away, or choose another folder with -o."
            )
    return ours


@contextlib.contextmanager
def _held(folder: Path) -> Iterator[Path]:
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with opened(folder):
            yield folder


@contextlib.contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write the result to {folder}: {error.strerror or error}. An earlier result there is unharmed. "
            "Make room, or choose another folder with -o."
        ) from None
