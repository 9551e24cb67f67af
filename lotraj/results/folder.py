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
from lotraj.results.figures.ownership import remove_figures
from lotraj.results.result import TABLES, Result, TableFormat
from lotraj.results.table_files import write_csv, write_json
from lotraj.results.transaction import Writer, opened, remove, replace_files

SUMMARY, STEERING = "summary.json", "steering.npy"
TWO_BODY = "two-body"
"""The subfolder that holds the other result of a comparison."""
_DATA = {STEERING, *(f"{table}.{suffix}" for table in TABLES for suffix in ("csv", "json"))}
_OURS = _DATA | {f"{TWO_BODY}/{name}" for name in (*_DATA, SUMMARY)}


def file_names(format: TableFormat) -> list[str]:
    return [*(f"{table}.{format}" for table in TABLES), STEERING]


def check_writable(folder: str | os.PathLike[str], format: TableFormat, compared: bool = False) -> None:
    """Raise now, before the solve, what `save` would raise after it."""
    path, names = Path(folder), file_names(format)
    check_folder(path)
    if path.is_dir():
        with explained(path), opened(path):
            _earlier_files(path, names + [f"{TWO_BODY}/{name}" for name in (*names, SUMMARY) if compared])


def check_folder(path: Path) -> None:
    """Raise unless the folder can be written to, or made."""
    with explained(path):
        nearest = next(parent for parent in (path, *path.absolute().parents) if parent.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write the result to {path}: {nearest} is a file. Choose another folder with -o.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(
                f"cannot write the result to {path}: {nearest} is read-only. Choose another folder with -o."
            )


def save(result: Result, folder: str | os.PathLike[str], format: TableFormat, two_body: Result | None = None) -> None:
    save_files(result_writers(result, format, two_body), folder)


def result_writers(result: Result, format: TableFormat, two_body: Result | None = None) -> dict[str, Writer]:
    """What writes each file of a result folder, with the summary last."""
    if format not in ("csv", "json"):
        raise InputError(f"the format must be csv or json, not {format!r}")
    write_table = write_csv if format == "csv" else write_json
    writers: dict[str, Writer] = {f"{table}.{format}": partial(write_table, getattr(result, table)) for table in TABLES}
    # Not np.save on the file itself, which would report a full disk without its cause.
    writers[STEERING] = lambda file: np.lib.format.write_array(_Stream(file), result.steering)
    if two_body is not None:
        writers |= {f"{TWO_BODY}/{name}": write for name, write in result_writers(two_body, format).items()}
    return writers | _summary_writer(result.summary | {"files": list(writers)})


def save_files(writers: dict[str, Writer], folder: str | os.PathLike[str]) -> None:
    """Replace the result in a folder by the files of `result_writers`."""
    with held(Path(folder)) as path:
        earlier = _earlier_files(path, [name for name in writers if name != SUMMARY])
        replace_files(path, writers, earlier)
        _remove_stale_figures(path, earlier)


def stored_summary(result: Result, format: TableFormat, two_body: Result | None = None) -> dict[str, Any]:
    return result.summary | {"files": list(result_writers(result, format, two_body))[:-1]}


def remove_result(folder: Path) -> None:
    """Remove what lotraj wrote in a folder, and the folder if nothing else is in it."""
    with explained(folder), opened(folder):
        earlier = _earlier_files(folder, [])
        for name in (SUMMARY, *earlier) if own_summary(folder) else ():
            remove(folder, name)
        _remove_stale_figures(folder, earlier)
    with contextlib.suppress(OSError):
        folder.rmdir()


def save_failure(summary: dict[str, Any], folder: str | os.PathLike[str]) -> bool:
    """Leave the summary of a failed run, unless a solved result is there. Returns whether it was written."""
    with held(Path(folder)) as path:
        earlier = _earlier_files(path, [])
        if (own_summary(path) or {}).get("status") == "solved":
            return False
        replace_files(path, _summary_writer(summary), earlier)
        return True


def _remove_stale_figures(folder: Path, earlier: set[str]) -> None:
    remove_figures(folder)
    if f"{TWO_BODY}/{SUMMARY}" in earlier and not (folder / TWO_BODY).is_symlink():
        remove_figures(folder / TWO_BODY)
        with contextlib.suppress(OSError):
            (folder / TWO_BODY).rmdir()


class _Stream:
    def __init__(self, file: Any) -> None:
        self.write = file.write


def _summary_writer(summary: dict[str, Any]) -> dict[str, Writer]:
    text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
    return {SUMMARY: lambda file: file.write(text.encode())}


def own_summary(folder: Path, name: str = SUMMARY) -> dict[str, Any] | None:
    """The JSON file of that name, if lotraj wrote it."""
    try:
        summary = json.loads((folder / name).read_bytes()) if (folder / name).is_file() else None
    except (ValueError, RecursionError):
        return None
    return summary if isinstance(summary, dict) and "lotraj_version" in summary else None


def _earlier_files(folder: Path, wanted: list[str]) -> set[str]:
    """The files of the result that is there. Raises if a file that is not among them has a name that is wanted."""
    summary = own_summary(folder)
    listed = summary.get("files") if summary else None
    ours = {name for name in _OURS if isinstance(listed, list) and name in listed}
    for name in wanted if summary else [*wanted, SUMMARY]:
        path = folder / name
        if "/" in name and (path.parent.is_symlink() or path.parent.is_file()):
            path, name = path.parent, TWO_BODY
        if (name not in ours and os.path.lexists(path)) or path.is_dir():
            raise InputError(
                f"{path} is not part of a lotraj result, and would be overwritten. "
                "Move it away, or choose another folder with -o."
            )
    return ours


@contextlib.contextmanager
def held(folder: Path) -> Iterator[Path]:
    with explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with opened(folder):
            yield folder


@contextlib.contextmanager
def explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write the result to {folder}: {error.strerror or error}. An earlier result there is unharmed. "
            "Make room, or choose another folder with -o."
        ) from None
