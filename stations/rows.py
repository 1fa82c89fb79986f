"""Events in bulk: plain tuples, and SQL that goes round the ORM, which is ten times slower.

On SQLite a batch is one statement and one result. Python lets go of its interpreter lock for each
row that SQLite steps through, and getting it back from a busy thread takes far longer than a row.
"""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

from django.db import connection

END_OF_TIME = 2**62
_SERIALS = 0x10000
_ROWS_A_STATEMENT = 1024
_ORDER, _SERIAL = itemgetter(slice(6)), itemgetter(2)


class Row(NamedTuple):
    """The columns of `Event` but for id and station. Sorting rows puts them nearly in order."""

    time: int
    source: int
    serial: int
    type: int
    channel: int
    value: float
    crc: int | None = None
    logger_time: int | None = None


_COLUMNS = "time, source_id, serial, type, channel, value, crc, logger_time"


def in_order(rows: Sequence[Row]) -> list[Row]:
    """By time, source and serial: an order that owes nothing to the order of arrival."""
    ordered = sorted(rows, key=_ORDER)
    if max(map(_SERIAL, rows), default=0) <= 0xFC00 or min(map(_SERIAL, rows)) >= 0x400:
        return ordered
    return [row for _, tick in groupby(ordered, lambda row: row[:2]) for row in _unwrap(list(tick))]


def _unwrap(tick: list[Row]) -> list[Row]:
    """Within one tick of one source, serial FFFF comes before serial 0."""
    if tick[0].serial < 0x400 and 0xFC00 < tick[-1].serial < _SERIALS:
        tick.sort(key=lambda row: row.serial < _SERIALS // 2)
    return tick


def insert(station_id: int | None, rows: Sequence[Row]) -> None:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY stations_event ({_COLUMNS}, station_id) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row((*row, station_id))
            return
        at = 0
        while left := len(rows) - at:
            # Preparing a statement takes longer than running it, so few sizes are used.
            size = min(_ROWS_A_STATEMENT, 1 << left.bit_length() - 1)
            values = list(chain.from_iterable(rows[at : at + size]))
            # Python takes as long to bind one None as eight numbers.
            if not (restamped := values[7::8].count(None) < size):
                del values[7::8]
            connection.connection.execute(_insertion(size, restamped), [station_id, *values])
            at += size


@cache
def _insertion(size: int, restamped: bool) -> str:
    one = f"(?1,?,?,?,?,?,?,?,{'?' if restamped else 'NULL'})"
    return f"INSERT INTO stations_event (station_id, {_COLUMNS}) VALUES {','.join([one] * size)}"


def between(station_id: int | None, first: int, last: int, most: int | None = None) -> list[Row]:
    """A station's events from `first` to `last` inclusive, in order.

    With `most`, about that many from the start: an instant is never divided.
    """
    whose = "station_id IS NULL" if station_id is None else f"station_id = {int(station_id)}"
    where = f"{whose} AND time BETWEEN {int(first)} AND {int(last)}"
    rows = in_order(_select(where if most is None else f"{where} ORDER BY time LIMIT {int(most)}"))
    if len(rows) != most:
        return rows
    cut = rows[-1].time
    return [row for row in rows if row.time < cut] + between(station_id, cut, cut)


def count(station_id: int, first: int, last: int, most: int) -> int:
    """The number of events from `first` to `last` inclusive, counted no further than `most`."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM (SELECT 1 FROM stations_event"
            " WHERE station_id = %s AND time BETWEEN %s AND %s LIMIT %s) AS some_events",
            [station_id, first, last, most],
        )
        return int(cursor.fetchone()[0])


def in_batches(
    station_id: int | None, first: int, last: int, size: int = 10_000
) -> Iterator[list[Row]]:
    """Any length of history, in bounded memory."""
    while rows := between(station_id, first, last, size):
        yield rows
        first = rows[-1].time + 1


def restamped(source_id: int, first: int, last: int) -> list[Row]:
    """Events whose own stamp lies in the range, though they are stored under another time."""
    return _select(
        f"source_id = {int(source_id)} AND logger_time BETWEEN {int(first)} AND {int(last)}"
    )


def _select(where: str) -> list[Row]:
    selection = f"SELECT {_COLUMNS} FROM stations_event WHERE {where}"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(selection)
            found = cursor.fetchall()
        else:
            cursor.execute(f"SELECT json_group_array(json_array({_COLUMNS})) FROM ({selection})")
            found = json.loads(cursor.fetchone()[0])
    return [tuple.__new__(Row, columns) for columns in found]
