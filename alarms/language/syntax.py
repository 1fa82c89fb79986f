"""What a rule is made of, once parsed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple


class Place(NamedTuple):
    line: int
    column: int


class RuleError(ValueError):
    """A rule is refused, for a reason found at a place in its text."""

    def __init__(self, place: Place, reason: str) -> None:
        self.place, self.reason = place, reason
        super().__init__(f"line {place.line}, column {place.column}: {reason}")


class Unit(Enum):
    DURATION = "a duration such as 20 s"
    PERCENT = "a percentage such as 10%"
    NUMBER = "a number"


class Quantity(NamedTuple):
    """Durations are in milliseconds."""

    size: float
    unit: Unit

    def __str__(self) -> str:
        if self.unit is Unit.DURATION:
            return f"{self.size / 1000:g} s"
        return f"{self.size:g}{'%' if self.unit is Unit.PERCENT else ''}"


@dataclass(frozen=True)
class Figure:
    place: Place
    quantity: Quantity


@dataclass(frozen=True)
class Setting:
    place: Place
    name: str


@dataclass(frozen=True)
class Sum:
    """`+`, `-` or `of`."""

    place: Place
    operator: str
    left: "Amount"
    right: "Amount"


Amount = Figure | Setting | Sum


@dataclass(frozen=True)
class Name:
    """`kind` is the word before a quoted name, as in `point "101"`."""

    place: Place
    text: str
    quoted: bool = False
    kind: str = ""


Subject = tuple[Name, ...]
"""In the order it is followed, which is the reverse of how `TPR of ahead` is written."""


@dataclass(frozen=True, eq=False)
class State:
    """The part in hand is `up`, a `home`, `locked`, or whatever else `name` says."""

    place: Place
    name: str


@dataclass(frozen=True, eq=False)
class Comparison:
    place: Place
    above: bool
    limit: Amount


@dataclass(frozen=True, eq=False)
class Scope:
    """`body`, said of `subject`: of the one that there is, or of `any` or `every` one."""

    place: Place
    quantifier: str
    subject: Subject
    body: "Expression"

    @cached_property
    def about_relay(self) -> bool:
        """Whether a bare name here means an input, should gear have the same name."""
        body = self.body
        while isinstance(body, Operation):
            body = body.operands[0]
        return isinstance(body, Comparison) or (
            isinstance(body, State) and body.name in ("up", "down", "wired")
        )


@dataclass(frozen=True, eq=False)
class Operation:
    """`operator` is the name that the grammar gives it."""

    place: Place
    operator: str
    operands: tuple["Expression", ...]
    amounts: tuple[Amount, ...] = ()


Expression = State | Comparison | Scope | Operation


class Term(NamedTuple):
    """A named expression."""

    meaning: Expression
    text: str


Terms = Mapping[tuple[str, str], Term]
"""By the kind of part that they describe, and their name."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Rule:
    name: str
    title: str
    text: str
    story: tuple[str, ...] = ()
    """Lines like `text`. Each is told if all of its figures are known."""
    hindi: tuple[str, str] = ("", "")
    """A user's own title and text, where given."""
    placeholders: tuple[tuple[str, Place], ...] = ()
    """Each `{name}` in those, and where it stands."""
    consequence_of: tuple[str, ...] = ()
    """The rules whose alarms can cause this one's."""
    category: str
    kind: str
    """What it is applied to, one by one; `station` for a rule that names its own gear."""
    only: tuple[Name, ...] = ()
    where: Expression | None = None
    when: Expression
    confirm_after: int | None
    """Milliseconds from its beginning: 0 for confirmed at once, None for always momentary."""
    settings: Mapping[str, Quantity] = field(default_factory=dict)
    evidence: tuple[Subject, ...] = ()
    terms: Terms = field(default_factory=dict)
    b7: str = ""
    basis: str = ""
    source: str
    place: Place
    version: str = ""
    builtin: bool = False


def class_phrase(confirm_after: int | None) -> str:
    """A class as a rule spells it."""
    if confirm_after is None:
        return "momentary"
    return f"confirmed after {confirm_after / 1000:g} s" if confirm_after else "confirmed"
