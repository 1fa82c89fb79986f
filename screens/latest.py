"""The latest relay changes, for a wall that has just been opened. The feed brings the rest."""

from collections.abc import Iterable

from django.db.models import F, Max

from protocols.s99.records import RecordType
from stations.history import history_of
from stations.models import Event, Station
from stations.readings import Value
from stations.rows import Row

_SHOWN = 8
_SEARCHED = 50_000
"""Of all stations' newest events, so that the page opens at once however long the history."""


def latest_changes(stations: Iterable[Station]) -> list[tuple[int, str, str, Value]]:
    """Time, station, input and value, newest first."""
    by_id = {station.pk: station for station in stations}
    newest = Event.objects.aggregate(pk=Max("pk"))["pk"] or 0
    # Adding 0 keeps the database off the index by station, which is not in order of id.
    events = Event.objects.alias(place=F("station_id") + 0).filter(
        pk__gt=newest - _SEARCHED, place__in=by_id, type=RecordType.DIGITAL
    )
    return [
        (reading.time, station.code, reading.input, reading.value)
        for e in events.order_by("-time", "-pk")[:_SHOWN]
        if (station := by_id.get(e.station_id or 0))
        for reading in history_of(station).readings(
            [Row(e.time, e.source_id, e.serial, e.type, e.channel, e.value)]
        )
    ]
