"""Replacing a set of files in a folder as one step, whatever else lies there and whenever the process dies.

The new files are first written in full to a hidden draft folder. Renaming that folder commits them. Only then do
they move into place, the last one last; if that is cut short, whoever next opens the folder finishes it.
"""

import contextlib
import json
import os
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
    """Write the files in the order given, and remove the obsolete ones. The folder must be held by `opened`."""
    draft = folder / DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    plan = json.dumps({"write": list(writers), "remove": sorted(obsolete - set(writers))}).encode()
    try:
        draft.mkdir()
        for name, write in (writers | {PLAN: lambda file: file.write(plan)}).items():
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
        written, removed = ([Path(name).name for name in plan[key]] for key in ("write", "remove"))
        if (committed / written[-1]).exists():
            # The last file vouches for the others, so the old one goes before any of them changes.
            for name in [*(written[-1:] if len(written) > 1 else []), *removed]:
                (folder / name).unlink(missing_ok=True)
            for name in written:
                if (committed / name).exists():
                    os.replace(committed / name, folder / name)
    shutil.rmtree(committed)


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
