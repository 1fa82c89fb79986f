"""From the inbox to stored events and alarms: one transaction for each batch of each station."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet

from alarms.judge import Hearing, judge
from alarms.ledger import clear_alarm, raise_alarm
from links.hearing import current_hearing
from links.models import Parcel
from links.registry import protocols
from links.set_aside import set_aside
from runtime import clock
from stations.models import Source, Station
from stations.rows import END_OF_TIME
from stations.store import StationBusy, locked

RULES_STOPPED = "rules-stopped"

_PARCELS_A_BATCH = 200
_BYTES_A_BATCH = 48 * 1024
_HEARING_KEEPS = 250
_RULES_RETRY = clock.MINUTE
_OUTAGE = (OperationalError, InterfaceError)
"""The database's trouble, not the batch's: everything is rolled back and tried again."""

_log = logging.getLogger(__name__)


def ingest_waiting() -> None:
    """Work until every station is either up to date or in another worker's hands."""
    hearing = current_hearing()
    while True:
        worked = False
        for station_id in _due():
            if not 0 <= clock.now() - hearing.now < _HEARING_KEEPS:
                hearing = current_hearing()
            worked |= (
                _ingest_strays() if station_id is None else ingest_station(station_id, hearing)
            )
        if not worked:
            return


def ingest_station(station_id: int, hearing: Hearing) -> bool:
    """One batch. Returns False if another worker has the station."""
    with suppress(StationBusy), locked(station_id, wait=False) as station:
        sources = list(station.sources.all())
        if not _digest_batch(station, sources):
            # More is waiting, so the sources' silence proves nothing yet.
            hearing = replace(hearing, listening_since=None, connections={})
        _judge_safely(station, sources, hearing)
        return True
    return False


def notice_rules_running() -> None:
    """Clear the alarm of each station whose rules run again: only then is `rejudge_from` reset."""
    stopped = Station.objects.filter(alarms__rule=RULES_STOPPED, alarms__ends=None)
    for station in stopped.filter(rejudge_from=None):
        clear_alarm(station, RULES_STOPPED, station.code, ends=clock.now())


def _due() -> list[int | None]:
    due = _inbox().filter(due_at__lte=clock.now())
    waiting = due.values_list("source__station", flat=True).distinct()
    woken = Station.objects.filter(wake_at__lte=clock.now()).order_by().values_list("pk", flat=True)
    return list(dict.fromkeys([*waiting, *woken]))


def _inbox() -> QuerySet[Parcel]:
    return Parcel.objects.filter(set_aside="")


@transaction.atomic
def _ingest_strays() -> bool:
    """Sources of no station: their events are stored, and judged once a station claims them."""
    strays = Source.objects.filter(station=None, pk__in=_inbox().values("source"))
    sources = list(strays.select_for_update(skip_locked=True, no_key=True))
    _digest_batch(None, sources)
    return bool(sources)


def _digest_batch(station: Station | None, sources: Sequence[Source]) -> bool:
    """Returns whether that emptied the sources' inbox."""
    waiting = list(_inbox().filter(source__in=sources).order_by("pk")[: _PARCELS_A_BATCH + 1])
    batch, room = [], _BYTES_A_BATCH
    for parcel in waiting[:_PARCELS_A_BATCH]:
        if room > 0:
            parcel.payload = bytes(parcel.payload)
            batch.append(parcel)
            room -= len(parcel.payload)
    for source in sources:
        if parcels := [parcel for parcel in batch if parcel.source_id == source.pk]:
            _digest_safely(station, source, parcels)
    return len(batch) == len(waiting)


def _digest_safely(station: Station | None, source: Source, parcels: list[Parcel]) -> None:
    revision = station.revision if station else 0
    try:
        with transaction.atomic():
            source.heard_at = max(source.heard_at or 0, parcels[-1].received_at)
            source.via = parcels[-1].via
            protocols()[source.protocol].digest(station, source, parcels)
            source.save()
            Parcel.objects.filter(pk__in=[parcel.pk for parcel in parcels]).delete()
    except _OUTAGE:
        raise
    except Exception as error:
        source.refresh_from_db()
        if station:
            station.revision = revision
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
