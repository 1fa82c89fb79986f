"""The elements that know nothing of time. There is no `Or`: it is `And` on back contacts."""

from collections.abc import Iterable, Sequence
from typing import Any

from alarms.engine.board import Board
from alarms.engine.circuit import (
    ALWAYS,
    EDGE,
    NEVER,
    Element,
    Wires,
    condition_in,
    conditions_in,
    shared,
)


class And(Element):
    __slots__ = ("operands", "opposites")
    REMEMBERS = False

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.operands = groups[0]
        self.opposites = shared(tuple(wire ^ 1 for wire in self.operands))

    def triggers(self) -> tuple[Iterable[int], ...]:
        return (self.operands + self.opposites,)

    def step(self, board: Board) -> None:
        wires, cell = board.wires, self.cell
        blocker = ALWAYS
        output: bool | None = True
        for wire in self.operands:
            value = wires[wire]
            if not value:
                output = value
                if value is False:
                    blocker = wire  # nothing else matters until this one changes
                    break
        board.blockers[cell] = blocker
        if wires[cell] is not output:
            if board.backdated and output:
                board.backdated[cell] = board.began(self.operands)
            elif board.backdated and output is False:
                board.backdated[cell + 1] = board.began(self.opposites)
            board.set(cell, output)


class Gate(Element):
    """`EVENT and CONDITION`: lets an event through while every condition holds."""

    __slots__ = ("choices", "conditions", "events", "lone_event")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.events = groups[0]
        self.conditions = tuple(group[0] for group in groups[1:] if len(group) == 1)
        self.choices = tuple(group for group in groups[1:] if len(group) > 1)
        self.lone_event = self.events[0] if len(self.events) == 1 else ALWAYS

    def triggers(self) -> tuple[Iterable[int], ...]:
        # The event's own cause may make a blocking condition true later in the same step.
        return self.events, self.conditions

    def delayed_by(self) -> Sequence[Wires]:
        return (self.events,)

    def watched(self) -> Sequence[Wires]:
        return self.events, self.conditions

    def step(self, board: Board) -> None:
        wires, cell = board.wires, self.cell
        board.blockers[cell + 1] = self.lone_event
        lone = self.lone_event
        happens = board.any_of(self.events) if lone == ALWAYS else wires[lone]
        known = happens is not None
        for wire in self.conditions:
            value = wires[wire]
            if value is None:
                happens = known = False
            elif happens and not value:
                happens, board.blockers[cell] = False, wire
        if not known:
            board.set(cell, None)
        elif wires[cell] is None:
            board.set(cell, False)
        if happens and (not self.choices or self._all_met(board)):
            board.fire(cell, board.began(self.events))

    def _all_met(self, board: Board) -> bool:
        for choice in self.choices:
            for wire in choice:
                if _works_out(board, wire):
                    break
            else:
                return False
        return True


def _works_out(board: Board, wire: int) -> bool | None:
    """A wire's value now, though it be that of an `And` which is not kept up to date."""
    cell = wire & ~3
    if cell not in board.circuit.on_demand:
        return board.wires[wire]
    front = wire == cell
    value: bool | None = front
    for operand in board.circuit.elements[cell >> 2].groups[0]:
        holds = _works_out(board, operand)
        if holds is False:
            return not front
        if holds is None:
            value = None
    return value


class Until(Element):
    """`A until B`: a stick relay. It is false unless it has seen A."""

    __slots__ = ("start", "start_condition", "stop", "stop_conditions")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.start, self.stop = groups
        self.start_condition = condition_in(self.start)
        self.stop_conditions = conditions_in(self.stop)

    def triggers(self) -> tuple[Iterable[int], ...]:
        restart = (
            () if self.start_condition == NEVER else tuple(w ^ 1 for w in self.stop_conditions)
        )
        return self.start + restart, self.stop

    def step(self, board: Board) -> None:
        wires, cell = board.wires, self.cell
        stop = board.any_of(self.stop)
        if stop:
            # A condition that lasts outlives an event.
            stuck = wires[self.start_condition] and not board.any_of(self.stop_conditions)
        else:
            stuck = cell in board.memory or board.any_of(self.start)
        if stuck:
            if board.backdated and cell not in board.memory:
                board.backdated[cell] = board.began(self.start)
            board.memory[cell] = True
            board.blockers[cell + 1] = ALWAYS
            board.set(cell, None if stop is None else True)
        else:
            board.memory.pop(cell, None)
            board.blockers[cell + 1] = NEVER
            if wires[cell] is not False:
                board.set(cell, False)


class Since(Element):
    """`A since B`. Unlike `Until` it is false only if A certainly has not happened."""

    __slots__ = ("deed", "mark_condition", "marks")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.deed = groups[0]
        self.marks = tuple(wire | EDGE for wire in groups[1])
        self.mark_condition = condition_in(groups[1])

    def triggers(self) -> tuple[Iterable[int], ...]:
        return self.deed, self.marks

    def events_read(self) -> Iterable[int]:
        return self.deed + self.marks

    def step(self, board: Board) -> None:
        done, marked = board.any_of(self.deed), board.any_of(self.marks)
        output = board.memory.get(self.cell)
        if done or marked:
            output = done
        elif output:
            output = None if marked is None else True
        elif done is None:
            output = None
        elif board.wires[self.mark_condition]:
            output = False  # watching began while B held, which counts as its beginning
        board.memory[self.cell] = output
        # While it is true only a mark can change it, and while it is false only the deed.
        board.blockers[self.cell], board.blockers[self.cell + 1] = self.cell + 1, self.cell
        board.set(self.cell, output)
