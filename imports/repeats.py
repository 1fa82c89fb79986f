"""Telling which events of a file the station has already, from a logger or another file."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

from runtime import clock
from stations.readings import Reading

TICK = 20
"""A logger counts 64ths of a second, and each program rounds them to milliseconds its own way."""


def tolerance(readings: Sequence[Reading]) -> int:
    """Some exports keep only whole seconds."""
    return TICK if any(reading.time % clock.SECOND for reading in readings) else clock.SECOND - 1


class Known:
    """Stored readings, each of which can account for one reading of a file."""

    def __init__(self, stored: Iterable[Reading], within: int) -> None:
        self._within = within
        self._times: dict[tuple[str, object], list[int]] = defaultdict(list)
        for reading in stored:
            self._times[_what(reading)].append(reading.time)

    def accounts_for(self, reading: Reading) -> bool:
        times = self._times.get(_what(reading))
        if not times:
            return False
        after = bisect_left(times, reading.time)
        near = range(max(after - 1, 0), min(after + 1, len(times)))
        nearest = min(near, key=lambda at: abs(times[at] - reading.time))
        if abs(times[nearest] - reading.time) > self._within:
            return False
        del times[nearest]
        return True


def _what(reading: Reading) -> tuple[str, object]:
    # A voltage is rounded differently on each way in, so its time alone tells it.
    return reading.input, float if isinstance(reading.value, float) else reading.value
