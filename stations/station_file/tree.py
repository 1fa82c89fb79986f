"""YAML as a tree that remembers its lines and keeps every scalar as text.

YAML's own typing would turn point `010` into 8 and track `NO` into False.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from stations.station_file.problems import Problem, StationFileError

MAX_DEPTH = 20
MAX_VALUES = 300_000
"""Counted with every alias written out, which is what stops an alias bomb."""

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NOTHING = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    line: int
    quoted: bool = False

    def plain(self) -> Any:
        """As ordinary Python data. Keys stay text; unquoted numbers and booleans get their type."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        if self.value is None or self.quoted:
            return self.value
        if re.fullmatch(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?", self.value):
            return float(self.value) if "." in self.value else int(self.value)
        return {"true": True, "false": False}.get(self.value.lower(), self.value)

    def line_of(self, path: tuple[str | int, ...]) -> int:
        """The line of the deepest node along `path` that exists."""
        if path and isinstance(self.value, dict):
            for key, node in self.value.items():
                if key.lower() == str(path[0]).lower():
                    return node.line_of(path[1:])
        if path and isinstance(self.value, list) and path[0] in range(len(self.value)):
            return self.value[int(path[0])].line_of(path[1:])
        return self.line


def read_tree(text: str, problems: list[Problem]) -> Node:
    """Faults that leave the rest readable go to `problems`; any other is raised."""
    try:
        return _Composer(yaml.parse(text, _PARSER), problems).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        opened = error.context_mark
        context = f" ({error.context} from line {opened.line + 1})" if opened else ""
        raise _refusal(
            mark.line + 1 if mark else 1, f"not YAML: {error.problem}{context}"
        ) from None
    except (yaml.YAMLError, UnicodeError):
        stray = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, stray.start() if stray else 0) + 1
        raise _refusal(line, "not YAML: it holds a control character") from None


def _refusal(line: int, message: str) -> StationFileError:
    return StationFileError([Problem(line, message)])


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


class _Composer:
    def __init__(self, events: Iterator[yaml.Event], problems: list[Problem]) -> None:
        self._events = events
        self._problems = problems
        self._anchors: dict[str | None, tuple[Node, int, int]] = {}
        self._values = 0
        self._deepest = 0

    def document(self) -> Node:
        roots = (event for event in self._events if isinstance(event, yaml.NodeEvent))
        first = next(roots, None)
        root = self._node(first, 0) if first else Node(None, 1)
        for event in roots:
            if self._node(event, 0).value is not None:
                raise _refusal(_line(event), "a second document begins here; a file is one station")
        return root

    def _node(self, event: yaml.Event, depth: int) -> Node:
        line, values_before, deepest_before = _line(event), self._values, self._deepest
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _refusal(line, f"alias *{event.anchor} has no anchor before it")
            node, values, height = self._anchors[event.anchor]
            self._grow(line, values, depth + height)
            return node
        self._deepest = depth
        self._grow(line, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            quoted = bool(event.style)
            empty = not quoted and event.value in _NOTHING
            node = Node(None if empty else event.value.strip(), line, quoted)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(list(self._children(depth)), line)
        else:
            node = Node(self._mapping(self._children(depth)), line)
        if isinstance(event, yaml.NodeEvent) and event.anchor:
            self._anchors[event.anchor] = node, self._values - values_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _grow(self, line: int, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise _refusal(line, f"nested more than {MAX_DEPTH} deep")
        if self._values > MAX_VALUES:
            raise _refusal(line, f"more than {MAX_VALUES:,} values, counting aliases in full")

    def _children(self, depth: int) -> Iterator[Node]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield self._node(event, depth + 1)

    def _mapping(self, children: Iterator[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key in children:
            node = next(children)
            if not isinstance(key.value, str):
                self._problems.append(Problem(key.line, "a key must be a name"))
            elif key.value == "<<" and not key.quoted:
                merged = self._merged(node) | merged
            elif key.value in own:
                twice = f"{key.value!r} is given twice, first on line {own[key.value].line}"
                self._problems.append(Problem(key.line, twice))
            else:
                own[key.value] = Node(node.value, key.line, node.quoted)
        return merged | own

    def _merged(self, node: Node) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        for source in node.value if isinstance(node.value, list) else [node]:
            if isinstance(source.value, dict):
                merged = source.value | merged
            else:
                self._problems.append(Problem(node.line, "<< merges mappings only"))
        return merged
