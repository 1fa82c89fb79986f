"""Simulated time. Whatever takes time is a generator that yields the seconds it waits."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any

Process = Iterator[float]

_TICKS_PER_SECOND = 64


class Timeline:
    def __init__(self, start: int) -> None:
        self.start = start
        """When `now` is zero, in ms since the epoch."""
        self.now = 0.0
        self._due: list[tuple[float, int, Callable[[Any], None], Any]] = []
        self._order = count()

    @property
    def stamp(self) -> int:
        """`now` in ms since the epoch, to the 64th of a second that a logger can tell."""
        return self.start + (int(self.now * _TICKS_PER_SECOND) * 125 + 4) // 8

    def after(self, seconds: float, action: Callable[[Any], None], argument: Any) -> None:
        heappush(self._due, (self.now + seconds, next(self._order), action, argument))

    def begin(self, process: Process, after: float = 0.0) -> None:
        self.after(after, self._resume, process)

    def run(self, until: float) -> None:
        due = self._due
        while due and due[0][0] <= until:
            self.now, _, action, argument = heappop(due)
            action(argument)
        self.now = max(self.now, until)

    def _resume(self, process: Process) -> None:
        seconds = next(process, None)
        if seconds is not None:
            self.after(seconds, self._resume, process)


def until(condition: Callable[[], object], every: float = 1.0) -> Process:
    """Wait as people do, by looking again every so often."""
    while not condition():
        yield every
