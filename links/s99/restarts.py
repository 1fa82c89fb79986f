"""Telling a logger that has begun its serial numbers again from old records that come late."""

from collections.abc import Sequence

from links.s99.memory import LoggerMemory
from protocols.s99.records import SERIALS
from runtime import clock
from stations.models import Gap, Source
from stations.rows import Row

FIRST_SERIALS = 8

_IN_FLIGHT, _OVERTAKEN_BY = 128, 3 * clock.MINUTE


def restart_among(logger: Source, memory: LoggerMemory, rows: Sequence[Row]) -> int | None:
    """The place of the first of these new records that can only come of a restart, if any.

    It has one of the first serial numbers, and fits into no hole in what has been heard.
    """
    at = next((at for at, row in enumerate(rows) if row[2] < FIRST_SERIALS), None)
    if at is None:
        return None
    row, time = rows[at], rows[at].time + memory.clock.offset
    if memory.first is None or _is_just_before_the_first(memory, row.serial, memory.first - time):
        return None
    gaps = logger.gaps.filter(begins__lte=time, ends__gte=time)
    return None if any(_could_hold(gap, row.serial) for gap in gaps) else at


def _is_just_before_the_first(memory: LoggerMemory, serial: int, earlier_by: int) -> bool:
    """The first packets ever heard may come out of order."""
    records_before = (memory.first_serial or 0) - serial
    return 0 < records_before <= _IN_FLIGHT and 0 <= earlier_by <= _OVERTAKEN_BY


def _could_hold(gap: Gap, serial: int) -> bool:
    return gap.missing is None or (serial - gap.after_serial) % SERIALS <= gap.missing
