"""A mission's name: where it comes from by default, and the folder that it may become."""

import re
import unicodedata
from pathlib import PurePath

from lotraj.mission.limits import MAX_TEXT_LENGTH

FALLBACK = "mission"
MAX_FOLDER_BYTES = 120
WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def is_stream(path: str) -> bool:
    """Whether the path stands for standard input or a shell's pipe, and so says nothing of the mission."""
    return path == "-" or bool(re.match(r"/dev/(stdin|fd/)|/proc/\w+/fd/", path))


def default_name(path: str) -> str:
    """The file's name without its extension. A pipe has no name worth keeping."""
    if is_stream(path):
        return FALLBACK
    stem = "".join(character if character.isprintable() else "_" for character in PurePath(path).stem)
    return stem[:MAX_TEXT_LENGTH].strip() or FALLBACK


def folder_name(name: str) -> str:
    """One visible path component that any common file system and shell accept. Letters of any script are kept."""
    kept = "".join(
        character if character in "._+-" or unicodedata.category(character)[0] in "LMN" else " "
        for character in unicodedata.normalize("NFC", name)
    )
    folder = "-".join(kept.split()).lstrip(".-").encode()[:MAX_FOLDER_BYTES].decode(errors="ignore").rstrip(".-")
    return f"{FALLBACK}-{folder}" if WINDOWS_DEVICES.fullmatch(folder) else folder or FALLBACK
