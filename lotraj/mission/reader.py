"""The steps from a file, or from a stored document, to a mission."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lotraj.mission.findings import Findings, Place, describe
from lotraj.mission.model import Mission
from lotraj.mission.names import FALLBACK, default_name, is_stream
from lotraj.mission.overrides import apply_overrides
from lotraj.mission.resolve import resolve
from lotraj.mission.text import STANDARD_INPUT, read_text
from lotraj.mission.tree import parse
from lotraj.mission.validation import validate


def load(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Mission:
    """Read a mission file, or standard input if `path` is "-". `overrides` are KEY=VALUE strings, as for `--set`.

    Raises InputError, whose message lists every fault.
    """
    path = os.fsdecode(path)
    findings = Findings("standard input" if path == STANDARD_INPUT else path)
    data = parse(read_text(path, findings.source), (), Place(findings.source), findings)
    _require_keys(data, findings)
    apply_overrides(data, [overrides] if isinstance(overrides, str) else overrides, findings)
    folder = Path() if is_stream(path) else Path(path).parent
    return resolve(validate(data, findings), default_name(path), folder, findings)


def from_document(document: dict[str, Any], source: str) -> Mission:
    """The mission that `to_document` describes. `source` is what error messages call the document."""
    findings = Findings(source)
    _require_keys(document, findings)
    # Validation removes faulty keys from the sections, which belong to the caller.
    data = {name: dict(value) if isinstance(value, dict) else value for name, value in document.items()}
    return resolve(validate(data, findings), FALLBACK, Path(), findings)


def _require_keys(data: object, findings: Findings) -> None:
    if not isinstance(data, dict):
        cause = "is empty" if data is None else f"holds {describe(data)}, not `key: value` lines"
        findings.add((), f"the mission {cause}. `lotraj example heo25-fuel` prints one to start from.")
        raise findings.error()
