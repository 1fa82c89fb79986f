"""Readings on their way to a board, some of which must wait to see what comes next."""

from collections import deque
from collections.abc import Collection, Iterable
from typing import Any, Final

from alarms.engine.board import Board
from stations.readings import Value

Held = tuple[int, str, Value, bool, Value, int]
"""A reading's four fields, its input's value before it, and until when it is held. It is a plain
tuple for speed: in a large station nearly every reading waits behind some drop."""
_TIME: Final = 0
_INPUT: Final = 1
_UNTIL: Final = 5


class Holding:
    """All that follows a held reading waits with it, and goes on with its own time."""

    def __init__(self, board: Board, saved: Iterable[list[Any]] = ()) -> None:
        self.board, self.inputs = board, board.circuit.inputs
        self.queue: deque[Held] = deque(map(tuple, saved))
        self.due = 0
        """Before this time there is surely nothing to release."""

    def saved(self) -> list[list[Any]]:
        return [list(held) for held in self.queue]

    def before(self) -> dict[str, Value]:
        """What the board knows of the inputs that have a reading waiting."""
        return {name: was for _, name, _, _, was, _ in reversed(self.queue)}

    def release(self, time: int) -> None:
        queue, board = self.queue, self.board
        while queue:
            read, name, value, stated, _, until = queue[0]
            if read < board.due:
                board.now = read
            else:
                board.advance(read)
            if until > time:
                self.due = until
                return
            queue.popleft()
            if until > board.reporting_at:
                board.reporting_at = until
            board.take(name, value, stated)
        self.due = 0
        if time < board.due:
            board.now = time
        else:
            board.advance(time)

    def release_all(self, time: int) -> None:
        self.queue = deque((*held[:_UNTIL], min(held[_UNTIL], time)) for held in self.queue)
        self.release(time)

    def next_deadline(self) -> int | None:
        return self.queue[0][_UNTIL] if self.queue else self.board.next_deadline()

    def insert(self, held: Held) -> None:
        """Among the others by its time, or first if the board is past that."""
        time = max(held[_TIME], self.board.now)
        place = sum(other[_TIME] < time for other in self.queue)
        self.queue.insert(place, (time, *held[1:]))
        self.due = 0

    def take_back(self, name: str) -> None:
        """Its latest reading, which is still held, never happened."""
        for place in range(len(self.queue) - 1, -1, -1):
            if self.queue[place][_INPUT] == name:
                del self.queue[place]
                return

    def forget(self, names: Collection[str]) -> None:
        self.queue = deque(held for held in self.queue if held[_INPUT] not in names)
        self.due = 0

    def blind(self, names: Collection[str], time: int) -> None:
        """They are unknown from before whatever of theirs is held. That is found at `time`."""
        self.board.reporting_at = time
        self.forget(names)
        for name in sorted(self.inputs.intersection(names)):
            self.board.take(name, None)
