"""From YAML text to dictionaries, lists and strings, noting the line of every key.

Scalars stay text, because only the key says what they mean: YAML 1.1 reads `025` as 21, `1:30` as 90 and `1e-3` as a
string. Building from the parser's events also lets the limits act before a large or deep file is read to its end.
"""

import re
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import yaml

from lotraj.errors import InputError
from lotraj.mission.findings import Findings, Key, Place, describe
from lotraj.mission.limits import MAX_NESTING, MAX_VALUES

NULLS = ("", "~", "null")
MERGE = "<<"
PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")}
CURLY_QUOTED = re.compile("[“„‘«](.*)[”“’»]")
TIGHT_COLON = re.compile(r"^[^#]*?\b([A-Za-z_]+):(?=[^\s/])")


@dataclass
class _Node:
    value: "str | list[_Node] | list[tuple[_Node, _Node]] | None"
    line: int
    is_mapping: bool = False


class Tree:
    """A YAML text. Faults that prevent further reading are raised at once."""

    keeps_case: Callable[[Key], bool]

    def __init__(self, text: str, origin: Place, findings: Findings) -> None:
        self.text, self.origin, self.findings = text, origin, findings
        self.anchors: dict[str, _Node] = {}
        self.read = self.expanded = 0
        self.line = 1
        try:
            self.root = self.document()
        except yaml.MarkedYAMLError as error:
            self.stop(*_explain(error, text.split("\n")))
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            self.stop(line, f"holds the control character U+{error.character:04X}. Delete it, or save as plain text.")
        except InputError:
            raise
        except (ValueError, OverflowError):
            self.stop(self.line, "not valid YAML: an escape or a directive is out of range. Remove it.")

    def value(
        self, key: Key, keeps_case: Callable[[Key], bool] = lambda key: False, findings: Findings | None = None
    ) -> Any:
        """The text as the value of `key`. Names are in lower case, but directly under a key that `keeps_case`."""
        reading = copy(self)
        reading.keeps_case, reading.findings = keeps_case, findings or self.findings
        return reading.expand(self.root, key, 0)

    def place(self, line: int) -> Place:
        return self.origin if self.origin.is_override else replace(self.origin, line=line)

    def stop(self, line: int, message: str) -> NoReturn:
        self.findings.add((), message, self.place(line))
        raise self.findings.error() from None

    def check_limits(self, line: int, count: int, depth: int) -> None:
        if depth > MAX_NESTING:
            self.stop(line, f"nested deeper than the limit of {MAX_NESTING} levels. Check the brackets and indents.")
        if count > MAX_VALUES:
            self.stop(line, f"more than the limit of {MAX_VALUES} values, counting what aliases repeat. Remove some.")

    def next_event(self, depth: int) -> Any:
        event = self.parser.get_event()
        self.read += not isinstance(event, yaml.CollectionEndEvent)
        self.line = event.start_mark.line + 1
        self.check_limits(self.line, self.read, depth)
        return event

    def document(self) -> _Node:
        self.parser: Any = yaml.BaseLoader(self.text)
        found = _Node(None, 1)
        while not self.parser.check_event(yaml.StreamEndEvent):
            if isinstance(self.next_event(0), yaml.DocumentStartEvent):
                node = self.node(0)
                if node.value is not None and found.value is not None:
                    self.stop(node.line, "a second YAML document starts here. Keep one mission in a file.")
                found = found if node.value is None else node
        return found

    def node(self, depth: int) -> _Node:
        event = self.next_event(depth)
        line = self.line
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                self.stop(
                    line, f"the alias {describe(event.anchor)} has no complete anchor before it. Define it first."
                )
            return self.anchors[str(event.anchor)]
        if event.tag is not None and event.tag not in PLAIN_TAGS:
            self.stop(line, f"the YAML tag {describe(event.tag)} has no meaning in a mission. Remove it.")
        if isinstance(event, yaml.ScalarEvent):
            node = _Node(_scalar(event), line)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = []
            while not self.parser.check_event(yaml.SequenceEndEvent):
                items.append(self.node(depth + 1))
            node = _Node(items, line)
        else:
            node = _Node(self.pairs(depth + 1), line, is_mapping=True)
        if not isinstance(event, yaml.ScalarEvent):
            self.next_event(depth)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def pairs(self, depth: int) -> list[tuple[_Node, _Node]]:
        pairs: list[tuple[_Node, _Node]] = []
        while not self.parser.check_event(yaml.MappingEndEvent):
            name, value = self.node(depth), self.node(depth)
            if pairs and value.value is None and (joined := _rejoined(pairs[-1][1], name)):
                pairs[-1] = pairs[-1][0], joined
            else:
                pairs.append((name, value))
        return pairs

    def expand(self, node: _Node, key: Key, depth: int) -> Any:
        """Plain data, in which each alias is a copy."""
        self.expanded += 1
        self.check_limits(node.line, self.expanded, depth)
        children: Any = node.value
        if node.is_mapping:
            return self.expand_mapping(children, key, depth + 1)
        if isinstance(children, list):
            self.findings.places |= {(*key, str(index)): self.place(item.line) for index, item in enumerate(children)}
            return [self.expand(item, (*key, str(index)), depth + 1) for index, item in enumerate(children)]
        return children

    def expand_mapping(self, pairs: list[tuple[_Node, _Node]], key: Key, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        lines: dict[str, int] = {}
        # Merged keys come first, so that the mapping's own replace them.
        for name_node, value in sorted(pairs, key=lambda pair: pair[0].value != MERGE):
            place = self.place(name_node.line)
            if not isinstance(name_node.value, str):
                self.stop(name_node.line, "a key must be a plain word. Write `key: value`.")
            name = name_node.value.strip() if self.keeps_case(key) else name_node.value.strip().lower()
            if name in lines:
                first = "" if place.is_override else f" (first on line {lines[name]})"
                self.findings.add((*key, name), f"given twice{first}. Keep one of them.", place)
                continue
            lines[name] = name_node.line
            if name == MERGE and value.is_mapping:
                mapping.update(self.expand(value, key, depth))
            else:
                self.findings.places[*key, name] = place
                mapping[name] = self.expand(value, (*key, name), depth)
        return mapping


def _scalar(event: yaml.ScalarEvent) -> str | None:
    if event.style:
        return event.value
    if quoted := CURLY_QUOTED.fullmatch(event.value):
        return quoted[1]
    return None if event.value.lower() in NULLS else event.value


def _rejoined(before: _Node, after: _Node) -> _Node | None:
    """In `{thrust: 0,4 N}` the comma ends the value. Put together again, it is reported for what it is."""
    head, tail = before.value, after.value
    if isinstance(head, str) and isinstance(tail, str) and head[-1:].isdigit() and tail[:1].isdigit():
        return _Node(f"{head},{tail}", before.line)
    return None


def _explain(error: yaml.MarkedYAMLError, lines: list[str]) -> tuple[int, str]:
    """The line at fault and a remedy. The parser itself often notices a slip only on the line after it."""
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    start = error.context_mark.line + 1 if error.context_mark else line
    context = error.context or ""
    remedy = "Check the indentation and the brackets, and put quotes around text that holds a colon."
    if "flow" in context or "quoted" in context:
        line, remedy = start, "Close the bracket or the quote that opens here, and put commas between entries."
    elif "simple key" in context:
        line, remedy = start, "Write `key: value`, or start a comment with `#`."
    elif "mapping values" in (error.problem or ""):
        before = max((n for n in range(1, line) if lines[n - 1].split("#")[0].strip()), default=None)
        if before and ": " not in lines[before - 1] + " ":
            line, remedy = before, "Write `key: value`, or start a comment with `#`."
    line = min(line, len(lines))
    if tight := TIGHT_COLON.match(lines[line - 1]):
        remedy = f"Put a space after the colon of {describe(tight[1])}."
    return line, f"not valid YAML at {describe(lines[line - 1].strip())}: {error.problem}. {remedy}"
