"""Writing to a station: one writer at a time, and each event once."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models.functions import Coalesce, Least

from protocols.s99.records import DROPPED, PICKED_UP, RecordType
from runtime import clock, statements
from stations import rows as event_rows
from stations import spans
from stations.meaning import VALUE_UNKNOWN
from stations.models import Source, Station, new_edition
from stations.readings import Reading
from stations.rows import END_OF_TIME, Row, in_order
from stations.signals import events_stored

MAX_NAMED_INPUTS = 100_000
AFTERMATH = clock.SECOND
"""A change is taken to last so much longer, since a gap acts a moment after it begins."""
_STRETCH_BREAK_MS = 3_600_000
"""Events are compared and judged stretch by stretch, so one stray old record costs no long scan."""
_BOOKKEEPING = (
    "edition", "revision", "changed", "reread_from", "wake_at", "behind_since", "judged_by",
    "settled_to", "restamped", "unsealed_from",
)  # fmt: skip


class StationBusy(Exception):
    """Another worker holds the station."""


@contextmanager
def locked(station_id: int, *, wait: bool = True) -> Iterator[Station]:
    """A transaction in which nobody else writes to the station. Do not nest it."""
    lock = (
        "" if connection.vendor == "sqlite" else "FOR NO KEY UPDATE" + " SKIP LOCKED" * (not wait)
    )
    with transaction.atomic():
        found = statements.select(Station, f"id = %s {lock}", station_id)
        if not found:
            raise Station.DoesNotExist if wait else StationBusy
        station = found[0]
        before = {name: getattr(station, name) for name in _BOOKKEEPING}
        yield station
        if station.wake_at != 0 and station.reread_from is None:
            station.behind_since = None
        elif station.behind_since is None:
            station.behind_since = clock.now()
        if changed := [name for name in _BOOKKEEPING if getattr(station, name) != before[name]]:
            statements.update(station, changed)


def rejudge(station: Station, first: int, last: int | None = None) -> None:
    """History has changed from `first` to `last`, or just there. The station must be `locked`.

    The rules read it again from `first`, and on past `last` for as long as anything differs.
    """
    span = [first, (first if last is None else last) + AFTERMATH]
    station.changed = spans.joined([*station.changed, *spans.after([span], station.archived_to)])
    station.wake_at = 0


def reread(station: Station, since: int) -> None:
    """The plan or the rules that hold from `since` have changed. The station must be `locked`."""
    station.edition, station.wake_at = new_edition(), 0
    if station.reread_from is None or since < station.reread_from:
        station.reread_from = since
    _drop_keyframes(station, since)


def change_rules(station: Station | None, since: int) -> None:
    """As `reread`, for the rules of a station or, with None, of all. It needs no lock."""
    stations = Station.objects.filter(pk=station.pk) if station else Station.objects.all()
    stations.update(
        edition=new_edition(),
        reread_from=Least(Coalesce("reread_from", since), since),
        behind_since=Coalesce("behind_since", clock.now()),
    )


def unseen(station: Station | None, rows: Sequence[Row]) -> list[Row]:
    """Those of `rows` that are not stored yet, each once and in order.

    A record is known by its source, serial, content and own stamp, whatever time it is filed under.
    """
    new = {_identity(row): row for row in reversed(rows)}
    sources = {row[1] for row in rows} if station is None or station.restamped else set()
    for first, last in _stretches(sorted(key[0] for key in new)):
        stored = event_rows.between(station.pk if station else None, first, last)
        for source in sources:
            stored += event_rows.restamped(source, first, last)
        for row in stored:
            new.pop(_identity(row), None)
    return in_order(list(new.values()))


def append(station: Station | None, rows: list[Row]) -> None:
    """Store rows that are `unseen` and in order. The station must be `locked`."""
    if not rows:
        return
    event_rows.insert(station.pk if station else None, rows)
    if station:
        _drop_keyframes(station, rows[0].time)
        station.revision, station.appended = station.revision + 1, rows
        station.restamped = station.restamped or any(row[7] is not None for row in rows)
        if station.unsealed_from is None or rows[0].time < station.unsealed_from:
            station.unsealed_from = rows[0].time
        for first, last in _stretches([row[0] for row in rows]):
            rejudge(station, first, last)
    events_stored.send(Station, station=station, rows=rows)


def store_readings(
    station: Station | None, source: Source, readings: Iterable[Reading]
) -> list[Row]:
    """Store what a source that names its own inputs has said, and return what was new.

    Readings of one input at one time keep their order. The station must be `locked`.
    """
    readings = list(readings)
    channels = name_inputs(station, source, {reading.input for reading in readings})
    rows: list[Row] = []
    earlier: dict[tuple[int, str], int] = {}
    for time, name, value, stated in readings:
        serial = earlier[time, name] = earlier.get((time, name), -1) + 1
        if isinstance(value, bool):
            type_ = RecordType.SNAPSHOT if stated else RecordType.DIGITAL
            kind, number = int(type_), float(PICKED_UP if value else DROPPED)
        elif value is None or not math.isfinite(value):
            kind, number = VALUE_UNKNOWN, 0.0
        else:  # twelve digits come back from either database exactly as they went in
            kind, number = int(RecordType.ANALOG), float(f"{value:.12g}")
        rows.append(Row(time, source.pk, serial, kind, channels[name], number))
    new = unseen(station, rows)
    append(station, new)
    if new and (source.newest is None or new[-1].time > source.newest):
        source.newest = new[-1].time
        source.save(update_fields=["newest"])
    return new


def name_inputs(station: Station | None, source: Source, names: Iterable[str]) -> dict[str, int]:
    """The channel of each name, given one if it had none. The station must be `locked`."""
    wanted = sorted(names)
    known = source.inputs.filter(name__in=wanted) if len(wanted) < 500 else source.inputs.all()
    channels = dict(known.values_list("name", "channel"))
    if missing := [name for name in wanted if name not in channels]:
        taken = source.inputs.count()
        if taken + len(missing) > MAX_NAMED_INPUTS:
            raise ValueError(f"{source} would have more than {MAX_NAMED_INPUTS:,} inputs")
        added = {name: channel for channel, name in enumerate(missing, taken + 1)}
        with connection.cursor() as cursor:  # a hump yard brings ten thousand at once
            cursor.executemany(
                "INSERT INTO stations_namedinput (source_id, name, channel) VALUES (%s, %s, %s)",
                [(source.pk, name, channel) for name, channel in added.items()],
            )
        channels |= added
        if station:
            reread(station, END_OF_TIME)
    return channels


def _drop_keyframes(station: Station, since: int) -> None:
    """Only if they are few. More would leave the present far from any, so the judge replaces them.

    Those of archived time stay: they could not be made again.
    """
    later = "FROM stations_keyframe WHERE station_id = %s AND time >= %s"
    statements.run(
        f"DELETE {later} AND (SELECT count(*) FROM (SELECT 1 {later} LIMIT 4) AS few) < 4",
        *(station.pk, max(since, station.archived_to + 1)) * 2,
    )


def _identity(row: Row) -> tuple[int, int, int, int, int, float]:
    return row[:6] if row[7] is None else (row[7], *row[1:6])


def _stretches(times: list[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each run of these times, which are in order."""
    at = 0
    while at < len(times):
        first = last = times[at]
        while (reach := bisect_right(times, last + _STRETCH_BREAK_MS, at)) > at:
            at, last = reach, times[reach - 1]
        yield first, last
