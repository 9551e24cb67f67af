"""OMM keywords as a table with a header row, as CelesTrak and Space-Track serve them or a spreadsheet saves them."""

import csv
import re
from collections.abc import Iterator

from lotraj.astro.catalog.message import Message, normal_keyword
from lotraj.astro.catalog.omm import IMPLIED

DELIMITERS = ",;\t|"
# A line of JSON or XML can hold the same words.
HEADER = re.compile(
    r"^(?!.*(?:\":|<))(?=.*\bEPOCH\b)(?=.*\b(?:MEAN[_ ]MOTION|ECCENTRICITY)\b)", re.MULTILINE | re.IGNORECASE
)
DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")


def csv_messages(text: str) -> Iterator[Message]:
    """A row is one line, so that a stray quote spoils no other. Lines above the header are a title."""
    keywords: list[str] = []
    delimiter = ","
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(f'{DELIMITERS}" ') or line.lstrip().startswith("#"):
            continue
        message = Message("OMM", number, IMPLIED)
        try:
            # Files that were joined repeat the header.
            if HEADER.match(line):
                delimiter = max(DELIMITERS, key=line.count)
                keywords = [normal_keyword(cell) for cell in _cells(line, delimiter)]
                while keywords and not keywords[-1]:
                    keywords.pop()
                continue
            if not keywords:
                continue
            _read_row(_cells(line, delimiter), keywords, message)
        except csv.Error:
            message.spoil(number, "a cell is too long for a catalogue's. Remove the row.")
        yield message


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _read_row(cells: list[str], keywords: list[str], message: Message) -> None:
    if len(cells) < len(keywords) or any(cells[len(keywords) :]):
        reason = f"the row has {len(cells)} cells, but the header has {len(keywords)}. Check its quotes and delimiters."
        message.spoil(message.line, reason)
    for keyword, cell in zip(keywords, cells, strict=False):
        # No element reaches a thousand, so a comma inside one cannot be a separator of thousands.
        is_decimal = keyword != "NORAD_CAT_ID" and DECIMAL_COMMA.fullmatch(cell)
        message.add(keyword, cell.replace(",", ".") if is_decimal else cell, message.line)
