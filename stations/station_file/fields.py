"""Typed values out of the tree. A wrong one is noted and reading goes on, to find every error."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

from stations.plan import name_key
from stations.station_file.problems import Problem
from stations.station_file.tree import Node

MAX_NAME = 64
_MOST_HINTS = 50
"""Guessing what was meant is slow, and no help in a file that is wrong throughout."""
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass
class Remarks:
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


class Names:
    """The names of one kind of thing, found however a reference spells them."""

    def __init__(self, noun: str, names: Iterable[str]) -> None:
        self.noun = noun
        self.spellings = {name_key(name): name for name in names}


@dataclass(frozen=True)
class Field:
    """A place in the file, which may be empty."""

    node: Node
    path: str
    remarks: Remarks

    def __bool__(self) -> bool:
        return self.node.value is not None

    def refuse(self, message: str) -> None:
        where = f"{self.path}: " if self.path else ""
        self.remarks.errors.append(Problem(self.node.line, where + message))

    def required(self) -> "Field":
        if not self:
            self.refuse("is required")
        return self

    def entries(self) -> dict[str, "Field"]:
        """A mapping whose keys are the user's own names."""
        if isinstance(self.node.value, dict):
            return {key: self._child(key, node) for key, node in self.node.value.items()}
        if self:
            self.refuse("must be a mapping of `name: value`")
        return {}

    def record(self, *keys: str) -> dict[str, "Field"]:
        """A mapping with fixed keys; those left out come back empty."""
        known = {name_key(key): key for key in keys}
        found: dict[str, Field] = {}
        for key, child in self.entries().items():
            meant = known.get(name_key(key))
            if meant in found:
                child.refuse("is given twice")
            elif meant:
                found[meant] = child
            elif hint := self._hint(key.lower(), keys):
                child.refuse(f"unknown key{hint}")
            else:
                ignored = Problem(child.node.line, f"{child.path}: unknown key, ignored")
                self.remarks.warnings.append(ignored)
        empty = Node(None, self.node.line)
        return {key: found[key] if key in found else self._child(key, empty) for key in keys}

    def each(self) -> list["Field"]:
        """A list's members. One value alone stands for a list of one."""
        if isinstance(self.node.value, list):
            return [Field(node, self.path, self.remarks) for node in self.node.value]
        return [self] if self else []

    def text(self, longest: int = MAX_NAME) -> str | None:
        value = self.node.value
        if isinstance(value, str) and name_key(value) and len(value) <= longest:
            if not re.search(r"[\x00-\x1f\x7f]", value):
                return value
            self.refuse("must not hold a line break or control character")
        elif self:
            self.refuse(f"must be text of 1 to {longest} characters")
        return None

    def as_name(self, key: str) -> str | None:
        """The key that this field stands under, checked as a name."""
        return Field(Node(key, self.node.line), self.path, self.remarks).text()

    def number(self, least: float, most: float) -> float | None:
        text = self.text()
        if text is None:
            return None
        # 1,200 could be twelve hundred or 1.2, so only other decimal commas are taken.
        if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]*|,[0-9]{1,2})?", text):
            number = float(text.replace(",", "."))
            if least <= number <= most:
                return number
        self.refuse(f"must be a number from {least:g} to {most:g}, not {text!r}")
        return None

    def flag(self) -> bool:
        return _FLAGS[self.choice(_FLAGS, "true or false") or "false"]

    def choice(self, choices: Collection[str], spelt: str = "") -> str | None:
        text = self.text()
        if text is None:
            return None
        for choice in choices:
            if name_key(choice) == name_key(text):
                return choice
        self.refuse(f"must be {spelt or 'one of ' + ', '.join(choices)}, not {text!r}")
        return None

    def reference(self, names: Names, text: str | None = None) -> str | None:
        """The declared spelling of the thing that this field (or `text`, its key) names."""
        text = text or self.text()
        if text is None:
            return None
        found = names.spellings.get(name_key(text))
        if found is None:
            hint = self._hint(text, names.spellings.values())
            self.refuse(f"there is no {names.noun} {text!r}{hint}")
        return found

    def references(self, names: Names) -> tuple[str, ...]:
        return tuple(name for one in self.each() if (name := one.reference(names)))

    def _child(self, key: str, node: Node) -> "Field":
        key = key[:MAX_NAME]
        return Field(node, f"{self.path}.{key}" if self.path else key, self.remarks)

    def _hint(self, typed: str, choices: Iterable[str]) -> str:
        if len(self.remarks.errors) + len(self.remarks.warnings) > _MOST_HINTS:
            return ""
        close = get_close_matches(typed[:MAX_NAME], list(choices), n=1, cutoff=0.75)
        return f"; did you mean {close[0]!r}?" if close else ""
