"""A circuit: elements and what wakes each. It holds no state, so engines share it.

An element's output is a *cell* of four wires. The first two are its front and back contacts; the
other two are true only during the step in which that contact makes, and are how events travel.

    cell + 0   it is true          cell + 2   it has just become true
    cell + 1   it is false         cell + 3   it has just become false

Elements read only cells with lower numbers, so running them in order settles a change in one pass.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

if TYPE_CHECKING:
    from alarms.engine.board import Board

Wires = tuple[int, ...]
"""Wires in parallel: conditions first, then events. A first operand has at most one condition."""

ALWAYS, NEVER = 0, 1
EDGE = 2
FAR_OFF = 2**62
"""The time of what is not due at all."""
BOUNCE = 50
"""A drop shorter than this is a contact bouncing."""
DROPPED_TOGETHER = "(inputs dropped together)"
"""An input of the guard's own, which is up while many have."""
_UNUSUAL = ("unexplained", "uncertain", "without-shunt", "skipped", "trailed", "being-passed-at-on")
"""The follower's words that stay false while trains run as they should."""

_Shared = TypeVar("_Shared", bound=Hashable)


@lru_cache(maxsize=100_000)
def shared(value: _Shared) -> _Shared:
    """One object for equal wires or groups of wires, of which every station has thousands."""
    return value


def cell_of(wire: int) -> int:
    return wire & ~3


def condition_in(wires: Wires) -> int:
    return wires[0] if wires and not wires[0] & EDGE else NEVER


def conditions_in(wires: Wires) -> Wires:
    return tuple(wire for wire in wires if not wire & EDGE)


class Element:
    """`groups` are its operands and `figures` its constants, as the compiler drew them."""

    __slots__ = ("cell", "groups")
    REMEMBERS: ClassVar[bool] = True
    """If not, its output can be worked out from its operands whenever it is wanted."""

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        self.cell, self.groups = cell, groups

    def triggers(self) -> tuple[Iterable[int], ...]:
        """For each of up to two ports, the wires that wake it by becoming true.

        It can shut a port by naming, in `board.blockers[cell + port]`, a wire that is false.
        Whatever the ports say, it is woken when an operand becomes unknown or known.
        """
        return ()

    def watched(self) -> Sequence[Wires]:
        """The operands that must be kept up to date for it. It works the others out if need be."""
        return self.groups

    def events_read(self) -> Iterable[int]:
        """Among them may be conditions, which do not count."""
        return (wire for group in self.groups for wire in group)

    def delayed_by(self) -> Sequence[Wires]:
        """The operands whose timers can change its output with no further input."""
        return self.groups

    def step(self, board: "Board") -> None:
        """Bring the output into line with the operands."""

    def expire(self, board: "Board") -> None:
        """Its timer has run out."""


class Terminal(Element):
    """A relay input."""

    __slots__ = ("input",)

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.input: str = figures[0]


class Gauge(Terminal):
    """A measured input, compared with a limit."""

    __slots__ = ("above", "limit")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.above: bool = figures[1]
        self.limit: float = figures[2]

    def reads(self, value: float | None) -> bool | None:
        if value is None:
            return None
        return value > self.limit if self.above else value < self.limit


class Belief(Element):
    """What the train follower holds of `track`, compared with a limit; a plain truth is above 0.

    For a signal's words, `other` is the track on its other side. `inputs` are what it rests on.
    """

    __slots__ = ("above", "at_rest", "inputs", "limit", "other", "track", "word")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.word: str = figures[0]
        self.track: str = figures[1]
        self.other: str = figures[2]
        self.inputs: tuple[str, ...] = figures[3]
        self.above: bool = figures[4]
        self.limit: float = figures[5]
        self.at_rest = self.limit < 0 if self.above else self.limit > 0


class Circuit:
    """`keys` name the elements by what they mean, so that state can move to another circuit."""

    def __init__(
        self, elements: Sequence[Element], keys: Sequence[str], numbers: list[int]
    ) -> None:
        self.elements, self.keys = elements, keys
        self.cells = dict(zip(keys, numbers[::4], strict=True))
        self.relays = {e.input: e.cell for e in elements if type(e) is Terminal}
        self.gauges: dict[str, list[Gauge]] = {}
        self.beliefs: dict[str, list[Belief]] = {}
        self.on_demand = _on_demand(elements)
        wakes, readers = defaultdict(list), defaultdict(list)
        for element in elements:
            if isinstance(element, Gauge):
                self.gauges.setdefault(element.input, []).append(element)
            elif isinstance(element, Belief):
                self.beliefs.setdefault(element.track, []).append(element)
            for port, wires in enumerate(
                () if element.cell in self.on_demand else element.triggers()
            ):
                for wire in wires:
                    wakes[wire & ~EDGE].append(numbers[element.cell + port])
            for group in element.groups:
                for wire in group:
                    readers[wire & ~3].append(element.cell)
        self.usual_beliefs = {
            track: [belief for belief in beliefs if belief.word not in _UNUSUAL]
            for track, beliefs in self.beliefs.items()
        }
        self.inputs = frozenset((*self.relays, *self.gauges))
        self.wakes = [shared(tuple(wakes.get(wire, ()))) for wire in numbers]
        read = {wire for element in elements for wire in element.events_read() if wire & EDGE}
        self.edges = [numbers[w + EDGE] if w + EDGE in read else 0 for w in numbers]
        """For each contact, the wire that tells of its making, if any element looks at that."""
        self.readers = {numbers[cell]: shared(tuple(cells)) for cell, cells in readers.items()}
        self.urgent = self._urgent()

    def _urgent(self) -> frozenset[int]:
        """The cells whose timers are worth waking a quiet station for."""
        urgent = {element.cell for element in self.elements if element.cell not in self.readers}
        for element in reversed(self.elements):
            if element.cell in urgent:
                urgent.update(cell_of(wire) for group in element.delayed_by() for wire in group)
        return frozenset(urgent)

    def downstream(self, cell: int) -> list[Element]:
        """The element at `cell` and all that depend on it."""
        found, front = {cell}, {cell}
        while front := {c for f in front for c in self.readers.get(f, ())} - found:
            found |= front
        return [self.elements[cell >> 2] for cell in sorted(found)]

    def inputs_behind(self, cell: int) -> list[str]:
        """The inputs that an element depends on, nearest first."""
        cells, seen = [cell], {cell}
        for reader in cells:
            for group in self.elements[reader >> 2].groups:
                cells += (new := [c for c in map(cell_of, group) if c not in seen])
                seen.update(new)
        names: list[str] = []
        for element in (self.elements[cell >> 2] for cell in cells):
            if isinstance(element, Belief):
                names += element.inputs
            elif isinstance(element, Terminal) and element.input != DROPPED_TOGETHER:
                names.append(element.input)
        return list(dict.fromkeys(names))


def _on_demand(elements: Sequence[Element]) -> frozenset[int]:
    """The cells that nothing watches. Most serve a rare event, yet change with every train."""
    watched: set[int] = set()
    unwatched = []
    for element in reversed(elements):
        if element.REMEMBERS or element.cell in watched:
            watched.update(cell_of(wire) for group in element.watched() for wire in group)
        else:
            unwatched.append(element.cell)
    return frozenset(unwatched)
