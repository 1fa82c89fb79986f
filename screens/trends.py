"""A supply's voltage over any period, thinned to what a chart can show without losing a dip."""

from typing import Any

from django.db.models import F, Max, Min

from stations.history import history_of
from stations.meaning import CHANNEL_FIRST
from stations.models import Event, Station
from stations.rows import Row
from stations.search import about_inputs
from stations.state import state_at

SLOTS = 600


def trends(station: Station, first: int, last: int) -> dict[str, Any]:
    """Each supply's limits, and `[time, lowest, highest, last]` for each slot with readings."""
    start = state_at(station, first)
    supplies = history_of(station).plan_at(last).supplies
    points: dict[str, list[list[Any]]] = {
        name: [[first, *[start[name].value] * 3]] if name in start else [] for name in supplies
    }
    for name, slot in _slots(station, list(supplies), first, last):
        points.get(name, []).append(slot)
    charts = [
        {
            "name": name,
            "nominal": f"{supply.nominal:g} V {supply.current}",
            "min": supply.min,
            "max": supply.max,
            "points": sorted(points[name], key=lambda slot: slot[0]),
        }
        for name, supply in supplies.items()
    ]
    # No line is drawn on past the station's last word.
    known = Event.objects.filter(station=station).aggregate(t=Max("time"))["t"]
    return {"supplies": charts, "known": known or first}


def _slots(
    station: Station, names: list[str], first: int, last: int
) -> list[tuple[str, list[Any]]]:
    history, width = history_of(station), (last - first) // SLOTS + 1
    events = Event.objects.filter(
        about_inputs(station, names), station=station, time__gt=first, time__lte=last
    ).exclude(type__in=CHANNEL_FIRST)
    slots = list(
        events.annotate(slot=(F("time") - first) / width)
        .values_list("source", "type", "channel", "slot")
        .annotate(Min("value"), Max("value"), Max("time"))
    )
    closing, times = {}, sorted({slot[-1] for slot in slots})
    for at in range(0, len(times), 500):
        found = events.filter(time__in=times[at : at + 500]).order_by("serial")
        for *key, value in found.values_list("time", "source", "type", "channel", "value"):
            closing[tuple(key)] = value
    found_slots = []
    for source, type_, channel, _, lowest, highest, time in slots:
        values = (lowest, highest, closing[time, source, type_, channel])
        if readings := history.readings([Row(time, source, 0, type_, channel, v) for v in values]):
            found_slots.append((readings[0].input, [time, *(r.value for r in readings)]))
    return found_slots
