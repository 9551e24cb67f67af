"""From a file's bytes to plain text, whichever editor saved it."""

import codecs
import re

# UTF-32's marks come first, because the little-endian one starts with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
LINE_END = re.compile("\r{1,2}\n|[\r\x85\u2028\u2029]")
ODD_SPACE = re.compile("[\f\v\xa0\u2000-\u200a\u202f\u205f\u3000]")
INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def decode(data: bytes) -> str:
    # Ctrl-Z ends files from old DOS and Windows tools.
    return _decode(data).rstrip("\x1a")


def plain(text: str) -> str:
    """Plain line ends and spaces for what only looks like them. Line numbers stay as an editor shows them."""
    return ODD_SPACE.sub(" ", INVISIBLE.sub("", LINE_END.sub("\n", text)))


def _decode(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Without a mark, UTF-16 shows in the zero half of its ASCII characters.
    for encoding, halves in [("utf-16-le", data[1::2]), ("utf-16-be", data[::2])]:
        if 2 * halves.count(0) > len(halves):
            return data.decode(encoding, errors="replace")
    if data.isascii():
        return data.decode("ascii")
    # Line by line, since a Windows-1252 editor may have added to a UTF-8 file.
    return "".join(_decode_line(line) for line in data.splitlines(keepends=True))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
