"""A logger's records, from the inbox into the event store."""

from collections.abc import Sequence
from datetime import tzinfo
from zoneinfo import ZoneInfo

from django.conf import settings

from links.models import Parcel
from links.s99.sequence import follow_serials
from protocols.s99.packed_time import unpack_time
from protocols.s99.records import RecordType, fields
from runtime import clock
from stations.meaning import CHANNEL_FIRST
from stations.models import Source, Station
from stations.rows import Row
from stations.store import append, unseen

_FURTHEST_AHEAD = 5 * clock.MINUTE
"""A stamp further ahead than this is from a wrong clock, and is filed under its arrival."""


def digest(station: Station | None, source: Source, parcels: Sequence[Parcel]) -> None:
    zone = station.zone if station else ZoneInfo(settings.TIME_ZONE)
    arrivals = [(parcel.received_at, _rows(parcel, zone)) for parcel in parcels]
    new = unseen(station, [row for _, rows in arrivals for row in rows])
    append(station, new)
    if newest := follow_serials(station, source, new, parcels[-1].received_at):
        source.newest = newest.time
        source.lag = next(at for at, rows in arrivals if newest in rows) - newest.time
    source.punctual = source.punctual or any(row.type == RecordType.HEALTH for row in new)


def _rows(parcel: Parcel, zone: tzinfo) -> list[Row]:
    rows, source, arrival = [], parcel.source_id, parcel.received_at
    for _, serial, crc, packed, type_, word, byte in fields(bytes(parcel.payload)):
        time, stamp = unpack_time(packed, zone, arrival), None
        if time > arrival + _FURTHEST_AHEAD:
            time, stamp = arrival, time
        channel, value = (word, byte) if type_ in CHANNEL_FIRST else (byte, word)
        rows.append(tuple.__new__(Row, (time, source, serial, type_, channel, value, crc, stamp)))
    return rows
