"""Decide when a record happened, given a logger's clock that may be wrong.

A stamp is believed unless something proves it wrong, because a stamp from long ago is usually just
a backlog. The proofs are:

- it lies further ahead of its arrival than the limit, or a year behind;
- it runs backwards while serial numbers run forwards;
- it runs backwards at a restart, where serial numbers begin again;
- records keep arriving the same long time after their stamps (a backlog would catch up);
- the clock was read by command.

Each begins an *era* with an offset that is added to stamps, so that durations within it stay true.
A step smaller than the limit is *eased*: time runs on as if there had been none, and comes round to
the stamps by a fiftieth of the time that passes. A jump would make a train seem fast.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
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
_LEAST_STEP_MS = 500
_EASING = 50
_RESTART_DOUBTED_MS = 600_000


class Stamped(NamedTuple):
    serial: int
    stamp: int
    arrival: int


class Era(NamedTuple):
    start: int
    """`LoggerClock.count` at its first record."""
    offset: int


class Ease(NamedTuple):
    start: int
    """`LoggerClock.count` at the first record after the step, and then that record's stamp."""
    stamp: int
    step: int

    def at(self, stamp: int) -> int:
        """What is still added to a stamp."""
        left = max(0, abs(self.step) - max(0, stamp - self.stamp) // _EASING)
        return left if self.step > 0 else -left


class Former(NamedTuple):
    """The newest record before what was taken for a restart, in case that was a mistake."""

    serial: int
    stamp: int
    offset: int
    restart: int
    """When the restart was heard of."""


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
    straggling: tuple[int, int] | None = None
    """The same, of a run of stragglers that no newer record has broken."""
    ease: Ease | None = None
    former: Former | None = None

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        if not state:
            return cls()
        newest, straggler, lagging = state["newest"], state["straggler"], state["lagging"]
        straggling, ease, former = map(state.get, ("straggling", "ease", "former"))
        return cls(
            newest and Stamped(*newest),
            state["time"],
            state["count"],
            [Era(*era) for era in state["eras"]],
            straggler and Stamped(*straggler),
            lagging and (lagging[0], lagging[1]),
            (straggling[0], straggling[1]) if straggling else None,
            Ease(*ease) if ease else None,
            Former(*former) if former else None,
        )

    def state(self) -> dict[str, Any]:
        return dict(vars(self))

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

    def place(
        self,
        records: Sequence[Stamped],
        limit: int = WILD_MS,
        *,
        restart: int | None = None,
        settings: Collection[int] = (),
    ) -> list[int]:
        """The best time for each of these new records, which are in order of arrival.

        `restart` is the place of one with which the serial numbers may have begun again, and
        `settings` are those of the records that say that the clock has just been set.
        """
        times: list[int] = []
        while len(times) < len(records):
            index = len(times)
            times.append(self._place(records, index, limit, index == restart, index in settings))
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

    def _place(
        self, records: Sequence[Stamped], index: int, limit: int, may_restart: bool, is_set: bool
    ) -> int:
        record = serial, stamp, arrival = records[index]
        if self.time > arrival + 2 * limit:  # It is the CMU's own clock that has been put back.
            self.newest, self.time, self.eras, self.ease = None, 0, [Era(0, 0)], None
        self._doubt_restart(record, limit)
        newest, offset = self.newest, self.offset
        ahead = serial_distance(newest.serial, serial) if newest else 1
        follows = newest is not None and 0 < ahead <= _NEAR_SERIALS
        if newest and stamp < newest.stamp and follows and self._continues_straggler(record):
            follows = False
        if restarts := not follows and self._restarts(record, may_restart):
            ahead, follows = 1, True
        if newest and ahead <= 0 and (time := self._time_when_made(record, ahead)) is not None:
            return self._straggle(record, time)

        if not _possible(stamp + offset, arrival, limit) or self._put_right(record):
            offset = self._offset_after_leap(records, index, limit)
        elif newest and follows and stamp < newest.stamp - limit:
            stepped = self._offset_after_step_back(records, index, limit, restarts)
            follows, offset = stepped is not None, offset if stepped is None else stepped
        elif follows:
            self._ease_any_step(record, ahead, is_set, limit)
        if (
            not follows
            and offset == self.offset
            and stamp + offset + self._eased(stamp) < self.time
        ):
            return self._straggle(record, stamp + offset)

        if newest and restarts and offset != self.offset:
            self.former = Former(newest.serial, newest.stamp, self.offset, arrival)
        self.count += max(ahead, 1)
        if arrival - stamp - offset > limit or self.lagging:
            offset = self._offset_after_lag(record, offset, limit)
        if offset != self.offset:
            self._begin_era(self.count, offset)
        time = stamp + offset
        time = min(time + self._eased(stamp), max(time, arrival + limit))
        if newest and time <= self.time:
            time = self.time + (stamp != newest.stamp)
        self.newest, self.time, self.straggling = record, time, None
        return time

    def _eased(self, stamp: int) -> int:
        return self.ease.at(stamp) if self.ease else 0

    def _was_live(self) -> bool:
        return self.newest is not None and self.newest.arrival - self.time <= _LIVE_MS

    def _ease_any_step(self, record: Stamped, ahead: int, is_set: bool, limit: int) -> None:
        """A record that is late proves no step, as the line may have delayed it. One whose stamp
        runs backwards does, and so does one that says that the clock was set."""
        if self.newest is None:
            return
        backwards = self.newest.stamp - record.stamp
        if backwards < _LEAST_STEP_MS and not is_set:
            return
        passed = record.arrival - self.newest.arrival
        if self._was_live() and passed <= _LIVE_MS and abs(backwards + passed) <= limit:
            step = backwards + passed
        else:
            step = max(backwards, 0)
        if abs(step) >= _LEAST_STEP_MS:
            step = max(-limit, min(step + self._eased(self.newest.stamp), limit))
            self.ease = Ease(self.count + ahead, record.stamp, step)

    def _restarts(self, record: Stamped, may_restart: bool) -> bool:
        """Whether a record from before `newest` is in truth the logger's latest."""
        if self.newest is None or record.stamp >= self.newest.stamp:
            return False
        last = self.straggler
        runs_on = (
            last is not None
            and serial_distance(last.serial, record.serial) > 0
            and record.arrival - last.arrival <= _LIVE_MS
            and self._continues_straggler(record)
        )
        if not runs_on or self.straggling is None:
            return may_restart and self._was_live()
        since, lag = self.straggling
        steady = abs(record.arrival - record.stamp - lag) <= _JITTER_MS
        return steady and record.arrival - since >= _STEADY_MS

    def _doubt_restart(self, record: Stamped, limit: int) -> None:
        """It was old records after all, if the old numbers go on or the new ones outrun time."""
        former, newest = self.former, self.newest
        if not (former and newest) or record.arrival - former.restart > _RESTART_DOUBTED_MS:
            self.former = None
            return
        if 0 < serial_distance(newest.serial, record.serial) <= _NEAR_SERIALS:
            outruns = record.stamp + self.offset > record.arrival + limit
            mistaken = outruns and record.stamp < former.stamp
        else:
            goes_on = 0 < serial_distance(former.serial, record.serial) <= _NEAR_SERIALS
            mistaken = goes_on and record.stamp + former.offset > former.restart
        if mistaken:
            self.newest = Stamped(former.serial, former.stamp, former.restart)
            self.former, self.straggler, self.straggling = None, newest, (record.arrival, 0)
            self._begin_era(self.count, former.offset)

    def _time_when_made(self, record: Stamped, ahead: int) -> int | None:
        """Place a record from before `newest` by the era it was made in, if that makes sense."""
        count = self.count + ahead
        made_in = [era for era in self.eras if era.start <= count] or self.eras[:1]
        beside = self.newest is not None and abs(record.stamp - self.newest.stamp) <= _JITTER_MS
        eased = self._eased(record.stamp) if self.ease and count >= self.ease.start else 0
        for offset in (self.offset if beside else made_in[-1].offset, self.offset, 0):
            time = record.stamp + offset + eased
            if record.arrival - _OLDEST_MS < time <= self.time:
                return time
        return None

    def _straggle(self, record: Stamped, time: int) -> int:
        lag = record.arrival - record.stamp
        if self.straggling is None or abs(lag - self.straggling[1]) > _JITTER_MS:
            self.straggling = (record.arrival, lag)
        self.straggler = record
        return time

    def _continues_straggler(self, record: Stamped) -> bool:
        """An old run of records passes through every serial number, the next one due included."""
        last = self.straggler
        return (
            last is not None
            and abs(serial_distance(last.serial, record.serial)) <= _NEAR_SERIALS
            and record.stamp >= last.stamp - _JITTER_MS
        )

    def _put_right(self, record: Stamped) -> bool:
        """The logger's clock has been, or else the CMU's."""
        ran_on = self.newest is not None and 0 <= record.stamp - self.newest.stamp <= _LIVE_MS
        return (
            self.offset != 0
            and abs(record.stamp - record.arrival) <= _JITTER_MS
            and (ran_on or record.arrival - self.time <= _LIVE_MS)
        )

    def _believable(self, record: Stamped, limit: int) -> bool:
        return record.stamp >= self.time - limit and _possible(record.stamp, record.arrival, limit)

    def _offset_after_leap(self, records: Sequence[Stamped], index: int, limit: int) -> int:
        record = records[index]
        if self._believable(record, limit):
            return 0
        return max(_latest_offset(records, index), self.time - record.stamp)

    def _offset_after_step_back(
        self, records: Sequence[Stamped], index: int, limit: int, restarts: bool
    ) -> int | None:
        """None if these records span more time than has passed, so that they must be old ones."""
        record = records[index]
        if self._believable(record, limit):
            return 0
        earliest, latest = self.time - record.stamp, _latest_offset(records, index)
        if latest < earliest - limit:
            return None
        return max(earliest, latest) if restarts or latest - earliest <= _LIVE_MS else earliest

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
        self.eras, self.ease = [*self.eras, Era(count, offset)][-_ERAS_KEPT:], None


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
