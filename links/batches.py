"""From the inbox to stored events and alarms: one transaction for each batch of each station."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from django.db import InterfaceError, OperationalError, connection, transaction

from alarms.judge import Hearing, compiled, forget_run, judge, judge_past
from alarms.ledger import LATE_AFTER, clear_alarm, raise_alarm
from links.models import Parcel
from links.registry import protocols
from links.set_aside import set_aside
from protocols.s99.records import RecordType
from protocols.sentence import Sentence
from runtime import clock, statements
from runtime.statements import ids_of
from stations.history import forget_history, history_of
from stations.loading import bring_in_strays
from stations.models import Rejudging, Source, Station
from stations.rows import END_OF_TIME
from stations.store import StationBusy, locked, rejudge

RULES_STOPPED = "rules-stopped"
HEARING_KEEPS = 250

_PARCELS_A_BATCH = 200
_RULES_RETRY = clock.MINUTE
_HEARD = ("heard_at", "via", "newest", "lag", "punctual", "memory")
_JUDGE_EVERY = 500
_OUTAGE = (OperationalError, InterfaceError)
"""The database's trouble, not the batch's: everything is rolled back and tried again."""

urgent: set[int] = set()
"""The stations at which something has happened while their rules were being compiled."""
_prepared: dict[int, int] = {}
_judged_at: dict[int, int] = {}
_failed_at: dict[int, int] = {}
_log = logging.getLogger(__name__)


class _Pace:
    """How many bytes go into a batch. On SQLite nothing is acknowledged while one is stored, so it
    is as many as take a tenth of a second, however busy the machine is."""

    FEWEST, MOST, SECONDS = 4 * 1024, 64 * 1024, 0.1

    def __init__(self) -> None:
        self.room = 16 * 1024

    def note(self, seconds: float) -> None:
        """A full batch took so long."""
        change = min(self.SECONDS / seconds, 1.25) if connection.vendor == "sqlite" else 2
        self.room = max(self.FEWEST, min(round(self.room * change), self.MOST))


_pace = _Pace()


class Turn(NamedTuple):
    hearing: Hearing
    crowded: bool = False
    """Many stations are waiting, so their events go to the screens first, and each one's rules run
    no more often than `_JUDGE_EVERY`."""
    patient: bool = True
    """Compile rules here and now, and not in the background."""


def take_batch(station_id: int, turn: Turn) -> bool:
    """Store one batch and judge the present. Returns False if that has to wait.

    Savepoints would be a fifth of its round trips, so they are used only to retry a failed batch.
    """
    try:
        return _take_batch(station_id, turn, careful=False)
    except _OUTAGE:
        raise
    except Exception:
        return _take_batch(station_id, turn, careful=True)


def take_past(station_id: int, turn: Turn) -> bool:
    """Judge one step of the station's past."""
    if _has_just_failed(station_id):
        return False
    station = Station.objects.get(pk=station_id)
    _prepare(station, turn)
    try:
        return judge_past(station_id, wait=turn.patient)
    except _OUTAGE:
        raise
    except Exception as error:
        text = Sentence(
            "The past of {station} cannot be judged again, as its rules failed: {error}",
            {"station": str(station), "error": repr(error)},
        )
        _report_failure(station, text)
        return False


def take_strays(station_id: int, turn: Turn) -> bool:
    """Bring in one batch of what a source sent before the station claimed it."""
    _prepare(Station.objects.get(pk=station_id), turn)
    with suppress(StationBusy), locked(station_id, wait=False) as station:
        for source in station.sources.exclude(strays_from=None)[:1]:
            bring_in_strays(station, source)
        return True
    return False


def notice_rules_running() -> None:
    """Clear the alarm of each station whose rules have no work left that they might fail at."""
    stopped = Station.objects.filter(alarms__rule=RULES_STOPPED, alarms__ends=None)
    for station in stopped.exclude(pk__in=Rejudging.objects.values("pk")):
        if not station.changed:
            clear_alarm(station, RULES_STOPPED, station.code, ends=clock.now())


def is_open(station_id: int) -> bool:
    """Whether this process has read the station's file, and has at least asked for its rules."""
    return station_id in _prepared


def forget_all_but(is_kept: Callable[[int], bool]) -> None:
    """Free what is held for stations that another process now works for."""
    for station_id in [each for each in _prepared if not is_kept(each)]:
        del _prepared[station_id]
        for forget in (forget_run, compiled.forget_rules, forget_history, urgent.discard):
            forget(station_id)


def _take_batch(station_id: int, turn: Turn, *, careful: bool) -> bool:
    try:
        while True:
            with locked(station_id, wait=False) as station:
                if _is_prepared(station):
                    return _ingest_batch(station, turn, careful)
            _prepare(station, turn)
    except StationBusy:
        return False


def _is_prepared(station: Station) -> bool:
    asked = _prepared.get(station.pk) == station.edition
    return asked and (
        compiled.is_prepared(station)
        or compiled.is_awaited(station.pk)
        or _has_just_failed(station.pk)
    )


def _prepare(station: Station, turn: Turn) -> None:
    """Reading a station's file and compiling its rules take too long to hold its lock for."""
    if _is_prepared(station):
        return
    _prepared[station.pk] = station.edition
    try:
        history_of(station).eras[-1].wiring  # noqa: B018 (storing a batch needs it)
        if turn.patient or compiled.has_failed(station.pk):
            compiled.prepare(station)
        else:
            compiled.ask_for(station.pk)
    except _OUTAGE:
        raise
    except Exception:  # judging will meet it again, and raise the alarm
        _failed_at[station.pk] = clock.now()


def _has_just_failed(station_id: int) -> bool:
    return 0 <= clock.now() - _failed_at.get(station_id, 0) < _RULES_RETRY


def _ingest_batch(station: Station, turn: Turn, careful: bool) -> bool:
    sources = statements.select(Source, "station_id = %s ORDER BY id", station.pk)
    judged_at, behind = _judged_at.get(station.pk, 0), station.behind_since is not None
    hearing, retry_at = turn.hearing, station.wake_at or 0
    began = time.perf_counter()
    stored, unread = _digest_batch(station, sources, careful)
    if not stored and retry_at > hearing.now and _has_just_failed(station.pk):
        return False
    if unread:
        hearing = replace(hearing, unread=unread)
    elif turn.crowded and not behind and 0 <= hearing.now - judged_at < _JUDGE_EVERY:
        station.wake_at = judged_at + _JUDGE_EVERY + HEARING_KEEPS
        return True
    judged = (_judge_safely if careful else judge)(station, sources, hearing)
    if unread:
        _pace.note(time.perf_counter() - began)
    if not compiled.is_awaited(station.pk):
        urgent.discard(station.pk)
    elif _is_astir(station, hearing.now):
        urgent.add(station.pk)
        compiled.hurry(station.pk)
    if judged:
        _judged_at[station.pk] = hearing.now
    return stored or judged


def _is_astir(station: Station, now: int) -> bool:
    """Whether a relay has just moved."""
    newest = station.appended[-200:]
    return any(row.type == RecordType.DIGITAL and row.time > now - LATE_AFTER for row in newest)


@transaction.atomic
def store_strays() -> bool:
    """Sources of no station: their events are stored, and judged once a station claims them."""
    strays = Source.objects.filter(
        station=None, pk__in=Parcel.objects.filter(set_aside="").values("source")
    )
    sources = list(strays.select_for_update(skip_locked=True, no_key=True))
    _digest_batch(None, sources, careful=True)
    return bool(sources)


def _digest_batch(
    station: Station | None, sources: Sequence[Source], careful: bool
) -> tuple[bool, set[int]]:
    """Returns whether there was anything, and the sources of which more is waiting.

    Each source has room of its own, so that one's backlog does not keep another's news waiting.
    """
    waiting = _waiting(sources)
    if len(waiting) > _PARCELS_A_BATCH and len(sources) > 1:
        waiting = [parcel for source in sources for parcel in _waiting([source])]
    speaking, unread = {parcel.source_id for parcel in waiting}, set()
    for source in (source for source in sources if source.pk in speaking):
        own = [parcel for parcel in waiting if parcel.source_id == source.pk]
        batch, room = [], _pace.room // len(speaking)
        for parcel in own[:_PARCELS_A_BATCH]:
            if room > 0:
                parcel.payload = bytes(parcel.payload)
                batch.append(parcel)
                room -= len(parcel.payload)
        (_digest_safely if careful else _digest)(station, source, batch)
        if len(batch) < len(own):
            unread.add(source.pk)
    return bool(waiting), unread


def _waiting(sources: Sequence[Source]) -> list[Parcel]:
    where = f"source_id IN ({ids_of(sources)}) AND set_aside = '' ORDER BY id LIMIT %s"
    return statements.select(Parcel, where, _PARCELS_A_BATCH + 1)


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


def _judge_safely(station: Station, sources: Sequence[Source], hearing: Hearing) -> bool:
    """Events are stored and shown even when the rules cannot be run on them."""
    before = station.changed, station.reread_from, station.judged_by, station.settled_to
    try:
        with transaction.atomic():
            return judge(station, sources, hearing)
    except _OUTAGE:
        raise
    except Exception as error:
        station.changed, station.reread_from, station.judged_by, station.settled_to = before
        rejudge(station, END_OF_TIME)  # a mark that only a step which succeeds removes
        station.wake_at = hearing.now + _RULES_RETRY
        text = Sentence(
            "No alarms are being raised for {station}, as its rules failed: {error}",
            {"station": str(station), "error": repr(error)},
        )
        _report_failure(station, text)
        return False


def _report_failure(station: Station, text: Sentence) -> None:
    _log.exception("%s", text)
    now = _failed_at[station.pk] = clock.now()
    raise_alarm(station, RULES_STOPPED, station.code, begins=now, text=text, category="system")
