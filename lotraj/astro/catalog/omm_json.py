"""OMM keywords in JSON, as CelesTrak and Space-Track serve them: a list of flat objects, or one."""

import json
import re
from collections.abc import Iterator

from lotraj.astro.catalog.message import Message
from lotraj.astro.catalog.omm import IMPLIED

MAX_RECORD_LENGTH = 16_384
# Numbers stay text, as in the other notations, and pairs keep the keys that are given twice.
DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=list, strict=False)
# What lies between two objects is a record only if it has lost its opening brace.
STRAY_RECORD = re.compile(r'"MEAN_MOTION"', re.IGNORECASE)


def json_messages(text: str) -> Iterator[Message]:
    """Each object is decoded by itself, so that it has a line number, and a broken one spoils no other."""
    start, line = 0, 1
    while start < len(text):
        message = Message("OMM", line, IMPLIED)
        following = _next_brace(text, start + 1)
        if text[start] == "{":
            end = start + _read_object(text[start : start + MAX_RECORD_LENGTH], following - start, message)
        else:
            end = following
            if stray := STRAY_RECORD.search(text, start, end):
                message.spoil(line + text.count("\n", start, stray.start()), "not valid JSON: a { is missing. Add it.")
        if message.fault and (number := re.search(r'"NORAD_CAT_ID"\s*:\s*"?(\w+)', text[start:end])):
            message.add("NORAD_CAT_ID", number[1], line)
        if message.fault or message.entries:
            yield message
        start, line = end, line + text.count("\n", start, end)


def _next_brace(text: str, start: int) -> int:
    found = text.find("{", start)
    return len(text) if found < 0 else found


def _read_object(text: str, next_brace: int, message: Message) -> int:
    """Fill the message from the object that starts the text. Returns where to go on."""
    if re.search(r":\s*\[\s*\Z", text[:next_brace]) and not STRAY_RECORD.search(text, 0, next_brace):
        # An envelope such as {"data": [...]}, whose records follow.
        return next_brace
    try:
        pairs, end = DECODER.raw_decode(text)
    except (json.JSONDecodeError, RecursionError) as error:
        line = message.line + getattr(error, "lineno", 1) - 1
        cause = getattr(error, "msg", "nested too deeply")
        message.spoil(line, f"not valid JSON ({cause}). Correct the record, or get the file again.")
        return next_brace
    is_one_line = text.find("\n", 0, end) < 0
    for keyword, value in pairs:
        lines_before = 0 if is_one_line else text.count("\n", 0, max(text.find(f'"{keyword}"'), 0))
        message.add(keyword, "" if value is None else str(value), message.line + lines_before)
    return end
