"""What each input did, held compactly enough to be read many times over."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from statistics import median

from stations.plan import Relay
from stations.readings import Reading

MOST_CHANGES = 500_000
"""Beyond these, the older half is forgotten."""
_BOUNCE_MS = 50
_VOLTAGES_KEPT = 2000
_DOWN, _UP, _UNKNOWN = 0, 1, 2
_INVERT = bytes.maketrans(b"\0\1", b"\1\0")


class Trace:
    """One relay's states. It picks or drops only where it was known to be the other way."""

    def __init__(self, times: Sequence[int], states: bytes, until: int) -> None:
        self._times, self._states, self._until = times, states, until

    def at(self, time: int) -> bool | None:
        place = bisect_right(self._times, time)
        state = self._states[place - 1] if place else _UNKNOWN
        return None if state == _UNKNOWN else bool(state)

    @cached_property
    def inverse(self) -> "Trace":
        return Trace(self._times, self._states.translate(_INVERT), self._until)

    @cached_property
    def picks(self) -> list[int]:
        states = self._states
        changes = zip(self._times[1:], states, states[1:], strict=False)
        return [time for time, before, after in changes if (before, after) == (_DOWN, _UP)]

    @property
    def drops(self) -> list[int]:
        return self.inverse.picks

    @cached_property
    def spells(self) -> list[tuple[int, int]]:
        """Each time that it was seen to pick and then to drop."""
        times, states = self._times, self._states
        return [
            (times[at], times[at + 1])
            for at in range(1, len(times) - 1)
            if states[at - 1 : at + 2] == b"\0\1\0"
        ]

    @cached_property
    def share_up(self) -> float:
        lasted = [0, 0, 0]
        ends = [*self._times[1:], self._until + 1]
        for start, end, state in zip(self._times, ends, self._states, strict=False):
            lasted[state] += end - start
        return lasted[_UP] / (lasted[_UP] + lasted[_DOWN] or 1)

    @property
    def usual_spell(self) -> float:
        return median(end - start for start, end in self.spells) if self.spells else 0


def between(times: Sequence[int], first: int, last: int) -> Sequence[int]:
    return times[bisect_left(times, first) : bisect_right(times, last)]


def lags(causes: Sequence[int], effects: Iterable[int], most: int, least: int = 0) -> list[int]:
    """How long after a cause each effect came, for those that came within these limits."""
    found = ((effect, between(causes, effect - most, effect - least)) for effect in effects)
    return [effect - near[-1] for effect, near in found if near]


class History:
    """`readings` are in time order."""

    def __init__(self, readings: Iterable[Reading], most: int = MOST_CHANGES) -> None:
        self.since = self.until = self.changes = 0
        self.shortened = False
        self.voltages: dict[str, deque[tuple[int, float]]] = defaultdict(
            lambda: deque(maxlen=_VOLTAGES_KEPT)
        )
        self._kept: dict[str, tuple[array[int], bytearray]] = {}
        for time, name, value, stated in readings:
            self.since, self.until = self.since or time, time
            if type(value) is float:
                self.voltages[name].append((time, value))
            elif name not in self.voltages:
                self._record(time, name, _UNKNOWN if value is None else int(value), stated)
                if self.changes > most:
                    self._forget_older_half()
        self.traces = {
            name: Trace(times, bytes(states), self.until)
            for name, (times, states) in self._kept.items()
            if name not in self.voltages
        }

    def of(self, relay: Relay | None) -> Trace | None:
        """As the relay itself moved, whichever contact is wired."""
        trace = self.traces.get(relay.input) if relay else None
        return trace.inverse if trace and relay and relay.inverted else trace

    def each_of(self, relays: Iterable[Relay | None]) -> Iterator[Trace]:
        return filter(None, map(self.of, relays))

    def with_inverted(self, names: Iterable[str]) -> "History":
        other = copy(self)
        other.traces = self.traces | {name: self.traces[name].inverse for name in names}
        return other

    def _record(self, time: int, name: str, state: int, stated: bool) -> None:
        if name not in self._kept:
            self._kept[name] = array("q"), bytearray()
        times, states = self._kept[name]
        if states and states[-1] == state:
            return
        if len(states) > 1 and states[-2] == state and time - times[-1] < _BOUNCE_MS:
            del times[-1], states[-1]
            self.changes -= 1
            return
        for each in (_UNKNOWN, state) if stated and states else (state,):
            times.append(time)
            states.append(each)
            self.changes += 1

    def _forget_older_half(self) -> None:
        every = sorted(time for times, _ in self._kept.values() for time in times[::16])
        self.since, self.shortened = every[len(every) // 2], True
        for times, states in self._kept.values():
            old = max(bisect_right(times, self.since) - 1, 0)
            del times[:old], states[:old]
            self.changes -= old
