"""CCSDS messages in XML, alone or gathered in an <ndm>.

Each message is cut out and parsed by itself. So a broken one spoils no other, and the parser never sees a document
type declaration: no entity is expanded, and no other file is opened.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat

from lotraj.astro.catalog.message import Message

COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
BOUNDARY = re.compile(r"<(/?)(?:[\w.-]{1,40}:)?(o[mpec]m)(?:\s*>|(?=\s))", re.IGNORECASE)
UNDEFINED_ENTITY = expat.errors.codes[expat.errors.XML_ERROR_UNDEFINED_ENTITY]


def xml_messages(text: str) -> Iterator[Message]:
    text = COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    kind: str | None = None
    start, line = 0, 1
    for tag in BOUNDARY.finditer(text):
        closes = bool(tag[1])
        end = tag.end() if closes else tag.start()
        if kind:
            yield _parse(text[start:end], Message(kind, line))
        line += text.count("\n", start, end)
        if closes and not kind:
            orphan = Message(tag[2].upper(), line)
            orphan.spoil(line, f"</{tag[2]}> closes a message that was never opened. Correct its first tag.")
            yield orphan
        kind, start = None if closes else tag[2].upper(), end
    if kind:
        yield _parse(text[start:], Message(kind, line))


def _parse(text: str, message: Message) -> Message:
    parser = expat.ParserCreate()
    pieces: list[str] = []
    line, unit = message.line, ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal line, unit
        line, unit = message.line + parser.CurrentLineNumber - 1, attributes.get("units", "")
        pieces.clear()

    def end(name: str) -> None:
        value = "".join(pieces).strip()
        message.add(name.rpartition(":")[2], f"{value} [{unit}]" if value and unit else value, line)
        pieces.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        reason = f"not valid XML: {expat.ErrorString(error.code)}. Correct it, or get the file again."
        if error.code == UNDEFINED_ENTITY:
            reason = "holds an XML entity, and those are not expanded. Write the value itself."
        message.spoil(message.line + error.lineno - 1, reason)
        # The fault may come before the number, which is what the user asks for.
        if number := re.search(r"NORAD_CAT_ID>\s*(\w+)", text):
            message.add("NORAD_CAT_ID", number[1], message.line)
    return message
