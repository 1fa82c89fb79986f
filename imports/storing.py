"""Adds a file's events to a station's history, a batch at a time and each event once.

Where a file ends and nothing follows, a gap is left, at which the rules forget every input: so
nothing is concluded from the silence between two files.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from typing import TypeVar

from django.db.models import Max

from imports.logs.capture import Capture
from imports.logs.history import Implied
from imports.logs.matching import Match
from imports.models import Stretch, Upload
from imports.repeats import TICK, Known, tolerance
from links.s99.sequence import follow_serials
from runtime import clock
from stations import rows as event_rows
from stations.history import history_of
from stations.models import Event, Gap, Source, Station
from stations.readings import Reading, Value
from stations.rows import Row
from stations.state import state_at
from stations.store import append, locked, rejudge, store_readings, unseen

PROTOCOL = "file"
JOINS_WITHIN = 10 * clock.MINUTE
"""Files that follow each other as closely as this are one record."""
_BATCH = 2000
_LONGEST_BATCH = 6 * clock.HOUR

_Timed = TypeVar("_Timed", Reading, Row)
Progress = Callable[[int], None]
"""Told the time up to which the file is stored."""


def store_log(upload: Upload, station_id: int, match: Match, progress: Progress) -> None:
    stretch = None
    for batch in _batches(match.readings()):
        rows = [reading for reading in batch if type(reading) is not Implied]
        with locked(station_id) as station:
            source = _file_source(station)
            stretch = stretch or _begin(upload, station, (rows or batch)[0].time)
            new = _not_yet_stored(station, _needed(station, stretch, batch), tolerance(rows))
            store_readings(station, source, new)
            stored = sum(type(reading) is not Implied for reading in new)
            _extend(stretch, station, source, batch[-1].time, read=len(rows), stored=stored)
        progress(batch[-1].time)


def store_capture(upload: Upload, station_id: int, capture: Capture, progress: Progress) -> None:
    """Records go under their own loggers, as if they had come late over a link."""
    stretch = None
    for batch in _batches(chain.from_iterable(capture.rows())):
        with locked(station_id) as station:
            files = _file_source(station)
            stretch = stretch or _begin(upload, station, batch[0].time)
            stored = 0
            for id_, logger in capture.loggers.items():
                source = station.sources.get(protocol="s99", network=logger.network, address=id_)
                rows = [row._replace(source=source.pk) for row in batch if row.source == id_]
                stored += _store_records(station, source, files, rows)
            _extend(stretch, station, files, batch[-1].time, read=len(batch), stored=stored)
        progress(batch[-1].time)


def _batches(timed: Iterable[_Timed]) -> Iterator[list[_Timed]]:
    """Cut in a quiet second if one comes soon, so that no stored event is near two batches."""
    batch: list[_Timed] = []
    for one in timed:
        if batch:
            quiet = one.time - batch[-1].time
            full = len(batch) >= _BATCH or one.time - batch[0].time > _LONGEST_BATCH
            if (full and quiet > clock.SECOND) or (len(batch) >= 2 * _BATCH and quiet):
                yield batch
                batch = []
        batch.append(one)
    if batch:
        yield batch


def _file_source(station: Station) -> Source:
    return Source.objects.get_or_create(
        protocol=PROTOCOL,
        network="",
        address=station.code,
        defaults={"station": station, "kind": Source.Kind.IMPORTED},
    )[0]


def _begin(upload: Upload, station: Station, time: int) -> Stretch:
    """A job that was interrupted reads its file again, but what it stored stays stored."""
    defaults = {"begins": time, "ends": time, "read": 0}
    return Stretch.objects.update_or_create(upload=upload, station=station, defaults=defaults)[0]


def _needed(station: Station, stretch: Stretch, batch: list[Reading]) -> list[Reading]:
    """Without the implied states that the station knows better, from a logger or another file."""

    @cache
    def known_at(time: int) -> dict[str, Value] | None:
        """None if a logger's own records cover that time."""
        near = (time - JOINS_WITHIN, time + JOINS_WITHIN)
        loggers = Event.objects.filter(station=station, source__protocol="s99")
        if loggers.filter(time__range=near).exists():
            return None
        if not others.filter(begins__lte=time + 1, ends__gte=near[0]).exists():
            return {}
        forgotten = Gap.objects.filter(source__station=station, begins__lt=near[0])
        since = forgotten.aggregate(latest=Max("begins"))["latest"] or 0
        return {name: at.value for name, at in state_at(station, time).items() if at.since > since}

    @cache
    def is_covered(time: int) -> bool:
        return others.filter(begins__lte=time + JOINS_WITHIN, ends__gt=time + JOINS_WITHIN).exists()

    def is_needed(reading: Reading) -> bool:
        if (known := known_at(reading.time)) is None:
            return False
        if reading.value is None:
            return not is_covered(reading.time)
        return known.get(reading.input) != reading.value

    others = station.stretches.exclude(pk=stretch.pk)
    return [reading for reading in batch if type(reading) is not Implied or is_needed(reading)]


def _not_yet_stored(station: Station, batch: list[Reading], within: int) -> list[Reading]:
    if not batch:
        return []
    rows = event_rows.between(station.pk, batch[0].time - within, batch[-1].time + within)
    known = Known(history_of(station).readings(rows), within)
    return [reading for reading in batch if not known.accounts_for(reading)]


def _store_records(station: Station, source: Source, files: Source, rows: list[Row]) -> int:
    if not (new := unseen(station, rows)):
        return 0
    history = history_of(station)
    near = event_rows.between(station.pk, new[0].time - TICK, new[-1].time + TICK)
    known = Known(history.readings([row for row in near if row.source == files.pk]), TICK)

    def came_in_a_log(row: Row) -> bool:
        readings = history.readings([row])
        return len(readings) == 1 and known.accounts_for(readings[0])

    wanted = [row for row in new if not came_in_a_log(row)]
    append(station, wanted)
    if newest := follow_serials(station, source, new, clock.now()):
        source.newest = newest.time
        source.save(update_fields=["newest", "memory"])
    return len(wanted)


def _extend(
    stretch: Stretch, station: Station, source: Source, time: int, *, read: int, stored: int
) -> None:
    stretch.ends, stretch.read, stretch.stored = time, stretch.read + read, stretch.stored + stored
    stretch.save()
    # The rules take all up to here as imported history, which notifies nobody.
    source.newest = max(source.newest or 0, time)
    source.save(update_fields=["newest"])
    bridged = source.gaps.filter(begins__gte=stretch.begins - JOINS_WITHIN, begins__lt=time)
    if earliest := bridged.order_by("begins").first():
        bridged.delete()
        rejudge(station, earliest.begins, time)
    if not _goes_on(station, time) and not source.gaps.filter(begins=time).exists():
        Gap.objects.create(
            source=source, begins=time, ends=time + JOINS_WITHIN, after_serial=0, before_serial=0,
            noticed_at=clock.now(),
        )  # fmt: skip
        rejudge(station, time)


def _goes_on(station: Station, time: int) -> bool:
    """Whether another file or a logger takes up the record at `time`."""
    soon = time + JOINS_WITHIN
    near = Event.objects.filter(station=station, time__range=(time - JOINS_WITHIN, soon))
    return (
        station.stretches.filter(begins__lte=soon, ends__gt=time).exists()
        or near.filter(source__protocol="s99").exists()
    )
