"""Tables as CSV or JSON, at full precision."""

import csv
import json
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import orjson
from numpy.typing import NDArray

from lotraj.results.result import TEXT_COLUMNS, Table, row_count

ROWS_AT_ONCE = 2000
_dumps = partial(orjson.dumps, option=orjson.OPT_SERIALIZE_NUMPY)


def write_csv(table: Table, file: BinaryIO) -> None:
    """orjson prints the shortest exact digits many times faster than Python does, and NaN as null."""
    file.write(",".join(table).encode() + b"\n")
    for first in range(0, row_count(table), ROWS_AT_ONCE):
        parts = []
        for is_text, names in groupby(table, TEXT_COLUMNS.__contains__):
            columns = [table[name][first : first + ROWS_AT_ONCE] for name in names]
            parts += [_text_cells(column) for column in columns] if is_text else _number_cells(columns)
        file.write(b"\n".join(map(b",".join, zip(*parts, strict=True))) + b"\n")


def _text_cells(column: NDArray[Any]) -> list[bytes]:
    """The only text is dates, which need no quotes."""
    return column.astype(bytes).tolist()


def _number_cells(columns: list[NDArray[Any]]) -> list[list[bytes]]:
    """For each run of columns of one type, its part of every line."""
    blocks = (
        np.ascontiguousarray(np.column_stack(list(run))) for _, run in groupby(columns, lambda column: column.dtype)
    )
    return [_dumps(block)[2:-2].replace(b"null", b"").split(b"],[") for block in blocks]


def write_json(table: Table, file: BinaryIO) -> None:
    """An object with an array for each column, and null for an empty cell."""
    for index, (name, column) in enumerate(table.items()):
        cells = [cell or None for cell in column.tolist()] if name in TEXT_COLUMNS else np.ascontiguousarray(column)
        file.write((b",\n" if index else b"{\n") + _dumps(name) + b": " + _dumps(cells))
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
