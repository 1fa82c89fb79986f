"""Adding to a station's hash chain.

The chain follows the order of storing, not of time, so an event that comes late breaks nothing.
"""

from collections.abc import Sequence

from django.db.models import Min, QuerySet
from django.utils.crypto import salted_hmac

from operations.evidence.chain import GENESIS, fingerprint, link, text_hash
from operations.models import Seal
from operations.stored import fetch
from runtime import clock
from stations.models import Event, Station
from stations.store import locked

EVENTS_A_SEAL = 5000


def seal_all() -> None:
    for station in Station.objects.exclude(unsealed_from=None):
        seal(station)


def seal(station: Station) -> None:
    """Seal all that the station has stored so far. It is locked only to add each seal."""
    for last_round in (False, False, True):
        station = Station.objects.get(pk=station.pk)
        if station.unsealed_from is None:
            return
        # Writers hold the station, so no event that is still to commit has a lower id than these.
        ids = sorted(_unsealed(station).values_list("pk", flat=True))
        whole = all(
            _add_seal(station, ids[at : at + EVENTS_A_SEAL])
            for at in range(0, len(ids), EVENTS_A_SEAL)
        )
        with locked(station.pk) as held:
            if whole and held.revision == station.revision:
                held.unsealed_from = None
            elif last_round and held.unsealed_from is not None:
                held.unsealed_from = _unsealed(held).aggregate(t=Min("time"))["t"]


def sign(chain: str) -> str:
    return salted_hmac("event-seal", chain, algorithm="sha256").hexdigest()


def _unsealed(station: Station) -> QuerySet[Event]:
    sealed_to = station.seals.values_list("last_id", flat=True).last() or 0
    return Event.objects.filter(station=station, time__gte=station.unsealed_from, pk__gt=sealed_to)


def _add_seal(station: Station, ids: Sequence[int]) -> bool:
    """Returns False if another worker is sealing the same events."""
    previous, events = station.seals.last(), fetch(Event.objects.filter(pk__in=ids))
    if len(events) < len(ids) or (previous and previous.last_id >= ids[0]):
        return False
    text = station.versions.get(number=station.version).text
    chain = link(previous.chain if previous else GENESIS, station.code, text_hash(text), events)
    new = Seal(
        station=station,
        number=previous.number + 1 if previous else 1,
        after_id=previous.last_id if previous else 0,
        last_id=events[-1].id,
        first_time=min(event.time for event in events),
        last_time=max(event.time for event in events),
        version=station.version,
        fingerprints=b"".join(map(fingerprint, events)),
        chain=chain,
        signature=sign(chain),
        sealed_at=clock.now(),
    )
    with locked(station.pk):
        if station.seals.filter(number=new.number).exists():
            return False
        new.save()
    return True
