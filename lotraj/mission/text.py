"""From a path to clean text, whichever editor saved the file."""

import os
import re
import stat
import threading

from lotraj.astro.decoding import decode, plain
from lotraj.errors import InputError
from lotraj.mission.findings import Place, printable
from lotraj.mission.limits import MAX_FILE_BYTES, MAX_PIPE_WAIT_S
from lotraj.shipped import SUFFIX, shipped_missions

STANDARD_INPUT = "-"

# Around a mission that was copied from Markdown.
FENCE = re.compile(r"^```\w* *$", re.MULTILINE)


def read_text(path: str, source: str) -> str:
    """Read a file, a pipe or standard input. `source` is what messages call it."""
    try:
        is_file = path != STANDARD_INPUT and stat.S_ISREG(os.stat(path).st_mode)
        data = _read_bytes(path) if is_file else _read_in_time(path)
    except FileNotFoundError:
        raise _refusal(source, f"no such file. {_remedy_for_missing(path)}") from None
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
    text = decode(data)
    if "\0" in text:
        raise _refusal(source, "this is not a text file. Save the mission as plain text, in UTF-8.")
    return clean(text, source)


def clean(text: str, source: str) -> str:
    """Plain text for the YAML parser. Line numbers stay as an editor shows them."""
    lines = plain(text).split("\n")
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


def _remedy_for_missing(path: str) -> str:
    name = os.path.basename(path).removesuffix(SUFFIX)
    if os.path.isfile(path + SUFFIX):
        return f"Did you mean {path}{SUFFIX}?"
    if name in shipped_missions():
        return f"To get the shipped mission of that name, run `lotraj example {name} > {name}{SUFFIX}`."
    return "Check the path; `lotraj example` lists missions to start from."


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
