"""Tables as CSV or JSON, at full precision."""

import csv
import json
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pydantic_core import to_json

from lotraj.results.result import TEXT_COLUMNS, Table, row_count

ROWS_AT_ONCE = 20_000


def write_csv(table: Table, file: BinaryIO) -> None:
    """Pydantic's JSON writer prints the shortest exact digits several times faster than Python does.

    A list of rows in JSON then differs from CSV only by its brackets, since the only text is dates.
    """
    file.write(",".join(table).encode() + b"\n")
    for first in range(0, row_count(table), ROWS_AT_ONCE):
        rows = list(zip(*(column[first : first + ROWS_AT_ONCE].tolist() for column in table.values()), strict=True))
        text = to_json(rows, inf_nan_mode="null")[2:-2]
        file.write(text.replace(b"],[", b"\n").replace(b"null", b"").replace(b'"', b"") + b"\n")


def write_json(table: Table, file: BinaryIO) -> None:
    """An object with an array for each column, and null for an empty cell."""
    for index, (name, column) in enumerate(table.items()):
        cells = [cell or None for cell in column.tolist()] if name in TEXT_COLUMNS else column.tolist()
        file.write((b",\n" if index else b"{\n") + to_json(name) + b": " + to_json(cells, inf_nan_mode="null"))
    file.write(b"\n}\n")


def read_table(path: Path) -> Table:
    """Raises ValueError, naming the place, if the file is no table of numbers."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        columns = json.load(file) if path.suffix == ".json" else _csv_columns(csv.reader(file))
    if not isinstance(columns, dict) or not all(isinstance(cells, list | tuple) for cells in columns.values()):
        raise ValueError("it does not hold an array for each column")
    if len({len(cells) for cells in columns.values()}) != 1 or not all(columns.values()):
        raise ValueError("its columns are empty or of unequal length")
    return {name: _column(name, cells) for name, cells in columns.items()}


def _csv_columns(reader: Any) -> dict[str, tuple[str, ...]]:
    try:
        header: list[str] = next(reader, [])
        rows = []
        for row in filter(None, reader):
            if len(row) != len(header):
                raise ValueError(f"line {reader.line_num} has {len(row)} cells, not {len(header)}")
            rows.append(row)
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: {error}") from None
    return dict(zip(header, zip(*rows, strict=True), strict=False))


def _column(name: str, cells: Any) -> Any:
    if name in TEXT_COLUMNS:
        return np.array([str(cell or "")[:64] for cell in cells])
    try:
        return np.array([np.nan if cell in ("", None) else float(cell) for cell in cells])
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"column {name} holds something that is not a number") from None
