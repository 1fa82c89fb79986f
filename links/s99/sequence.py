"""Following a logger's serial numbers, to know which of its records have not arrived."""

from collections.abc import Sequence
from itertools import pairwise

from protocols.s99.records import SERIALS, serial_distance
from stations.models import Gap, Source, Station
from stations.rows import Row
from stations.store import rejudge


def follow_serials(
    station: Station | None, source: Source, new: Sequence[Row], now: int
) -> Row | None:
    """Open, narrow and close the source's gaps. Returns its newest record, if that is a new one."""
    serial, time = source.memory.get("serial"), source.newest
    newest, stragglers, opened = None, [], []
    for row in new:
        if serial is not None and time is not None:
            step = serial_distance(serial, row.serial)
            if row.time < time or (row.time == time and step <= 0):
                stragglers.append(row)
                continue
            if step != 1:
                missing = step - 1 if step > 0 else None
                opened.append(
                    Gap(
                        source=source, after_serial=serial, before_serial=row.serial,
                        missing=missing, begins=time, ends=row.time, noticed_at=now,
                    )
                )  # fmt: skip
        newest, serial, time = row, row.serial, row.time
    source.memory["serial"] = serial
    changed = [gap.begins for gap in Gap.objects.bulk_create(opened)] + _fill(source, stragglers)
    if station and changed:
        rejudge(station, min(changed))
    return newest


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
            Gap.objects.bulk_create(
                Gap(
                    source=source, missing=after - before - 1, begins=begins, ends=ends,
                    after_serial=(gap.after_serial + before) % SERIALS,
                    before_serial=(gap.after_serial + after) % SERIALS, noticed_at=gap.noticed_at,
                )
                for (before, begins), (after, ends) in pairwise(marks)
                if after - before > 1
            )  # fmt: skip
            touched.append(gap.begins)
            gap.delete()
    return touched
