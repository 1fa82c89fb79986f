"""From the inbox to stored events and alarms: one transaction for each batch of each station."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from django.db import InterfaceError, OperationalError, connection, transaction

from alarms.judge import Hearing, judge, prepare
from alarms.ledger import clear_alarm, raise_alarm
from links.hearing import current_hearing
from links.models import Parcel
from links.registry import protocols
from links.set_aside import set_aside
from runtime import clock, statements
from runtime.statements import ids_of
from stations.models import Source, Station
from stations.rows import END_OF_TIME
from stations.store import StationBusy, locked

RULES_STOPPED = "rules-stopped"

_PARCELS_A_BATCH = 200
_BYTES_A_BATCH = 48 * 1024
_HEARING_KEEPS = 250
_RULES_RETRY = clock.MINUTE
_HEARD = ("heard_at", "via", "newest", "lag", "punctual", "memory")
_CROWD, _JUDGE_EVERY = 4, 500
"""With this many stations waiting, their events go to the screens first, and each one's rules run
no more often than this."""
_OUTAGE = (OperationalError, InterfaceError)
"""The database's trouble, not the batch's: everything is rolled back and tried again."""

_prepared: dict[int, int] = {}
_judged_at: dict[int, int] = {}
_log = logging.getLogger(__name__)


def ingest_waiting() -> None:
    """Work until every station is either up to date or in another worker's hands."""
    hearing = current_hearing()
    while True:
        worked = False
        for station_id in (due := _due()):
            if not 0 <= clock.now() - hearing.now < _HEARING_KEEPS:
                hearing = current_hearing()
            worked |= (
                _ingest_strays()
                if station_id is None
                else ingest_station(station_id, hearing, len(due) >= _CROWD)
            )
        if not worked:
            return


def ingest_station(station_id: int, hearing: Hearing, crowded: bool = False) -> bool:
    """One batch. Returns False if another worker has the station.

    Savepoints would be a fifth of its round trips, so they are used only to retry a failed batch.
    """
    try:
        return _take_turn(station_id, hearing, crowded, careful=False)
    except _OUTAGE:
        raise
    except Exception:
        return _take_turn(station_id, hearing, crowded, careful=True)


def _take_turn(station_id: int, hearing: Hearing, crowded: bool, *, careful: bool) -> bool:
    try:
        while True:
            with locked(station_id, wait=False) as station:
                if _prepared.get(station_id) == station.edition:
                    _ingest_batch(station, hearing, crowded, careful)
                    return True
            # A large station's rules take seconds to compile, too long to hold SQLite for.
            with suppress(Exception):  # judging will meet it again, and raise the alarm
                prepare(station)
            _prepared[station_id] = station.edition
    except StationBusy:
        return False


def notice_rules_running() -> None:
    """Clear the alarm of each station whose rules run again: only then is `rejudge_from` reset."""
    stopped = Station.objects.filter(alarms__rule=RULES_STOPPED, alarms__ends=None)
    for station in stopped.filter(rejudge_from=None):
        clear_alarm(station, RULES_STOPPED, station.code, ends=clock.now())


def _due() -> list[int | None]:
    """The stations with work waiting, and None for the sources that have no station.

    Those whose events have waited longest come first, and those with only timers to run last.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT station_id, min(received_at)"
            " FROM links_parcel JOIN stations_source s ON s.id = source_id"
            " WHERE set_aside = '' AND due_at <= %s GROUP BY station_id"
            f" UNION ALL SELECT id, {END_OF_TIME} FROM stations_station WHERE wake_at <= %s"
            " ORDER BY 2",
            [clock.now()] * 2,
        )
        return list(dict.fromkeys(station_id for station_id, _ in cursor.fetchall()))


def _ingest_batch(station: Station, hearing: Hearing, crowded: bool, careful: bool) -> None:
    sources = statements.select(Source, "station_id = %s ORDER BY id", station.pk)
    judged_at, behind = _judged_at.get(station.pk, 0), station.wake_at == 0
    if not _digest_batch(station, sources, careful):
        # More is waiting, so the sources' silence proves nothing yet.
        hearing = replace(hearing, listening_since=None, connections={})
    elif crowded and not behind and 0 <= hearing.now - judged_at < _JUDGE_EVERY:
        station.wake_at = judged_at + _JUDGE_EVERY + _HEARING_KEEPS
        return
    (_judge_safely if careful else judge)(station, sources, hearing)
    _judged_at[station.pk] = hearing.now


@transaction.atomic
def _ingest_strays() -> bool:
    """Sources of no station: their events are stored, and judged once a station claims them."""
    strays = Source.objects.filter(
        station=None, pk__in=Parcel.objects.filter(set_aside="").values("source")
    )
    sources = list(strays.select_for_update(skip_locked=True, no_key=True))
    _digest_batch(None, sources, careful=True)
    return bool(sources)


def _digest_batch(station: Station | None, sources: Sequence[Source], careful: bool) -> bool:
    """Returns whether that emptied the sources' inbox."""
    waiting = statements.select(
        Parcel,
        f"source_id IN ({ids_of(sources)}) AND set_aside = '' ORDER BY id LIMIT %s",
        _PARCELS_A_BATCH + 1,
    )
    batch, room = [], _BYTES_A_BATCH
    for parcel in waiting[:_PARCELS_A_BATCH]:
        if room > 0:
            parcel.payload = bytes(parcel.payload)
            batch.append(parcel)
            room -= len(parcel.payload)
    for source in sources:
        if parcels := [parcel for parcel in batch if parcel.source_id == source.pk]:
            (_digest_safely if careful else _digest)(station, source, parcels)
    return len(batch) == len(waiting)


def _digest(station: Station | None, source: Source, parcels: list[Parcel]) -> None:
    source.heard_at = max(source.heard_at or 0, parcels[-1].received_at)
    source.via = parcels[-1].via
    protocols()[source.protocol].digest(station, source, parcels)
    statements.update(source, _HEARD)
    statements.run(f"DELETE FROM links_parcel WHERE id IN ({ids_of(parcels)})")


def _digest_safely(station: Station | None, source: Source, parcels: list[Parcel]) -> None:
    revision = station.revision if station else 0
    try:
        with transaction.atomic():
            _digest(station, source, parcels)
    except _OUTAGE:
        raise
    except Exception as error:
        source.refresh_from_db()
        if station:
            station.revision, station.appended = revision, ()
        if len(parcels) == 1:
            _log.exception("A batch from %s was set aside", source)
            set_aside(station, source, parcels[0], error)
        else:
            for parcel in parcels:
                _digest_safely(station, source, [parcel])


def _judge_safely(station: Station, sources: Sequence[Source], hearing: Hearing) -> None:
    """Events are stored and shown even when the rules cannot be run on them."""
    rejudge_from = station.rejudge_from
    try:
        with transaction.atomic():
            judge(station, sources, hearing)
    except _OUTAGE:
        raise
    except Exception as error:
        _log.exception("The rules cannot be run for %s", station)
        station.rejudge_from = END_OF_TIME if rejudge_from is None else rejudge_from
        station.wake_at = hearing.now + _RULES_RETRY
        text = f"No alarms are being raised for {station}, as its rules failed: {error!r}"
        raise_alarm(
            station, RULES_STOPPED, station.code, begins=hearing.now, text=text, category="system"
        )
