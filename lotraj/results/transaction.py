"""Replacing a set of files in a folder as one step, whatever else lies there and whenever the process dies.

The new files are first written in full to a hidden draft folder. Renaming that folder commits them. Only then do
they move into place, the last one last; if that is cut short, whoever next opens the folder finishes it.
"""

import contextlib
import json
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

DRAFT, COMMITTED, PLAN = ".lotraj-draft", ".lotraj-commit", "plan.json"
_INSIDE = re.compile(r"(\w[\w-]*/)?\w[\w.-]*")

Writer = Callable[[BinaryIO], object]


@contextlib.contextmanager
def opened(folder: Path) -> Iterator[None]:
    """Hold the folder against other runs, with any replacement that was cut short finished."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            with contextlib.suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(handle, fcntl.LOCK_EX)
        if (folder / COMMITTED).is_dir():
            _move_in(folder)
        yield


def replace_files(folder: Path, writers: dict[str, Writer], obsolete: set[str]) -> None:
    """Write the files in the order given, and remove the obsolete ones. The folder must be held by `opened`.

    A name may lie in a subfolder. The last file of each folder vouches for the others there.
    """
    draft = folder / DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    plan = json.dumps({"write": list(writers), "remove": sorted(obsolete - set(writers))}).encode()
    try:
        draft.mkdir()
        for name, write in (writers | {PLAN: lambda file: file.write(plan)}).items():
            (draft / name).parent.mkdir(exist_ok=True)
            with (draft / name).open("wb") as file:
                write(file)
                file.flush()
                os.fsync(file.fileno())
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        raise
    with _signals_deferred():
        draft.rename(folder / COMMITTED)
        _move_in(folder)


def _move_in(folder: Path) -> None:
    committed = folder / COMMITTED
    with contextlib.suppress(FileNotFoundError):
        plan = json.loads((committed / PLAN).read_bytes())
        written, removed = ([name for name in plan[key] if _INSIDE.fullmatch(name)] for key in ("write", "remove"))
        if waiting := [name for name in written if (committed / name).exists()]:
            # The old files that vouch for the others go before any of those changes.
            vouchers = {Path(name).parent: name for name in waiting}.values() if len(written) > 1 else []
            for name in [*vouchers, *removed]:
                remove(folder, name)
            for name in waiting:
                (folder / name).parent.mkdir(exist_ok=True)
                os.replace(committed / name, folder / name)
    shutil.rmtree(committed)


def remove(folder: Path, name: str) -> None:
    """Remove a file, and its subfolder if that leaves it empty. A link to another folder is not followed."""
    path = folder / name
    if path.parent == folder:
        path.unlink(missing_ok=True)
    elif path.parent.is_dir() and not path.parent.is_symlink():
        path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            path.parent.rmdir()


@contextlib.contextmanager
def _signals_deferred() -> Iterator[None]:
    """Let Ctrl-C and a polite kill wait for the few renames."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for caught_number in caught:
            signal.raise_signal(caught_number)
