"""Ways to time one logger's clock against another's."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from alarms.engine.doubts.traces import State, Trace

MOST_LAG = 30_000
_USUAL_DELAY = 250
"""From one relay to the next."""
_STEADY = 300
"""A train that takes the same time over two joints, to within this, is at a steady speed."""


class Echo(NamedTuple):
    """One input answers another within a second."""

    cause: State
    effect: State

    def triggers(self) -> tuple[State, ...]:
        return self.cause, self.effect

    def compared(self) -> tuple[str, str]:
        return self.cause[0], self.effect[0]

    def delay(self, traces: Mapping[str, Trace], time: int) -> int | None:
        """How far the second of `compared` seems to be behind the first, if that has just shown."""
        for name, value in self.triggers():
            if traces[name].value is not value or not traces[name].moved_since(time - MOST_LAG):
                return None
        return traces[self.effect[0]].since - traces[self.cause[0]].since - _USUAL_DELAY


class Run(NamedTuple):
    """Four tracks in a row, as they read when clear. One end track is on another logger.

    A train at a steady speed takes as long over each joint. That holds where the loggers share no
    relays that work together, as when each has one end of the yard.
    """

    tracks: tuple[State, ...]
    joint: int
    """0 if the loggers meet at the first joint, 2 if at the last."""

    def triggers(self) -> tuple[State, ...]:
        drops = ((name, not clear) for name, clear in self.tracks[1:])
        return *self.tracks[:-1], *drops

    def compared(self) -> tuple[str, str]:
        return self.tracks[self.joint][0], self.tracks[self.joint + 1][0]

    def delay(self, traces: Mapping[str, Trace], time: int) -> int | None:
        """As for an echo."""
        spans: list[int] = []
        times: list[int] = []
        for (left, was_clear), (entered, clear) in pairwise(self.tracks):
            tail, head = traces[left], traces[entered]
            if tail.value is not was_clear or head.value is None:
                return None
            if tail.before == tail.since or head.before == head.since:
                return None
            dropped = head.before if head.value is clear else head.since
            spans.append(tail.since - dropped)
            times += tail.since, dropped
        across = spans.pop(self.joint)
        own = times[2:] if self.joint == 0 else times[:4]
        onward = own[0] < own[2] and own[1] < own[3]
        if max(times) != time or not onward or min(spans) <= 0:
            return None
        steady = abs(spans[0] - spans[1]) <= _STEADY
        return spans[0] - across if steady and abs(spans[0] - across) <= MOST_LAG else None


Timing = Echo | Run
