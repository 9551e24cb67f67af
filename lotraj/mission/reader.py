"""The steps from a file, or from a stored document, to a mission of any kind."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lotraj.errors import InputError
from lotraj.mission.fields import choice, folded
from lotraj.mission.findings import Findings, Key, Place, describe, listing, printable, shorten
from lotraj.mission.kinds import DEFAULT, MODULES, Kind, kind_named
from lotraj.mission.limits import MAX_NESTING
from lotraj.mission.names import FALLBACK, default_name, is_stream
from lotraj.mission.overrides import apply_overrides, candidates
from lotraj.mission.text import STANDARD_INPUT, read_text
from lotraj.mission.tree import Tree
from lotraj.mission.validation import validate


@dataclass(frozen=True)
class Draft:
    """A mission that is read but not yet validated, so that it can be varied many times. It is never changed."""

    kind: Kind
    data: dict[str, Any]
    default_name: str
    folder: Path
    findings: Findings

    def varied(self, overrides: Sequence[str]) -> "Draft":
        """`overrides` are KEY=VALUE strings, as for `--set`. They must keep the kind."""
        draft = self._copy()
        apply_overrides(draft.data, overrides, self.kind.outline, draft.findings)
        return draft

    def locate(self, name: str) -> Key:
        """The path that `--set` means by a dotted path or a last part. It need not be a valid key."""
        keys = candidates(name, self.data, self.kind.outline)
        if len(keys) > 1:
            raise InputError(printable(f"{name} is ambiguous. Write {listing('.'.join(key) for key in keys)}."))
        return keys[0]

    def sound_keys(self) -> tuple[Any, Findings]:
        """The kind's Section, in default units and without its faulty keys, and the faults."""
        draft = self._copy()
        self.kind.reconcile(draft.data, draft.findings)
        return validate(draft.data, self.kind.outline, draft.findings), draft.findings

    def mission(self) -> Any:
        """Its class depends on the kind. Raises InputError, whose message lists every fault."""
        keys, findings = self.sound_keys()
        return self.kind.resolve(keys, self.default_name, self.folder, findings)

    def _copy(self) -> "Draft":
        return replace(self, data=_copy(self.data), findings=self.findings.copy())


def load(path: str | os.PathLike[str], overrides: Sequence[str] | Mapping[str, object] = ()) -> Any:
    """Read a mission file, or standard input if `path` is "-".

    `overrides` change its keys as `--set` does: either KEY=VALUE strings, or a mapping from keys to values.
    The mission's class depends on its kind. Raises InputError, whose message lists every fault.
    """
    if isinstance(overrides, Mapping):
        overrides = [f"{key}={json.dumps(value, default=_plain)}" for key, value in overrides.items()]
    return read_draft(path, overrides).mission()


def _plain(value: Any) -> object:
    """NumPy's arrays and numbers as Python's, and anything else, such as a date or a path, as its text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def read_draft(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Draft:
    path, overrides = os.fsdecode(path), [overrides] if isinstance(overrides, str) else overrides
    findings = Findings("standard input" if path == STANDARD_INPUT else path)
    tree = Tree(read_text(path, findings.source), Place(findings.source), findings)
    # Only the kind says which names keep their letter case, so it is looked up in a first reading.
    first = Findings(findings.source)
    kind = kind_of(tree.value((), findings=first), overrides, first)
    folder = Path() if is_stream(path) else Path(path).parent
    return Draft(kind, tree.value((), kind.outline.keeps_case), default_name(path), folder, findings).varied(overrides)


def from_document(document: dict[str, Any], source: str, overrides: Sequence[str] = ()) -> Any:
    """The mission that `to_document` describes. `source` is what error messages call the document."""
    findings = Findings(source)
    return (
        Draft(kind_of(document, overrides, findings), document, FALLBACK, Path(), findings).varied(overrides).mission()
    )


def kind_of(data: object, overrides: Sequence[str], findings: Findings) -> Kind:
    """A fault here ends the reading: the other keys follow the kind's rules, so judging them would mislead."""
    if not isinstance(data, dict):
        cause = "is empty" if data is None else f"holds {describe(data)}, not `key: value` lines"
        findings.add((), f"the mission {cause}. `lotraj example heo25-fuel` prints one to start from.")
        raise findings.error()
    if "lotraj_version" in data:
        findings.add((), "this is the summary of a result. Give the mission's YAML file, and the result to --guess.")
        raise findings.error()
    word, place = data.get("kind"), findings.place_of(("kind",))
    for override in overrides:
        name, _, text = override.partition("=")
        if folded(name) == "kind":
            place = Place(f"--set {shorten(override)}", is_override=True)
            word = Tree(text, place, findings).value(("kind",))
    try:
        name = DEFAULT if word is None else choice(list(MODULES)).read(word)
    except ValueError as error:
        alone = Findings(findings.source)
        alone.add(("kind",), str(error), place)
        raise alone.error() from None
    return kind_named(name)


def _copy(value: Any, depth: int = 0) -> Any:
    if isinstance(value, dict) and depth <= MAX_NESTING:
        return {name: _copy(item, depth + 1) for name, item in value.items()}
    if isinstance(value, list | tuple) and depth <= MAX_NESTING:
        return [_copy(item, depth + 1) for item in value]
    return value
