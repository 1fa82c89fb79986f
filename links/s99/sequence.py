"""Following a logger's serial numbers, to know which of its records have not arrived."""

from collections.abc import Sequence
from itertools import pairwise

from links.s99.memory import LoggerMemory, noting
from links.s99.restarts import FIRST_SERIALS
from links.s99.snapshots import check_snapshots_again
from protocols.s99.records import SERIALS, RecordType, serial_distance
from stations.models import Gap, Source, Station
from stations.rows import Row
from stations.store import rejudge

_AT_RESET = (RecordType.SNAPSHOT_AT_RESET, RecordType.CONFIGURATION)


def follow_serials(
    station: Station | None, source: Source, new: Sequence[Row], now: int
) -> Row | None:
    """Open, narrow and close the source's gaps. Returns its newest record, if that is a new one."""
    serial, time = LoggerMemory.of(source).serial, source.newest
    newest, stragglers, opened = None, [], []
    for row in new:
        if serial is not None and time is not None:
            step = serial_distance(serial, row.serial)
            if row.time < time or (row.time == time and step <= 0):
                stragglers.append(row)
                continue
            if step != 1:
                missing = step - 1 if step > 0 and not _begins_again(serial, row) else None
                opened.append(
                    Gap(
                        source=source, after_serial=serial, before_serial=row.serial,
                        missing=missing, begins=time, ends=row.time, noticed_at=now,
                    )
                )  # fmt: skip
        newest, serial, time = row, row.serial, row.time
    changed = [gap.begins for gap in Gap.objects.bulk_create(opened)]
    with noting(source) as memory:
        memory.serial = serial
        if filled := _fill(source, stragglers):
            check_snapshots_again(source, memory, min(filled))
    changed += filled
    if station:
        for begins in changed:
            rejudge(station, begins)
    return newest


def _begins_again(serial: int, row: Row) -> bool:
    """From above 8000h, a restart at zero looks like a long leap forwards."""
    return row.type in _AT_RESET and row.serial < min(serial, FIRST_SERIALS)


def _fill(source: Source, stragglers: Sequence[Row]) -> list[int]:
    """Take late records out of the gaps that they belong in. Returns where each such gap began."""
    if not stragglers:
        return []
    touched = []
    for gap in source.gaps.filter(ends__gte=stragglers[0].time, begins__lte=stragglers[-1].time):
        size = (gap.before_serial - gap.after_serial) % SERIALS
        found = {
            place: row.time
            for row in stragglers
            if gap.begins <= row.time <= gap.ends
            and 0 < (place := (row.serial - gap.after_serial) % SERIALS) < size
        }
        if found:
            marks = sorted({0: gap.begins, **found, size: gap.ends}.items())
            # Where the serials began again, they did so in the widest of the stretches left.
            widest = max(after - before for (before, _), (after, _) in pairwise(marks))
            uncounted = widest if gap.missing is None else None
            Gap.objects.bulk_create(
                Gap(
                    source=source, begins=begins, ends=ends,
                    missing=None if after - before == uncounted else after - before - 1,
                    after_serial=(gap.after_serial + before) % SERIALS,
                    before_serial=(gap.after_serial + after) % SERIALS, noticed_at=gap.noticed_at,
                )
                for (before, begins), (after, ends) in pairwise(marks)
                if after - before > 1
            )  # fmt: skip
            touched.append(gap.begins)
            gap.delete()
    return touched
