"""A logger's records, from the inbox into the event store."""

from collections.abc import Sequence
from datetime import tzinfo
from operator import itemgetter
from zoneinfo import ZoneInfo

from django.conf import settings

from links.models import Parcel
from links.s99.conditions import Conditions
from links.s99.diagnostics import read_diagnostics
from links.s99.memory import LoggerMemory, noting
from links.s99.restarts import restart_among
from links.s99.sequence import follow_serials
from protocols.s99.clocks import WILD_MS, Stamped
from protocols.s99.packed_time import unpack_times
from protocols.s99.records import RecordType, fields
from stations.meaning import CHANNEL_FIRST
from stations.models import Source, Station
from stations.rows import Row, in_order
from stations.store import append, unseen

_CLOCK_SET = frozenset(map(int, (RecordType.TIME_WRITE_LOW, RecordType.TIME_WRITE_HIGH)))
_PACKED_TIME = itemgetter(3)
_new = tuple.__new__  # a third of the cost of calling a NamedTuple


def digest(station: Station | None, source: Source, parcels: Sequence[Parcel]) -> None:
    zone = station.zone if station else ZoneInfo(settings.TIME_ZONE)
    now = parcels[-1].received_at
    arrivals: dict[Row, int] = {}
    for parcel in parcels:
        for row in stamped_rows(bytes(parcel.payload), source.pk, zone, parcel.received_at):
            arrivals.setdefault(row, parcel.received_at)
    new = unseen(station, list(arrivals))
    with noting(source) as memory:
        memory.links |= {str(parcel.link_id): parcel.received_at for parcel in parcels}
        if len(new) < len(arrivals):
            arrivals = _without_repeats(memory, arrivals, set(new), now)
        if new and (refiled := _by_true_time(source, memory, arrivals)):
            arrivals, new = refiled, in_order(list(refiled))
    if not new:
        return
    append(station, new)

    if source.newest is not None and source.newest > now + 2 * WILD_MS:
        source.newest = None  # The CMU's own clock has been put back.
    if newest := follow_serials(station, source, new, now):
        source.newest, source.lag = newest.time, arrivals[newest] - newest.time
    with noting(source) as memory:
        conditions = Conditions(station, source, memory)
        conditions.clock(now)
        read_diagnostics(station, source, memory, new, conditions)


def stamped_rows(records: bytes, source: int, zone: tzinfo, arrival: int) -> list[Row]:
    """Records laid end to end as rows, each under its logger's own stamp."""
    sent = list(fields(records))
    times = unpack_times(map(_PACKED_TIME, sent), zone, arrival)
    return [
        _new(Row, (time, source, serial, type_, word, byte, crc, None))
        if type_ in CHANNEL_FIRST
        else _new(Row, (time, source, serial, type_, byte, word, crc, None))
        for time, (_, serial, crc, _, type_, word, byte) in zip(times, sent, strict=True)
    ]


def _without_repeats(
    memory: LoggerMemory, arrivals: dict[Row, int], new: set[Row], now: int
) -> dict[Row, int]:
    """Remembers the oldest repeat, which shows how far behind a flood of old packets is."""
    oldest = min(row for row in arrivals if row not in new)
    memory.repeat = {"serial": oldest.serial, "stamp": oldest.time, "arrival": now}
    return {row: at for row, at in arrivals.items() if row in new}


def _by_true_time(
    logger: Source, memory: LoggerMemory, arrivals: dict[Row, int]
) -> dict[Row, int] | None:
    """The records as they are to be filed, or None if every stamp is believed."""
    rows = list(arrivals)
    times = memory.clock.place(
        [_new(Stamped, (row[2], row[0], at)) for row, at in arrivals.items()],
        restart=restart_among(logger, memory, rows),
        settings=[at for at, row in enumerate(rows) if row[3] in _CLOCK_SET],
    )
    if times == [row[0] for row in rows]:
        return None
    return {_refiled(row, time): arrivals[row] for row, time in zip(rows, times, strict=True)}


def _refiled(row: Row, time: int) -> Row:
    return row if time == row.time else row._replace(time=time, logger_time=row.time)
