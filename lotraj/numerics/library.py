"""Machine code on demand: built once, kept on disk, and loaded without the tools that built it."""

import contextlib
import functools
import hashlib
import importlib
import logging
import os
import re
import tempfile
import threading
from pathlib import Path

import llvmlite
import llvmlite.binding as llvm

log = logging.getLogger("lotraj")

_ROOT = Path(__file__).resolve().parents[2]
_OWN_IMPORT = re.compile(rb"^from (lotraj[\w.]*) import", re.MULTILINE)
_DIGEST_BYTES = hashlib.sha256().digest_size
_lock = threading.Lock()


class Library:
    """Loaded object code. It stays in memory for as long as the process lives."""

    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, name: str) -> int:
        address = self._engine.get_function_address(name)
        if not address:
            raise LookupError(f"no compiled function is called {name}")
        return address


def load_library(builder: str, *options: str) -> Library:
    """The code that `build(*options)` of the module named `builder` returns, from the cache if it is there."""
    with _lock:
        return _load(builder, options)


@functools.cache
def _load(builder: str, options: tuple[str, ...]) -> Library:
    key = hashlib.sha256(repr((source_digest(builder), options, _processor(), llvmlite.__version__)).encode())
    path = cache_folder() / f"{'.'.join(builder.split('.')[-2:])}-{key.hexdigest()[:24]}.o"
    code = _read(path)
    if code is None:
        log.info("Compiling %s for this processor; later runs reuse them.", importlib.import_module(builder).CONTENTS)
        code = importlib.import_module(builder).build(*options)
        _write(path, code)
    return Library(code)


@functools.cache
def source_digest(module: str) -> str:
    """Changes with the text of a module, and of the modules of ours that it imports."""
    return hashlib.sha256(b"".join(_sources(module).values())).hexdigest()


def cache_folder() -> Path:
    if chosen := os.environ.get("LOTRAJ_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "lotraj"


def target_machine() -> llvm.TargetMachine:
    name, features = _processor()
    return llvm.Target.from_default_triple().create_target_machine(cpu=name, features=features, opt=2, jit=True)


@functools.cache
def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    if chosen := os.environ.get("LOTRAJ_CPU"):
        return chosen, ""
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features on every platform.
        return llvm.get_host_cpu_name(), ""


def _sources(module: str, found: dict[str, bytes] | None = None) -> dict[str, bytes]:
    """The text of a module and of all the modules of ours that it imports, read without importing any."""
    found = {} if found is None else found
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    if module not in found and path.is_file():
        found[module] = path.read_bytes()
        for name in _OWN_IMPORT.findall(found[module]):
            _sources(name.decode(), found)
    return found


def _seal(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _read(path: Path) -> bytes | None:
    """The cached code, unless it is missing or damaged: LLVM would crash on a damaged object."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    code = stored[_DIGEST_BYTES:]
    return code if stored[:_DIGEST_BYTES] == _seal(path, code) else None


def _write(path: Path, code: bytes) -> None:
    """Store the code in one rename, so that runs which compile at once never see each other's halves."""
    draft = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".tmp")
        with os.fdopen(handle, "wb") as file:
            file.write(_seal(path, code) + code)
        os.replace(draft, path)
    except OSError as error:
        log.warning("Cannot keep compiled code in %s (%s). Set LOTRAJ_CACHE_DIR.", path.parent, error.strerror)
        if draft:
            with contextlib.suppress(OSError):
                os.unlink(draft)
