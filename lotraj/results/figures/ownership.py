"""Telling lotraj's figures from other files. Each has its name in its metadata, so a renamed copy is not ours."""

import contextlib
import mmap
import os
from pathlib import Path

from lotraj.errors import InputError
from lotraj.results.transaction import Writer, opened, replace_files

FOLDER = "figures"
FORMATS = ("png", "svg", "pdf")


def mark(name: str) -> str:
    return f"lotraj figure {name}."


def is_ours(path: Path) -> bool:
    if path.suffix[1:] not in FORMATS or path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return content.find(mark(path.name).encode()) >= 0
    except (OSError, ValueError):
        return False


def save_figures(folder: Path, writers: dict[str, Writer]) -> list[Path]:
    """Write all of them, or none."""
    paths = [folder / name for name in writers]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with opened(folder):
            for path in paths:
                if os.path.lexists(path) and not is_ours(path):
                    raise InputError(
                        f"{path} is not a figure of lotraj, and would be overwritten. "
                        "Move it away, or draw to another folder with `lotraj plot -o`."
                    )
            replace_files(folder, writers, set())
    except OSError as error:
        raise InputError(
            f"cannot write figures to {folder}: {error.strerror or error}. Draw to another with `lotraj plot -o`."
        ) from None
    return paths


def remove_figures(folder: Path) -> None:
    """Those of a result or a study that has just been replaced."""
    with contextlib.suppress(OSError):
        ours = list(filter(is_ours, (folder / FOLDER).iterdir()))
        for path in ours:
            path.unlink()
        if ours:
            (folder / FOLDER).rmdir()
