"""Adding to a station's hash chain.

The chain follows the order of storing, not of time, so an event that comes late breaks nothing.
"""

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
    """Seal all that the station has stored so far."""
    while _seal_some(station.pk):
        pass


def sign(chain: str) -> str:
    return salted_hmac("event-seal", chain, algorithm="sha256").hexdigest()


def _seal_some(station_id: int) -> bool:
    """Returns whether more may be waiting."""
    with locked(station_id) as station:
        if station.unsealed_from is None:
            return False
        previous = station.seals.last()
        after_id = previous.last_id if previous else 0
        unsealed = Event.objects.filter(
            station=station, time__gte=station.unsealed_from, pk__gt=after_id
        )
        events = fetch(unsealed, EVENTS_A_SEAL)
        if len(events) < EVENTS_A_SEAL:
            station.unsealed_from = None
        if events:
            text = station.versions.get(number=station.version).text
            chain = link(
                previous.chain if previous else GENESIS, station.code, text_hash(text), events
            )
            Seal.objects.create(
                station=station,
                number=previous.number + 1 if previous else 1,
                after_id=after_id,
                last_id=events[-1].id,
                first_time=min(event.time for event in events),
                last_time=max(event.time for event in events),
                version=station.version,
                fingerprints=b"".join(map(fingerprint, events)),
                chain=chain,
                signature=sign(chain),
                sealed_at=clock.now(),
            )
        return station.unsealed_from is not None
