"""Where the keys of a kind of mission lie, worked out from its sections."""

from collections.abc import Iterator
from typing import Any

from lotraj.mission.findings import Key
from lotraj.mission.sections import Form, Section

ANY = "*"
"""In a pattern, any index of a list, or any name that the user chooses."""


class Outline:
    def __init__(self, root: type[Section]) -> None:
        self.root = root
        self.sections: dict[Key, type[Section]] = {}
        self.collections: dict[Key, type] = {}
        self._units: dict[Key, str] = {}
        self._walk(Form(section=root), ())
        self.keys = [(*path, name) for path, section in self.sections.items() for name in section.fields]

    def pattern(self, key: Key) -> Key:
        pattern: Key = ()
        for part in key:
            pattern = (*pattern, ANY if pattern in self.collections else part)
        return pattern

    def keeps_case(self, key: Key) -> bool:
        """Whether the names under this key are the user's own."""
        return self.collections.get(self.pattern(key)) is dict

    def unit(self, key: Key) -> str:
        """That of a bare number at this key, or inside it."""
        pattern = self.pattern(key)
        return next((unit for path, unit in self._units.items() if pattern[: len(path)] == path), "")

    def _walk(self, form: Form, path: Key) -> None:
        if form.reader and form.reader.unit:
            self._units[path] = form.reader.unit
        if form.collection:
            self.collections[path] = form.collection
            self._walk(form.item, (*path, ANY))
        elif form.section:
            self.sections[path] = form.section
            for name, field in form.section.fields.items():
                self._walk(field.form, (*path, name))


def children(value: Any) -> dict[str, Any]:
    """What a mapping or a list holds, by the next part of its key."""
    if isinstance(value, list):
        return {str(index): item for index, item in enumerate(value)}
    return value if isinstance(value, dict) else {}


def value_at(data: Any, key: Key) -> Any:
    """None if there is none."""
    for part in key:
        data = children(data).get(part)
    return data


def keys_in(data: Any, path: Key = ()) -> Iterator[Key]:
    for name, value in children(data).items():
        yield (*path, name)
        yield from keys_in(value, (*path, name))
