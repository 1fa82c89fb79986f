"""Decide when a record happened, given a logger's clock that may be wrong.

A stamp is believed unless something proves it wrong, because a stamp from long ago is usually just
a backlog. The proofs are:

- it lies further ahead of its arrival than the limit, or a year behind;
- it runs backwards while serial numbers run forwards;
- records keep arriving the same long time after their stamps (a backlog would catch up);
- the clock was read by command.

Each begins an *era* with an offset that is added to stamps, so that durations within it stay true.
Steps smaller than the limit only hold time still until the stamps catch up, which keeps the order.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

from protocols.s99.records import serial_distance

WILD_MS = 60_000

_NEAR_SERIALS = 16
_OLDEST_MS = 360 * 86_400_000
_LIVE_MS = 90_000  # Even a quiet logger speaks once a minute.
_JITTER_MS = 3000
_STEADY_MS = 110_000
_LONGEST_PAUSE_MS = 3_600_000
_ERAS_KEPT = 8


class Stamped(NamedTuple):
    serial: int
    stamp: int
    arrival: int


class Era(NamedTuple):
    start: int
    """`LoggerClock.count` at its first record."""
    offset: int


@dataclass
class LoggerClock:
    """What is known of one logger's clock. `newest` is its latest record, placed at `time`."""

    newest: Stamped | None = None
    time: int = 0
    count: int = 0
    """Serial numbers used up to `newest`, which unlike them does not wrap."""
    eras: list[Era] = field(default_factory=lambda: [Era(0, 0)])
    straggler: Stamped | None = None
    """The last record that was older than `newest`."""
    lagging: tuple[int, int] | None = None
    """Since which arrival records have been late by how much."""

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        if not state:
            return cls()
        newest, straggler, lagging = state["newest"], state["straggler"], state["lagging"]
        return cls(
            newest and Stamped(*newest),
            state["time"],
            state["count"],
            [Era(*era) for era in state["eras"]],
            straggler and Stamped(*straggler),
            lagging and (lagging[0], lagging[1]),
        )

    def state(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def offset(self) -> int:
        """What is now added to stamps. Anything but 0 means that the clock is wild."""
        return self.eras[-1].offset

    def measured(self, error: int, limit: int = WILD_MS) -> None:
        """The clock was read, and is `error` ms fast.

        A good reading ends no era, since records stamped before the clock was set may be on their
        way. The step in their stamps will end it.
        """
        if abs(error) > limit and abs(error + self.offset) > _JITTER_MS:
            self._begin_era(self.count + 1, -error)

    def place(self, records: Sequence[Stamped], limit: int = WILD_MS) -> list[int]:
        """The best time for each of these new records, which are in order of arrival."""
        times: list[int] = []
        while len(times) < len(records):
            index = len(times)
            times.append(self._place(records, index, limit))
            if self.newest is records[index] and self.time == self.newest.stamp and not self.offset:
                times += self._pass_ordinary(records, index)
        return times

    def _pass_ordinary(self, records: Sequence[Stamped], index: int) -> list[int]:
        """Records that came together and simply follow on say nothing that their last does not."""
        serial, time, arrival = records[index]
        stamps = []
        for position in range(index + 1, len(records)):
            own_serial, stamp, own_arrival = records[position]
            serial = serial + 1 & 0xFFFF
            if own_serial != serial or own_arrival != arrival or not time <= stamp <= arrival:
                break
            stamps.append(time := stamp)
        if stamps := stamps[:-1]:
            self.newest, self.time = records[index + len(stamps)], stamps[-1]
            self.count += len(stamps)
        return stamps

    def _place(self, records: Sequence[Stamped], index: int, limit: int) -> int:
        record = serial, stamp, arrival = records[index]
        if self.time > arrival + 2 * limit:  # It is the CMU's own clock that has been put back.
            self.newest, self.time, self.eras = None, 0, [Era(0, 0)]
        newest, offset = self.newest, self.offset
        ahead = serial_distance(newest.serial, serial) if newest else 1
        follows = newest is not None and 0 < ahead <= _NEAR_SERIALS
        if newest and stamp < newest.stamp and follows and self._continues_straggler(record):
            follows = False
        if newest and ahead <= 0 and (time := self._straggling(record, ahead)) is not None:
            return time

        if not _possible(stamp + offset, arrival, limit) or self._put_right(record):
            offset = self._offset_after_leap(records, index, limit)
        elif newest and follows and stamp < newest.stamp - limit:
            stepped = self._offset_after_step_back(records, index, limit)
            follows, offset = stepped is not None, offset if stepped is None else stepped
        time = stamp + offset
        if time < self.time and not follows and offset == self.offset:
            self.straggler = record
            return time

        self.count += max(ahead, 1)
        if arrival - time > limit or self.lagging:
            offset = self._offset_after_lag(record, offset, limit)
            time = stamp + offset
        if offset != self.offset:
            self._begin_era(self.count, offset)
        if newest and time <= self.time:
            time = self.time + (stamp != newest.stamp)
        self.newest, self.time = record, time
        return time

    def _straggling(self, record: Stamped, ahead: int) -> int | None:
        """Place a record from before `newest` by the era it was made in, if that makes sense."""
        made_in = [era for era in self.eras if era.start <= self.count + ahead] or self.eras[:1]
        for offset in (made_in[-1].offset, self.offset, 0):
            time = record.stamp + offset
            if record.arrival - _OLDEST_MS < time <= self.time:
                self.straggler = record
                return time
        return None

    def _continues_straggler(self, record: Stamped) -> bool:
        """An old run of records passes through every serial number, the next one due included."""
        last = self.straggler
        return (
            last is not None
            and abs(serial_distance(last.serial, record.serial)) <= _NEAR_SERIALS
            and record.stamp >= last.stamp - _JITTER_MS
        )

    def _put_right(self, record: Stamped) -> bool:
        return (
            self.offset != 0
            and abs(record.stamp - record.arrival) <= _JITTER_MS
            and record.arrival - self.time <= _LIVE_MS
        )

    def _believable(self, record: Stamped, limit: int) -> bool:
        return record.stamp >= self.time - limit and _possible(record.stamp, record.arrival, limit)

    def _offset_after_leap(self, records: Sequence[Stamped], index: int, limit: int) -> int:
        record = records[index]
        if self._believable(record, limit):
            return 0
        return max(_latest_offset(records, index), self.time - record.stamp)

    def _offset_after_step_back(
        self, records: Sequence[Stamped], index: int, limit: int
    ) -> int | None:
        """None if these records span more time than has passed, so that they must be old ones."""
        record = records[index]
        if self._believable(record, limit):
            return 0
        earliest, latest = self.time - record.stamp, _latest_offset(records, index)
        if latest < earliest - limit:
            return None
        return max(earliest, latest) if latest - earliest <= _LIVE_MS else earliest

    def _offset_after_lag(self, record: Stamped, offset: int, limit: int) -> int:
        lag = record.arrival - record.stamp - offset
        if lag <= limit:
            self.lagging = None
        elif self.lagging is None or abs(lag - self.lagging[1]) > _JITTER_MS:
            self.lagging = (record.arrival, lag)
        elif record.arrival - self.lagging[0] >= _STEADY_MS:
            self.lagging = None
            return offset + lag if abs(offset + lag) > limit else 0
        return offset

    def _begin_era(self, count: int, offset: int) -> None:
        self.eras = [*self.eras, Era(count, offset)][-_ERAS_KEPT:]


def _possible(time: int, arrival: int, limit: int) -> bool:
    return arrival - _OLDEST_MS < time <= arrival + limit


def _latest_offset(records: Sequence[Stamped], index: int) -> int:
    """The largest offset that puts no record of the run that starts here after its arrival."""
    previous = records[index].stamp
    offset = records[index].arrival - previous
    for at in range(index + 1, min(len(records), index + 5000)):
        _, stamp, arrival = records[at]
        if not -_JITTER_MS <= stamp - previous <= _LONGEST_PAUSE_MS:
            break
        previous, offset = stamp, min(offset, arrival - stamp)
    return offset
