"""A mission written out again in the mission file's own keys and default units."""

import math
from typing import Any

import yaml

from lotraj.mission.findings import Key
from lotraj.mission.kinds import AnyMission, kind_named
from lotraj.mission.outline import Outline


def to_document(mission: AnyMission) -> dict[str, Any]:
    """A JSON-safe mission file of bare numbers, from which `from_document` gives exactly the same mission.

    It names no other file.
    """
    return kind_named(mission.kind).document(mission)


def to_yaml(mission: AnyMission) -> str:
    """The same document for people to read: with units, and still exact. The name is quoted, whatever it holds."""
    kind = kind_named(mission.kind)
    document = _with_units(to_document(mission), (), kind.outline) if kind.has_units(mission) else to_document(mission)
    name = yaml.safe_dump(document.pop("name"), default_style='"', width=math.inf).strip()
    return f"name: {name}\n{yaml.dump(document, Dumper=_Dumper, sort_keys=False, width=math.inf).rstrip()}"


def present(**values: Any) -> dict[str, Any]:
    """The keys that have a value."""
    return {name: value for name, value in values.items() if value is not None}


def _with_units(value: Any, key: Key, outline: Outline) -> Any:
    if isinstance(value, dict):
        return {name: _with_units(item, (*key, name), outline) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_units(item, (*key, str(index)), outline) for index, item in enumerate(value)]
    unit = outline.unit(key)
    return f"{repr(value).removesuffix('.0')} {unit}" if unit and isinstance(value, int | float) else value


class _Dumper(yaml.SafeDumper):
    def represent_list(self, items: Any) -> yaml.SequenceNode:
        """A vector stays on one line."""
        is_short = all(isinstance(item, int | float) or (isinstance(item, str) and len(item) < 40) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=is_short)


_Dumper.add_representer(list, _Dumper.represent_list)
