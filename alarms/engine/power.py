"""Keeps a lost supply from looking like a yard full of trains and dark signals.

Analog inputs are scanned slowly, so relays may drop up to 2 s before their supply is seen to be
lost. The guard therefore holds back such a drop, and all that follows it, for 2 s. If the supply
fails meanwhile its relays become unknown from before the drop, and stay so until 2 s after it is
back. Otherwise the readings go on to the board with their own times, as if nothing had happened.
"""

from collections import deque
from collections.abc import Mapping
from typing import Any, Final

from alarms.engine.board import Board
from alarms.engine.wiring import Wiring
from stations.readings import Value

MARGIN = 2000

_Held = tuple[int, str, Value, bool, Value, int]
"""A reading's four fields, its input's value before it, and until when it is held. It is a plain
tuple for speed: in a large station nearly every reading waits behind some drop."""
_INPUT: Final = 1
_UNTIL: Final = 5


class PowerGuard:
    """`latest` is the engine's record of every input, from which sight is restored."""

    def __init__(self, wiring: Wiring, board: Board, latest: Mapping[str, Value]) -> None:
        self._wiring, self._board, self._latest = wiring, board, latest
        self._queue: deque[_Held] = deque()
        self._lost: dict[str, int | None] = {}
        """Supplies that are lost or only just back; for the latter, when their margin ends."""
        self._blind: set[str] = set()

    def saved(self) -> dict[str, Any]:
        return {"held": [list(held) for held in self._queue], "lost": dict(self._lost)}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self._queue.extend(map(tuple, saved["held"]))
        self._lost = {name: end for name, end in saved["lost"].items() if name in self._wiring.fed}
        self._blind = self._fed_by_lost()

    def seen_by_board(self) -> dict[str, Value]:
        """Every input as the board should know it now. A supply that is low counts as lost."""
        for name, threshold in self._wiring.lost_below.items():
            if _is_below(self._latest.get(name), threshold):
                self._lost[name] = None
        self._blind = self._fed_by_lost()
        before = {name: was for _, name, _, _, was, _ in reversed(self._queue)}
        return {**self._latest, **before, **dict.fromkeys(self._blind)}

    def is_blind_to(self, name: str) -> bool:
        return name in self._blind

    def take(self, time: int, name: str, value: Value, stated: bool, was: Value) -> None:
        """A reading at `time`, to which the guard has been advanced."""
        wiring = self._wiring
        if name in wiring.lost_below:
            self._watch_supply(time, name, value)
        if name not in wiring.guarded.inputs or name in self._blind:
            return
        if wiring.unpowered.get(name, ...) is value and was is not value:
            self._queue.append((time, name, value, stated, was, time + MARGIN))
        elif self._queue:
            self._queue.append((time, name, value, stated, was, time))
        else:
            self._board.take(name, value, stated)

    def advance(self, time: int) -> None:
        if self._lost:
            for end, supply in sorted((e, s) for s, e in self._lost.items() if e is not None):
                if end <= time:
                    self._restore_sight(end, supply)
        self._release(time)

    def finish(self, time: int) -> None:
        """No more readings will come, so no supply will be seen to fail."""
        self._queue = deque((*held[:_UNTIL], min(held[_UNTIL], time)) for held in self._queue)
        self._release(time)

    def next_deadline(self) -> int | None:
        waiting = self._queue[0][_UNTIL] if self._queue else self._board.next_deadline()
        return min((t for t in (waiting, *self._lost.values()) if t is not None), default=None)

    def _release(self, time: int) -> None:
        queue, board = self._queue, self._board
        while queue:
            read, name, value, stated, _, until = queue[0]
            if read != board.now:
                board.advance(read)
            if until > time:
                return
            queue.popleft()
            if until > board.reporting_at:
                board.reporting_at = until
            board.take(name, value, stated)
        board.advance(time)

    def _watch_supply(self, time: int, supply: str, value: Value) -> None:
        if _is_below(value, self._wiring.lost_below[supply]):
            self._board.reporting_at = time
            if supply not in self._lost:
                self._lose_sight(supply)
            self._lost[supply] = None
            self._release(time)
        elif value is not None and self._lost.get(supply, time) is None:
            self._lost[supply] = time + MARGIN

    def _lose_sight(self, supply: str) -> None:
        newly_blind = {relay.input for relay in self._wiring.fed[supply]} - self._blind
        self._blind |= newly_blind
        for name in sorted(newly_blind):
            self._board.take(name, None)
        self._queue = deque(held for held in self._queue if held[_INPUT] not in newly_blind)

    def _restore_sight(self, time: int, supply: str) -> None:
        del self._lost[supply]
        was_blind, self._blind = self._blind, self._fed_by_lost()
        for name in sorted(was_blind - self._blind):
            self._queue.append((time, name, self._latest.get(name), True, None, time))

    def _fed_by_lost(self) -> set[str]:
        return {relay.input for supply in self._lost for relay in self._wiring.fed[supply]}


def _is_below(value: Value, threshold: float) -> bool:
    return value is not None and not isinstance(value, bool) and value < threshold
