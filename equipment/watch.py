"""Noticing equipment that is no longer heard, and keeping journals within bounds."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from equipment.conversation import HEARTBEAT
from equipment.digest import LOST_AFTER
from equipment.faults import LOST, Faults
from equipment.models import Equipment
from equipment.picture import Picture
from links.hearing import current_hearing
from links.models import Parcel
from protocols.logbook import Fault
from protocols.sentence import Sentence
from runtime import clock
from stations.models import Source, Station
from stations.store import locked

JOURNAL_LINES = 100_000
_STALE_AFTER = 2 * HEARTBEAT + clock.SECOND


def is_live(equipment: Equipment) -> bool:
    """Whether its picture may be shown as the present."""
    fresh = equipment.alive_at is not None and clock.now() - equipment.alive_at < _STALE_AFTER
    return fresh and not equipment.lapsed and equipment.source.via in current_hearing().connections


def watch_equipment() -> None:
    hearing = current_hearing()
    quiet = Equipment.objects.filter(alive_at__lt=hearing.now - LOST_AFTER)
    for pk, alive_at in quiet.filter(link__enabled=True).values_list("pk", "alive_at"):
        alarmed = Equipment.objects.filter(pk=pk, alarms__rule=LOST, alarms__ends=None).exists()
        if not alarmed and alive_at and hearing.waited(alive_at) > LOST_AFTER:
            _lose(pk, alive_at)
    in_use = (Source.Kind.LIVE, Source.Kind.ANSWERING)
    unlinked = Equipment.objects.filter(source__kind__in=in_use).exclude(link__enabled=True)
    for pk in unlinked.exclude(alive_at__gte=hearing.now - LOST_AFTER).values_list("pk", flat=True):
        retire(pk)


def retire(pk: int) -> None:
    """Its link is gone or switched off, so nobody waits for it and nothing would end its alarms."""
    with _holding(pk) as (station, equipment):
        _lapse(station, equipment)
        Faults(equipment).clear_all(clock.now())
        Source.objects.filter(pk=pk).update(kind=Source.Kind.RETIRED)


def trim_journals() -> None:
    for equipment in Equipment.objects.defer("picture"):
        times = equipment.journal.order_by("-time").values_list("time", flat=True)
        for oldest in times[JOURNAL_LINES : JOURNAL_LINES + 1]:
            equipment.journal.filter(time__lt=oldest).delete()


def _lose(pk: int, alive_at: int) -> None:
    with _holding(pk) as (station, equipment):
        if (
            equipment.alive_at == alive_at
            and not Parcel.objects.filter(source=pk, set_aside="").exists()
        ):
            _lapse(station, equipment)
            name = equipment.source.address
            faults = Faults(equipment)
            said = Sentence("Link {link}: the equipment is not heard", {"link": name})
            faults.tell(Fault(alive_at, LOST, name, str(said), sentence=said))
            faults.settle()


def _lapse(station: Station | None, equipment: Equipment) -> None:
    picture = Picture(equipment)
    picture.lapse()
    picture.save(station)


@contextmanager
def _holding(pk: int) -> Iterator[tuple[Station | None, Equipment]]:
    """The lock that ingest takes: the station's, or the source's while it has none."""
    station_id = Source.objects.get(pk=pk).station_id
    with locked(station_id) if station_id else transaction.atomic() as station:
        source = Source.objects.select_for_update(no_key=True).get(pk=pk)
        yield station, Equipment.objects.get_or_create(source=source)[0]
