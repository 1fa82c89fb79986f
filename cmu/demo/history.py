"""Puts the demo's first hours into the inbox, as if the CMU had been listening all along.

Sent over the wire they would be a backlog, and a newcomer would find every station catching up.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

from alarms.models import Alarm
from links.ingest import ingest_waiting
from links.models import Link, Parcel
from links.s99 import backlog
from runtime import clock
from simulator.uplink import Transmission
from stations.models import Source

_PARCEL_EVERY = 10 * clock.MINUTE


def store_history(transmission: Transmission, links: Mapping[str, Link], since: int) -> None:
    sources = {(each.network, each.address): each for each in Source.objects.filter(protocol="s99")}
    parcels = []
    now = clock.now()
    for time in reversed(range(now, since, -_PARCEL_EVERY)):
        heard: dict[tuple[str, str], list[bytes]] = defaultdict(list)
        for telegram in chain.from_iterable(transmission.record(time).values()):
            heard[telegram.network, str(telegram.record[0])].append(telegram.record)
        parcels += [
            Parcel(
                source=sources[network, logger],
                link=links[network],
                via=0,
                received_at=time,
                payload=b"".join(records),
            )
            for (network, logger), records in heard.items()
        ]
    Parcel.objects.bulk_create(parcels)
    ingest_waiting()
    Alarm.objects.filter(rule=backlog.ALARM).delete()
