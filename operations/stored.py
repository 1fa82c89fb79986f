"""Events with their ids, as seals, archives and bundles need them."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db import connection
from django.db.models import QuerySet

from stations.models import Event, Station
from stations.rows import Row


class Stored(NamedTuple):
    id: int
    time: int
    source: int
    serial: int
    type: int
    channel: int
    value: float
    crc: int | None
    logger_time: int | None

    @property
    def row(self) -> Row:
        return Row(*self[1:])


def fetch(events: QuerySet[Event], most: int | None = None) -> list[Stored]:
    """In the order in which they were stored."""
    return [
        Stored(*columns) for columns in events.order_by("pk").values_list(*Stored._fields)[:most]
    ]


def put_back(station: Station | None, events: Iterable[Stored]) -> None:
    """Under their old ids, so that their seals still hold."""
    columns = ", ".join(Stored._fields).replace("source", "source_id")
    slots = ", ".join(["%s"] * (len(Stored._fields) + 1))
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO stations_event ({columns}, station_id) VALUES ({slots})",
            [(*event, station.pk if station else None) for event in events],
        )
