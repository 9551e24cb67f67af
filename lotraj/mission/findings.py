"""Collects what is wrong with a mission, so that one message can report it all with files, lines and keys."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from difflib import get_close_matches

from lotraj.errors import InputError
from lotraj.mission.limits import MAX_REPORTED_ERRORS

Key = tuple[str, ...]
"""The path to a value, such as ("engine", "thrust")."""

SHOWN_LENGTH = 60


@dataclass(frozen=True)
class Place:
    """Where a key was written: a line of the file, or a `--set` option."""

    source: str
    line: int | None = None
    is_override: bool = False

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class Findings:
    def __init__(self, source: str) -> None:
        self.source = source
        self.places: dict[Key, Place] = {}
        self.warnings: list[str] = []
        self._messages: list[tuple[Place, str]] = []
        self._doubtful: set[Key] = set()

    def copy(self) -> "Findings":
        other = Findings(self.source)
        vars(other).update({name: copy(value) for name, value in vars(self).items()})
        return other

    def add(self, key: Key, message: str, place: Place | None = None) -> None:
        """Record a fault. The message gives the cause and then the remedy."""
        label = f"{shorten('.'.join(key))}: " if key else ""
        self._messages.append((place or self.place_of(key), label + message))
        self.doubt(key)

    def warn(self, key: Key, message: str) -> None:
        """Record something doubtful about input that is accepted."""
        self.warnings.append(printable(f"{self.place_of(key)}: {'.'.join(key)}: {message}"))

    def add_conflict(self, keys: Iterable[Key], message: str) -> None:
        """Record a fault of several keys together, at the one that was written last."""
        self.add(max(keys, key=lambda key: _order(self.place_of(key))), message)

    def doubt(self, key: Key) -> None:
        """Note that a fault already reported leaves this key's value unknown."""
        if key:
            self._doubtful.add(key)

    def doubts(self, key: Key) -> bool:
        """Whether this very key is faulty."""
        return key in self._doubtful

    def trusts(self, *keys: Key) -> bool:
        """Whether no fault lies at, above or below these keys. If one does, checking them would only echo it."""
        return not any(key[: len(other)] == other[: len(key)] for key in keys for other in self._doubtful)

    def place_of(self, key: Key) -> Place:
        """The place of the key or, if it is missing, of the section that should hold it."""
        while key and key not in self.places:
            key = key[:-1]
        return self.places.get(key, Place(self.source))

    def is_override(self, key: Key) -> bool:
        return self.place_of(key).is_override

    def raise_if_any(self) -> None:
        if self._messages:
            raise self.error()

    def error(self) -> InputError:
        ordered = sorted(self._messages, key=lambda entry: _order(entry[0]))
        lines = list(dict.fromkeys(printable(f"{place}: {message}") for place, message in ordered))
        if len(lines) == 1:
            return InputError(lines[0])
        shown = lines[:MAX_REPORTED_ERRORS]
        if len(lines) > len(shown):
            shown.append(f"... and {len(lines) - len(shown)} more.")
        return InputError("\n  ".join([f"The mission has {len(lines)} errors:", *shown]))


def _order(place: Place) -> tuple[bool, bool, int]:
    return place.is_override, place.line is None, place.line or 0


def printable(text: str) -> str:
    """Escape what a terminal would obey or hide."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def shorten(text: str) -> str:
    return text if len(text) <= SHOWN_LENGTH else text[: SHOWN_LENGTH - 3] + "..."


def describe(value: object) -> str:
    """A user's value, as a message should quote it."""
    if isinstance(value, dict):
        return "a set of keys"
    if isinstance(value, list | tuple):
        return "a list"
    return "an empty value" if value is None else f"'{shorten(str(value))}'"


def listing(words: Iterable[str], conjunction: str = "or") -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def nearest(word: str, candidates: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(get_close_matches(word[:SHOWN_LENGTH], list(candidates), n=1, cutoff=cutoff)), None)
