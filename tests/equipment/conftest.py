import itertools

import pytest

from equipment.models import Equipment
from equipment.news import News
from links.ingest import ingest_waiting
from links.models import Connection, Gateway, Link, Parcel
from links.setup import save_link
from runtime import clock
from stations.loading import load_station
from stations.station_file import StationFile

_connections = itertools.count(1)


class Wire:
    """A link, and a gateway's part in it without the socket."""

    def __init__(self, name, protocol, station, url="tcp://127.0.0.1:9", network="", **options):
        self.link = Link(
            name=name, protocol=protocol, url=url, network=network, station=station, options=options
        )
        save_link(self.link)
        self.pk = self.link.equipment.pk
        self.number = 0
        self.connect()

    @property
    def equipment(self):
        return Equipment.objects.get(pk=self.pk)

    def connect(self):
        now, self.via = clock.now(), next(_connections)
        defaults = {"started_at": now - clock.HOUR, "seen_at": now + clock.MINUTE}
        gateway, _ = Gateway.objects.get_or_create(pk=1, defaults=defaults)
        Connection.objects.create(pk=self.via, gateway=gateway, link=self.link, opened_at=now)

    def tell(self, *entries, at=None, copies=1, **enclosures):
        at, self.number = at or clock.now(), self.number + 1
        payload = News(self.number, at, list(entries), list(enclosures.items())).encode()
        for _ in range(copies):
            Parcel.objects.create(
                source_id=self.pk, link=self.link, via=self.via, received_at=at, payload=payload
            )
        ingest_waiting()
        assert not Parcel.objects.values_list("set_aside")
        return self

    def alarms(self):
        return [(a.rule, a.ends is None) for a in self.equipment.alarms.order_by("begins", "pk")]


@pytest.fixture
def station(db):
    return load_station(StationFile.parse("{format: 1, code: XKR, name: Kaveri Road}"))


@pytest.fixture
def wire(station):
    def make(protocol, name=None, **more):
        return Wire(name or protocol, protocol, **{"station": station} | more)

    return make
