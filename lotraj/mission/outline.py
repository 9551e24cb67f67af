"""Where the keys of a kind of mission lie, worked out from the annotations of its sections."""

from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin

from lotraj.mission.fields import Reader
from lotraj.mission.findings import Key
from lotraj.mission.sections import Section

ANY = "*"
"""In a pattern, any index of a list, or any name that the user chooses."""


class Outline:
    """A field may be a value with a Reader, a Section, a list of either, or a dict of either by the user's names."""

    def __init__(self, root: type[Section]) -> None:
        self.root = root
        self.sections: dict[Key, type[Section]] = {}
        self.collections: dict[Key, type] = {}
        self._walk(root, ())
        self.keys = [(*path, name) for path, section in self.sections.items() for name in section.model_fields]

    def pattern(self, key: Key) -> Key:
        pattern: Key = ()
        for part in key:
            pattern = (*pattern, ANY if pattern in self.collections else part)
        return pattern

    def keeps_case(self, key: Key) -> bool:
        """Whether the names under this key are the user's own."""
        return self.collections.get(self.pattern(key)) is dict

    def _walk(self, annotation: Any, path: Key) -> None:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin in (list, dict):
            self.collections[path] = origin
            self._walk(arguments[-1], (*path, ANY))
        elif origin is None and isinstance(annotation, type) and issubclass(annotation, Section):
            self.sections[path] = annotation
            for name, field in annotation.model_fields.items():
                if not any(isinstance(note, Reader) for note in field.metadata):
                    self._walk(field.annotation, (*path, name))
        elif origin is not Annotated or not any(isinstance(note, Reader) for note in arguments):
            for argument in arguments:
                self._walk(argument, path)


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
