"""A circuit while it is being drawn, and what becomes of inputs that are not wired."""

from collections.abc import Iterable, Sequence
from functools import cache
from hashlib import blake2b
from sys import intern
from typing import Any, NamedTuple

from alarms.engine.circuit import (
    ALWAYS,
    BOUNCE,
    EDGE,
    Belief,
    Circuit,
    Element,
    Terminal,
    Wires,
    shared,
)
from alarms.engine.logic import And, Gate
from alarms.engine.timing import Pulse


class Drawn(NamedTuple):
    """An expression as drawn: true when one of `wires` is, so with no wires it is false.

    If it `lacks` inputs, it can be believed when true but not when false. With no wires as well,
    it cannot be watched at all.
    """

    wires: Wires = ()
    lacks: frozenset[str] = frozenset()
    about_nothing: bool = False
    """False because there is no such gear, as `any gate is open` is on a route with no gate."""
    left_out: bool = False
    """By `if wired`: the `and` or `or` around it goes on without it."""

    @property
    def missing(self) -> bool:
        return not self.wires and bool(self.lacks or self.about_nothing or self.left_out)

    @property
    def events(self) -> Wires:
        """Its events, among them its condition becoming true."""
        return tuple(wire | EDGE for wire in self.wires if wire != ALWAYS)


TRUE, FALSE = Drawn((ALWAYS,)), Drawn()
LEFT_OUT, NOTHING = Drawn(left_out=True), Drawn(about_nothing=True)


def lacking(*needs: str) -> Drawn:
    return Drawn(lacks=frozenset(needs))


def negated(operand: Drawn) -> Drawn:
    if operand.left_out or operand.lacks:
        return operand._replace(wires=())
    if not operand.wires:
        return TRUE
    return FALSE if operand == TRUE else Drawn((operand.wires[0] ^ 1,))


class _Node(NamedTuple):
    kind: type[Element]
    groups: tuple[Wires, ...]
    figures: tuple[Any, ...]


class Draft:
    def __init__(self) -> None:
        self._nodes = [_Node(Element, (), ())]
        self._cells: dict[_Node, int] = {}

    def add(self, kind: type[Element], groups: Iterable[Wires], *figures: Any) -> int:
        """The cell of such an element, which is shared if there is one already."""
        node = _Node(kind, tuple(groups), figures)
        if node not in self._cells:
            self._cells[node] = 4 * len(self._nodes)
            self._nodes.append(node)
        return self._cells[node]

    def both(self, operands: Sequence[Drawn]) -> Drawn:
        present = [operand for operand in operands if not operand.left_out]
        if operands and not present:
            return LEFT_OUT
        if any(not operand.wires and not operand.lacks for operand in present):
            return FALSE
        lacks = _lacks(present)
        if not all(operand.wires for operand in present):
            return Drawn(lacks=_lacks(operand for operand in present if not operand.wires))
        events = [operand.events for operand in present if operand.wires[-1] & EDGE]
        levels = {operand.wires[0] for operand in present if not operand.wires[-1] & EDGE}
        conditions = tuple(sorted(levels - {ALWAYS}))
        if not events:
            return Drawn((self._and(conditions),), lacks)
        if not conditions:
            return Drawn(events[0], lacks)
        clauses = [self.in_parallel((wire,)) for wire in self._in_series(conditions)]
        return Drawn((self.add(Gate, [events[0], *clauses]) | EDGE,), lacks)

    def either(self, operands: Sequence[Drawn]) -> Drawn:
        present = [operand for operand in operands if not operand.left_out]
        if operands and not present:
            return LEFT_OUT
        wires = sorted({wire for operand in present for wire in operand.wires})
        if ALWAYS in wires:
            return TRUE
        if all(operand == NOTHING for operand in present):
            return NOTHING
        opposites = tuple(wire ^ 1 for wire in wires if not wire & EDGE)
        condition = (self._and(opposites) ^ 1,) if opposites else ()
        return Drawn(condition + tuple(wire for wire in wires if wire & EDGE), _lacks(present))

    def in_parallel(self, wires: Wires) -> Wires:
        """The same, with an `or` taken apart, for a reader that seldom looks at it."""
        opposites = self._in_series([wire ^ 1 for wire in wires if not wire & EDGE])
        return (*(wire ^ 1 for wire in opposites), *(wire for wire in wires if wire & EDGE))

    def _in_series(self, conditions: Iterable[int]) -> Wires:
        """The same, with each `and` taken apart: one false operand then shields all the rest.

        Those drawn last come first, being the least often true.
        """
        operands: set[int] = set()
        for wire in conditions:
            kind, groups, _ = self._nodes[wire >> 2]
            operands.update(groups[0] if kind is And and not wire & 3 else (wire,))
        return tuple(sorted(operands, reverse=True))

    def _and(self, conditions: Wires) -> int:
        if len(conditions) < 2:
            return conditions[0] if conditions else ALWAYS
        return self.add(And, [self._in_series(conditions)])

    def reading(self, inputs: Iterable[str]) -> set[int]:
        """The wires that depend on any of `inputs`, or on the train follower."""
        names, wires = set(inputs), set[int]()
        for index, (kind, groups, figures) in enumerate(self._nodes):
            read = kind is Belief or (issubclass(kind, Terminal) and figures[0] in names)
            if read or not all(map(wires.isdisjoint, groups)):
                wires.update(range(4 * index, 4 * index + 4))
        return wires

    def inputs_behind(self, cells: Iterable[int]) -> list[str]:
        nodes = (self._nodes[cell >> 2] for cell in self._behind(cells))
        return [node.figures[0] for node in nodes if issubclass(node.kind, Terminal)]

    def inputs_timed_finely(self) -> list[str]:
        """Those of which some rule asks whether they changed for less than a bounce."""
        nodes = enumerate(self._nodes)
        return self.inputs_behind(
            4 * n for n, node in nodes if node.kind is Pulse and node.figures[0] < BOUNCE
        )

    def _behind(self, cells: Iterable[int]) -> list[int]:
        """`cells` and all that they depend on, each straight after the last of its operands."""
        ordered = {ALWAYS: None}

        def visit(cell: int) -> None:
            for group in self._nodes[cell >> 2].groups:
                for wire in group:
                    if wire & ~3 not in ordered:
                        visit(wire & ~3)
            ordered[cell] = None

        for cell in cells:
            visit(cell)
        return list(ordered)

    def circuit(self, annunciators: dict[int, str]) -> Circuit:
        """What these annunciators need, and no more. Each is given with its key.

        A large station outgrows the processor's cache, and then speed depends on how little memory
        a change touches. So the elements of a piece of gear are laid out together, and each wire's
        number is one object.
        """
        by_gear = sorted(annunciators, key=lambda cell: self._nodes[cell >> 2].figures[0].gear)
        moved = {cell: 4 * index for index, cell in enumerate(self._behind(by_gear))}
        numbers = _numbers((4 * len(moved)).bit_length())[: 4 * len(moved)]
        elements: list[Element] = []
        keys: list[str] = []
        for old, cell in moved.items():
            kind, groups, figures = self._nodes[old >> 2]
            wired = shared(
                tuple(
                    shared(tuple([numbers[moved[w & ~3] + (w & 3)] for w in group]))
                    for group in groups
                )
            )
            elements.append(kind(numbers[cell], wired, figures))
            operands = ["".join(sorted([f"{keys[w >> 2]}{w & 3}" for w in g])) for g in wired]
            if kind is Gate:  # its conditions are in no set order
                operands[1:] = sorted(operands[1:])
            keys.append(intern(annunciators.get(old) or digest((kind.__name__, operands, figures))))
        return Circuit(elements, keys, numbers)


def digest(meaning: object) -> str:
    return blake2b(ascii(meaning).encode(), digest_size=7).hexdigest()


@cache
def _numbers(bits: int) -> list[int]:
    return list(range(1 << bits))


def _lacks(operands: Iterable[Drawn]) -> frozenset[str]:
    return frozenset[str]().union(*(operand.lacks for operand in operands))
