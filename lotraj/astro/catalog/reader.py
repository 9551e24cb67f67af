"""Reads catalogue and OPM files. The format is told from the content, never from the file's name."""

import os
import re
import stat
from collections.abc import Iterator
from itertools import islice

from lotraj.astro.catalog import kvn, omm_csv, tle
from lotraj.astro.catalog.message import Message
from lotraj.astro.catalog.ndm_xml import xml_messages
from lotraj.astro.catalog.omm import omm_record
from lotraj.astro.catalog.omm_json import json_messages
from lotraj.astro.catalog.opm import state_message
from lotraj.astro.catalog.records import Broken, Catalog, MeanElements, RecordError, StateMessage
from lotraj.astro.decoding import decode, plain
from lotraj.errors import InputError

MAX_FILE_BYTES = 128 * 1024**2
MAX_RECORDS = 500_000
MAX_BROKEN = 10_000
# The format shows at the start.
HEAD_LENGTH = 65_536
XML = re.compile(r"^[ \t]*<[?!A-Za-z]", re.MULTILINE)
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
JSON = re.compile(r'\{\s*"')


def read_catalog(path: str | os.PathLike[str]) -> Catalog:
    """Every record of a TLE or OMM file, with the broken ones apart. Raises InputError if the file has neither."""
    text = _read_text(path)
    messages = _messages(text)
    records: list[MeanElements] = []
    broken: list[Broken] = []
    for record in tle.read_tle(text) if messages is None else map(omm_record, messages):
        if isinstance(record, Broken):
            broken.append(record)
        else:
            records.append(record)
        if len(records) > MAX_RECORDS:
            raise InputError(f"{path}: more than the limit of {MAX_RECORDS} records. Split the file.")
        if len(broken) > MAX_BROKEN:
            first = f"{path}, line {broken[0].line}: {broken[0].reason}"
            raise InputError(f"{first} More than the limit of {MAX_BROKEN} records are broken.")
    if not records and not broken:
        raise InputError(f"{path}: holds no TLE, and no OMM in KVN, XML, JSON or CSV. Check that it is the catalogue.")
    return Catalog(tuple(records), tuple(broken))


def read_opm(path: str | os.PathLike[str]) -> StateMessage:
    """Raises InputError."""
    messages = list(islice(_messages(_read_text(path)) or (), 2))
    if not messages:
        raise InputError(f"{path}: holds no OPM in KVN or XML. Give a TLE or OMM file as {{catalog: FILE}}.")
    try:
        state = state_message(messages[0])
        if messages[1:]:
            raise RecordError(messages[1].line, "a second message starts here. Keep one OPM in a file.")
    except RecordError as error:
        raise InputError(f"{path}, line {error.line}: {error}") from None
    return state


def _messages(text: str) -> Iterator[Message] | None:
    """None if the text is in no notation of CCSDS messages."""
    head = text[:HEAD_LENGTH]
    # Whichever shows first, since a message may quote a TLE in a comment, and a name may hold anything.
    signs = [
        (XML, xml_messages),
        (JSON, json_messages),
        (kvn.HEADER, kvn.kvn_messages),
        (omm_csv.HEADER, omm_csv.csv_messages),
        (tle.ELEMENT_LINE, None),
    ]
    found = [(match.start(), read) for pattern, read in signs if (match := pattern.search(head))]
    read = min(found, key=lambda entry: entry[0])[1] if found else None
    return read(text) if read else None


def _read_text(path: str | os.PathLike[str]) -> str:
    try:
        # A pipe or a device could block for ever.
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise InputError(f"{path}: this is not a regular file. Give the file itself.")
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path, which is relative to the mission file.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the path and its permissions.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 1024**2} MiB. Split the file.")
    text = decode(data)
    head = text[:HEAD_LENGTH]
    # A stray control character is a fault of its record alone. Compressed data has one in every dozen bytes.
    if 50 * len(CONTROL.findall(head)) > len(head):
        raise InputError(f"{path}: this is not a text file. Unpack it, or save it as plain text.")
    return plain(text)
