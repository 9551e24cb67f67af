"""CCSDS messages in keyword = value notation. A file may hold several, one after another."""

import re
from collections.abc import Iterator

from lotraj.astro.catalog.message import Message
from lotraj.astro.catalog.values import quoted

HEADER = re.compile(r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
COMMENT = re.compile(r"COMMENT\b|#|```", re.IGNORECASE)


def kvn_messages(text: str) -> Iterator[Message]:
    message: Message | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or COMMENT.match(line):
            continue
        keyword, equals, value = line.partition("=")
        header = HEADER.match(line)
        # A second name shows a new message whose header is damaged, and that must not spoil the one before.
        is_next = message and keyword.strip().upper() == "OBJECT_NAME" and "EPOCH" in message.entries
        if header or is_next or (equals and not message):
            if message:
                yield message
            message = Message(header[1].upper() if header else message.kind if message else "OMM", number)
        if message and equals:
            message.add(keyword, value, number)
        elif message and not line.upper().startswith("CCSDS_"):
            message.spoil(number, f"{quoted(line)} is not `KEYWORD = value`. Correct it, or start it with COMMENT.")
    if message:
        yield message
