"""The past of an equipment's inputs, read from the event store."""

from django.db.models import QuerySet

from equipment.models import Equipment
from runtime import clock
from stations.meaning import Channels, Wiring
from stations.models import Event
from stations.readings import Value
from stations.rows import Row

MOST_POINTS = 20_000

Series = list[tuple[int, Value]]


def events_of(equipment: Equipment, name: str) -> QuerySet[Event]:
    channels = equipment.source.inputs.filter(name=name).values("channel")
    return Event.objects.filter(
        station=equipment.station, source=equipment.pk, channel__in=channels
    )


def value_of(event: Event) -> Value:
    row = Row(event.time, 0, 0, event.type, 0, event.value)
    return _ANY_NAMED_INPUT.readings([row])[0].value


_ANY_NAMED_INPUT = Wiring({0: Channels({0: "input"}, named=True)})


def series(equipment: Equipment, name: str, first: int, last: int) -> Series:
    """An input's value at `first`, where that is known, and its changes up to `last`.

    Of more than `MOST_POINTS` changes, the newest are given.
    """
    held = equipment.inputs.get(name)
    if held and held.since <= first and not equipment.lapsed and not isinstance(held.value, str):
        return [(first, held.value)]
    events = events_of(equipment, name).order_by("-time").only("time", "type", "value")
    found = list(events.filter(time__range=(first, last))[:MOST_POINTS])
    if len(found) < MOST_POINTS:
        # Events are indexed by time alone, so the search for an earlier value must stop somewhere.
        look_back = min(clock.DAY, 6 * (last - first))
        found += events.filter(time__range=(first - look_back, first - 1))[:1]
    return [(max(first, event.time), value_of(event)) for event in reversed(found)]
