"""Batches that made the worker fail: kept whole, alarmed, and out of the others' way."""

from django.db import transaction

from alarms.ledger import clear_alarm, raise_alarm
from links.models import Parcel
from protocols.sentence import Sentence
from runtime import clock
from stations.models import Source, Station

_ALARM = "batch-set-aside"


def set_aside(station: Station | None, source: Source, parcel: Parcel, error: Exception) -> None:
    parcel.set_aside = repr(error)[:500]
    parcel.save(update_fields=["set_aside"])
    text = Sentence(
        "A batch from {gear} could not be read and was set aside: {error}. "
        "Once the cause is mended, run `cmu retry_parcels`.",
        {"gear": str(source), "error": parcel.set_aside},
    )
    raise_alarm(station, _ALARM, str(source), begins=clock.now(), text=text, category="system")


@transaction.atomic
def retry_parcels() -> int:
    aside = Parcel.objects.exclude(set_aside="")
    for source in Source.objects.filter(pk__in=aside.values("source")):
        for station in {source.station, None}:  # it may have been claimed since
            clear_alarm(station, _ALARM, str(source), ends=clock.now())
    return aside.update(set_aside="")
