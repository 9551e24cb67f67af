"""A result as an ephemeris for other tools. A kind takes part through `course` in a module of its name."""

import os
from collections.abc import Iterable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from lotraj.errors import InputError, NoSolutionError
from lotraj.mission.kinds import MODULES
from lotraj.results.export.course import Course
from lotraj.results.export.oem import ORIGINATOR, Labels, message
from lotraj.results.result import Result
from lotraj.results.stored import open_result, verify_folder
from lotraj.results.transaction import opened, replace_files

HEADER_BYTES = 1000


def oem_of(folder: str, object_name: str | None, **labels: str | None) -> Iterator[str]:
    """The text of the message, in parts. Only a result that passes verification leaves lotraj."""
    result = open_result(folder)
    if faults := verify_folder(folder).faults:
        raise NoSolutionError("\n  ".join([f"{folder} failed verification, and is not exported:", *faults]))
    return message(_course_of(result), Labels(object_name or result.summary["mission"]["name"], **labels))


def _course_of(result: Result) -> Course:
    kind = result.summary["kind"]
    if not find_spec(module := f"{__name__}.{MODULES[kind]}"):
        raise InputError(f"a {kind} mission has no orbit to export. Its states are in its trajectory table.")
    return import_module(module).course(result)


def check_free(path: Path) -> None:
    """Raise unless the file is new, empty, a pipe or a device, or an earlier export."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give -o the name of a file, such as {path / 'trajectory.oem'}.")
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(HEADER_BYTES)
        if head and ORIGINATOR.encode() not in head.splitlines():
            raise InputError(f"{path} is not an export of lotraj, and would be overwritten. Choose another with -o.")


def write(parts: Iterable[str], path: Path) -> None:
    """A file is replaced whole, or not at all."""
    data = (part.encode("ascii") for part in parts)
    try:
        check_free(path)
        if path.exists() and not path.is_file():
            with path.open("wb") as stream:
                stream.writelines(data)
            return
        real = Path(os.path.realpath(path))
        real.parent.mkdir(parents=True, exist_ok=True)
        with opened(real.parent):
            replace_files(real.parent, {real.name: lambda file: file.writelines(data)}, set())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}. Choose another file with -o.") from None
