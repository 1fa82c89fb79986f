"""The elements that measure time and count."""

from collections.abc import Iterable, Sequence
from typing import Any

from alarms.engine.board import Board
from alarms.engine.circuit import ALWAYS, EDGE, NEVER, Element, Wires, condition_in, conditions_in


class Held(Element):
    """`CONDITION for 20 s`: slow to pick, counted from when the condition began."""

    __slots__ = ("condition", "wait")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.condition = groups[0][0]
        self.wait: int = figures[0]

    def triggers(self) -> tuple[Iterable[int], ...]:
        return ((self.condition, self.condition ^ 1),)

    def step(self, board: Board) -> None:
        cell = self.cell
        holds = board.wires[self.condition]
        if not holds:
            board.memory.pop(cell, None)
            board.deadlines.pop(cell, None)
            if board.wires[cell] is not holds:
                board.set(cell, holds)
        elif cell not in board.memory:
            began = board.began(self.groups[0]) if board.backdated else board.now
            board.memory[cell] = began
            if began + self.wait > board.now:
                board.start_timer(cell, began + self.wait)
            else:
                self.expire(board)
        elif cell not in board.deadlines:
            board.set(cell, True)

    def expire(self, board: Board) -> None:
        board.backdated[self.cell] = board.memory[self.cell]
        board.set(self.cell, True)


class Recent(Element):
    """`A within the last 5 s`: slow to release."""

    __slots__ = ("condition", "operand", "window")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.operand, self.condition = groups[0], condition_in(groups[0])
        self.window: int = figures[0]

    def triggers(self) -> tuple[Iterable[int], ...]:
        return ((*self.operand, self.condition ^ 1),)

    def step(self, board: Board) -> None:
        cell = self.cell
        active = board.any_of(self.operand)
        if active is None or board.wires[self.condition]:
            board.deadlines.pop(cell, None)
        elif active or (board.wires[cell] is not False and cell not in board.deadlines):
            board.start_timer(cell, board.now + self.window)
        if active is not False:
            board.set(cell, active)

    def expire(self, board: Board) -> None:
        board.set(self.cell, False)


class Pulse(Element):
    """`CONDITION for 0.5 s to 2 s`: an event as it ends, dated from its beginning."""

    __slots__ = ("condition", "longest", "shortest")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.condition = groups[0][0]
        self.shortest: int = figures[0]
        self.longest: int = figures[1]

    def events_read(self) -> Iterable[int]:
        return (self.condition | EDGE,)

    def triggers(self) -> tuple[Iterable[int], ...]:
        return ((self.condition, self.condition ^ 1),)

    def step(self, board: Board) -> None:
        cell, wires = self.cell, board.wires
        holds = wires[self.condition]
        if holds is None or wires[cell] is None:
            board.set(cell, None if holds is None else False)
        if wires[self.condition | EDGE]:
            board.memory[cell] = board.began(self.groups[0]) if board.backdated else board.now
        elif not holds:
            began = board.memory.pop(cell, None)
            if holds is False and began is not None:  # noqa: SIM102
                if self.shortest <= board.now - began <= self.longest:
                    board.fire(cell, began)


class _Sequence(Element):
    __slots__ = ("first", "second", "second_conditions", "window")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.first, self.second = groups
        self.second_conditions = conditions_in(self.second)
        self.window: int = figures[0]

    def triggers(self) -> tuple[Iterable[int], ...]:
        return self.first, self.second

    def step(self, board: Board) -> None:
        first = [board.wires[wire] for wire in self.first]
        second = [board.wires[wire] for wire in self.second]
        if None in first or None in second:
            self.forget(board)
            board.set(self.cell, None)
        else:
            board.set(self.cell, False)
            self.proceed(board, True in first, True in second)
        board.blockers[self.cell + 1] = ALWAYS if self.cell in board.memory else NEVER

    def proceed(self, board: Board, first: bool, second: bool) -> None:
        raise NotImplementedError

    def forget(self, board: Board) -> None:
        board.memory.pop(self.cell, None)
        board.deadlines.pop(self.cell, None)


class Followed(_Sequence):
    """`A then B within 10 s`: an event at B, dated from the latest A."""

    __slots__ = ()

    def proceed(self, board: Board, first: bool, second: bool) -> None:
        if first and board.any_of(self.second_conditions):
            board.fire(self.cell, board.began(self.first))
            return
        if second and self.cell in board.memory:
            began, limit = board.memory.pop(self.cell)
            if board.now <= limit:
                board.fire(self.cell, began)
        if first:
            board.memory[self.cell] = [board.began(self.first), board.now + self.window]


class Unfollowed(_Sequence):
    """`A then no B within 10 s`: an event when the time is up, dated from the first A."""

    __slots__ = ()

    def proceed(self, board: Board, first: bool, second: bool) -> None:
        if second:
            self.forget(board)
        if first and self.cell not in board.memory and not board.any_of(self.second_conditions):
            board.memory[self.cell] = board.began(self.first)
            board.start_timer(self.cell, board.now + self.window)

    def expire(self, board: Board) -> None:
        board.fire(self.cell, board.memory.pop(self.cell))


class Burst(Element):
    """`EVENT, 3 times within 60 s`: true from the third until 60 s pass without one.

    Its memory is the times of the events so far, or True once they have made a burst.
    """

    __slots__ = ("count", "events", "window")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.events = groups[0]
        self.count: int = figures[0]
        self.window: int = figures[1]

    def triggers(self) -> tuple[Iterable[int], ...]:
        return (self.events,)

    def step(self, board: Board) -> None:
        cell = self.cell
        happens, seen = board.any_of(self.events), board.memory.get(cell, ())
        if happens and seen is not True:
            began = board.began(self.events)
            seen = [*(time for time in seen if time >= began - self.window), began]
            if len(seen) >= self.count:
                board.backdated[cell], seen = seen[0], True
            board.memory[cell] = seen
        if seen is not True:
            board.set(cell, False)
        elif happens is None:
            board.deadlines.pop(cell, None)
            board.set(cell, None)
        elif happens or cell not in board.deadlines:
            board.start_timer(cell, board.now + self.window)
            if happens:
                board.set(cell, True)

    def expire(self, board: Board) -> None:
        del board.memory[self.cell]
        board.set(self.cell, False)


class Tally(Element):
    """`EVENT, 3 times while CONDITION`: true from the third until the condition ends."""

    __slots__ = ("condition", "count", "events")

    def __init__(self, cell: int, groups: Sequence[Wires], figures: Sequence[Any]) -> None:
        super().__init__(cell, groups, figures)
        self.events, self.condition = groups[0], condition_in(groups[1])
        self.count: int = figures[0]

    def triggers(self) -> tuple[Iterable[int], ...]:
        return self.events, (self.condition ^ 1,)

    def step(self, board: Board) -> None:
        cell = self.cell
        holds = board.wires[self.condition]
        count, first = board.memory.get(cell) or (0, board.began(self.events))
        if holds and count < self.count and board.any_of(self.events):
            count += 1
            board.memory[cell] = [count, first]
            if count == self.count:
                board.backdated[cell] = first
        elif holds is False or (holds is None and count < self.count):
            board.memory.pop(cell, None)
        board.set(cell, holds if count >= self.count else False)
