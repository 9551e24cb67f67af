"""From a path to clean text, whichever editor saved the file."""

import codecs
import os
import re
import stat
import threading

from lotraj.errors import InputError
from lotraj.mission.findings import Place, printable
from lotraj.mission.limits import MAX_FILE_BYTES, MAX_PIPE_WAIT_S

STANDARD_INPUT = "-"

# UTF-32's marks come first, because the little-endian one starts with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
LINE_END = re.compile("\r{0,2}\n|[\r\x85\u2028\u2029]")
ODD_SPACE = re.compile("[\f\v\xa0\u2000-\u200a\u202f\u205f\u3000]")
# Around a mission that was copied from Markdown.
FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def read_text(path: str, source: str) -> str:
    """Read a file, a pipe or standard input. `source` is what messages call it."""
    try:
        is_file = path != STANDARD_INPUT and stat.S_ISREG(os.stat(path).st_mode)
        data = _read_bytes(path) if is_file else _read_in_time(path)
    except FileNotFoundError:
        raise _refusal(source, "no such file. Check the path; `lotraj example` lists missions to start from.") from None
    except IsADirectoryError:
        raise _refusal(source, "this is a folder. Give the mission's YAML file.") from None
    except TimeoutError:
        message = f"the input did not end within {MAX_PIPE_WAIT_S:g} s. Save the mission to a file, and give that."
        raise _refusal(source, message) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise _refusal(source, f"cannot be read ({cause}). Check the path and its permissions.") from None
    if len(data) > MAX_FILE_BYTES:
        raise _refusal(source, f"larger than the limit of {MAX_FILE_BYTES // 1024} KiB. Is this the mission file?")
    # Ctrl-Z ends files from old DOS and Windows tools.
    text = _decode(data).rstrip("\x1a")
    if "\0" in text:
        raise _refusal(source, "this is not a text file. Save the mission as plain text, in UTF-8.")
    return clean(text, source)


def clean(text: str, source: str) -> str:
    """Plain line ends and spaces for what only looks like them. Line numbers stay as an editor shows them."""
    lines = ODD_SPACE.sub(" ", INVISIBLE.sub("", LINE_END.sub("\n", text))).split("\n")
    indents = {
        number: line[: len(line) - len(line.lstrip())]
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith("#")
    }
    tabbed = [number for number, indent in indents.items() if "\t" in indent]
    if tabbed and any(" " in indent for indent in indents.values()):
        message = "indented with a tab where the file also uses spaces, so the nesting is ambiguous. Use spaces only."
        raise _refusal(str(Place(source, tabbed[0])), message)
    return FENCE.sub("", "\n".join(lines).replace("\t", " "))


def _refusal(source: str, message: str) -> InputError:
    return InputError(printable(f"{source}: {message}"))


def _read_bytes(path: str) -> bytes:
    """At most one byte more than the limit, so that endless input ends."""
    is_input = path == STANDARD_INPUT
    data = b""
    # Unbuffered, because a thread left waiting on a buffer's lock aborts the interpreter at exit.
    with open(0 if is_input else path, "rb", buffering=0, closefd=not is_input) as file:
        while len(data) <= MAX_FILE_BYTES and (chunk := file.read(MAX_FILE_BYTES + 1 - len(data))):
            data += chunk
    return data


def _read_in_time(path: str) -> bytes:
    """Opening or reading a pipe can block for ever, and only a thread can be abandoned on every platform."""
    outcome: list[bytes | OSError] = []

    def read() -> None:
        try:
            outcome.append(_read_bytes(path))
        except OSError as error:
            outcome.append(error)

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    reader.join(MAX_PIPE_WAIT_S)
    if not outcome:
        raise TimeoutError
    if isinstance(outcome[0], OSError):
        raise outcome[0]
    return outcome[0]


def _decode(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Without a mark, UTF-16 shows in the zero half of its ASCII characters.
    for encoding, halves in [("utf-16-le", data[1::2]), ("utf-16-be", data[::2])]:
        if 2 * halves.count(0) > len(halves):
            return data.decode(encoding, errors="replace")
    # Line by line, since a Windows-1252 editor may have added to a UTF-8 file.
    return "".join(_decode_line(line) for line in data.splitlines(keepends=True))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
