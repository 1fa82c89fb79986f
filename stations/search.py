"""Finding events, and describing them for people."""

from collections.abc import Collection
from itertools import zip_longest
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db.models import Q

from protocols.s99.records import RecordType
from runtime import clock
from stations.history import history_of
from stations.meaning import CHANNEL_FIRST, Channels, Wiring
from stations.models import Event, Station
from stations.plan import name_key
from stations.rows import END_OF_TIME, Row

_NOTHING = Q(pk__in=[])


def about_inputs(station: Station, names: Collection[str]) -> Q:
    """Matches the events of these inputs, on whichever channel each was wired at the time."""
    keys, found, eras = {name_key(name) for name in names}, _NOTHING, history_of(station).eras
    for era, following in zip_longest(eras, eras[1:]):
        during = Q(
            time__gte=era.holds_from, time__lt=following.holds_from if following else END_OF_TIME
        )
        for source, channels in era.wiring.sources.items():
            found |= during & Q(source=source) & _on_channels(channels, keys)
    return found


def describe(station: Station | None, event: Event) -> dict[str, Any]:
    """An event as the API gives it. Fetch events with `prefetch_related("source")`."""
    row = Row(event.time, event.source_id, event.serial, event.type, event.channel, event.value)
    meaning = (history_of(station) if station else Wiring({})).meaning(row)
    zone = station.zone if station else ZoneInfo(settings.TIME_ZONE)
    return {
        "id": event.pk,
        "station": station and station.code,
        "time": clock.to_iso(event.time, zone),
        "type": event.type,
        **meaning._asdict(),
        "source": str(event.source),
        "serial": event.serial,
        "channel": event.channel,
        "logger_time": event.logger_time and clock.to_iso(event.logger_time, zone),
    }


def _on_channels(channels: Channels, keys: Collection[str]) -> Q:
    digital = [n for n, name in channels.digital.items() if name_key(name) in keys]
    if channels.named:
        return Q(channel__in=digital)
    analog = [n for n, (name, _) in channels.analog.items() if name_key(name) in keys]
    return Q(type__in=CHANNEL_FIRST, channel__in=digital) | Q(
        type__in=[RecordType.ANALOG, RecordType.ANALOG_FAULT],
        channel__in=[*analog, *(n | 0x80 for n in analog)],
    )
