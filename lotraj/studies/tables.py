"""The tables of a study, and the JSON file that describes them."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from lotraj.errors import InputError
from lotraj.mission.findings import printable
from lotraj.results.figures.ownership import remove_figures
from lotraj.results.folder import check_folder, held, own_summary
from lotraj.results.result import FORMAT_VERSION
from lotraj.results.transaction import Writer, replace_files
from lotraj.version import VERSION

Row = dict[str, Any]

_NOT_FIGURES = ("format_version", "lotraj_version")
_NESTED = {
    "verification": ("position_miss_km", "velocity_miss_m_s"),
    "comparison": ("status", "two_body", "difference", "difference_percent"),
}
# What a spreadsheet would run as a formula, or read as a number or a date.
_NO_LONGER_TEXT = re.compile(r"\s*[=+\-@＝＋－＠].*|[\d\s.,:/%+\-]*\d([eE][+\-]?\d+)?%?", re.DOTALL)


def figures(summary: dict[str, Any]) -> Row:
    """A summary's scalar keys, and the main ones of its verification and its comparison."""
    row = {key: value for key, value in summary.items() if _is_scalar(value) and key not in _NOT_FIGURES}
    for section, keys in _NESTED.items():
        row |= {f"{section}.{key}": summary[section][key] for key in keys if key in (summary.get(section) or {})}
    return row


def with_varied(varied: Row, row: Row) -> Row:
    """The varied keys first. A key of the summary that has the name of one, as `revolutions` may, gets a prefix."""
    return varied | {f"summary.{key}" if key in varied else key: value for key, value in row.items()}


def stays_text(text: str) -> bool:
    return not _NO_LONGER_TEXT.fullmatch(text)


def check_tables(folder: Path, study: str, tables: Iterable[str]) -> dict[str, Any]:
    """Raise if the study's files would replace any that lotraj did not write. Returns the earlier description."""
    check_folder(folder)
    earlier: dict[str, Any] = {}
    if folder.is_dir():
        with held(folder):
            earlier = own_summary(folder, f"{study}.json") or {}
    for name in (*tables, f"{study}.json"):
        if (not earlier and os.path.lexists(folder / name)) or (folder / name).is_dir():
            raise InputError(
                f"{folder / name} is not part of a lotraj {study}, and would be overwritten. "
                "Move it away, or choose another folder with -o."
            )
    return earlier


def described(study: str, **content: Any) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "lotraj_version": VERSION, "study": study, **content}


def save_tables(folder: Path, description: dict[str, Any], tables: dict[str, Sequence[Row]]) -> None:
    """Replace all of them, or none."""
    text = json.dumps(description, indent=2, allow_nan=False) + "\n"
    writers: dict[str, Writer] = {name: partial(_write_rows, rows) for name, rows in tables.items()}
    writers[f"{description['study']}.json"] = lambda file: file.write(text.encode())
    with held(folder):
        replace_files(folder, writers, set())
        remove_figures(folder)


def _write_rows(rows: Sequence[Row], file: BinaryIO) -> None:
    last = [name for name in ("folder", "message") if any(name in row for row in rows)]
    columns = [*dict.fromkeys(name for row in rows for name in row if name not in last), *last] or ["status"]
    file.write(_line(columns))
    for row in rows:
        file.write(_line(row.get(name) for name in columns))


def _line(cells: Iterable[Any]) -> bytes:
    return (",".join(map(_cell, cells)) + "\n").encode()


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return json.dumps(value, allow_nan=False)
    text = printable(re.sub(r"\s*\n\s*", " ", value))
    text = text if stays_text(text) else "'" + text
    # Where the comma is decimal, a semicolon parts the cells.
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


def _is_scalar(value: Any) -> bool:
    return isinstance(value, str | int | float)
