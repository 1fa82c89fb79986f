"""A supply's voltage over any period, thinned to what a chart can show without losing a dip."""

from bisect import bisect_left
from itertools import pairwise
from operator import itemgetter
from typing import Any

from django.db.models import F, Max, Min

from alarms.judge.horizon import SILENT_AFTER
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
    silences = _silences(station, first, last)
    charts = [
        {
            "name": name,
            "nominal": f"{supply.nominal:g} V {supply.current}",
            "min": supply.min,
            "max": supply.max,
            "points": _broken(sorted(points[name], key=itemgetter(0)), silences),
        }
        for name, supply in supplies.items()
    ]
    # No line is drawn on past the station's last word.
    known = Event.objects.filter(station=station).aggregate(t=Max("time"))["t"]
    return {"supplies": charts, "known": known or first}


def _silences(station: Station, first: int, last: int) -> list[tuple[int, int]]:
    """When nothing at all was heard. A logger would have sent its health, though a log need not."""
    events = Event.objects.filter(station=station)
    width = max(SILENT_AFTER, (last - first) // SLOTS)
    slots = events.filter(time__range=(first, last)).values(slot=(F("time") - first) / width)
    heard = list(slots.annotate(a=Min("time"), b=Max("time")).values_list("a", "b"))
    logged = station.stretches.filter(begins__lte=last, ends__gte=first)
    heard += logged.values_list("begins", "ends")
    before = events.filter(time__lt=first).aggregate(t=Max("time"))["t"]
    after = events.filter(time__gt=last).aggregate(t=Min("time"))["t"]
    heard += [(time, time) for time in (before, after) if time is not None]
    silences, reached = [], 0
    for (_, ends), (begins, _) in pairwise(sorted(heard)):
        reached = max(reached, ends)
        if begins - reached > SILENT_AFTER:
            silences.append((max(reached, first), min(begins, last)))
    return silences


def _broken(points: list[list[Any]], silences: list[tuple[int, int]]) -> list[list[Any]]:
    """With no value through each silence, and after it the last that was known."""
    for begins, ends in silences:
        at = bisect_left(points, ends, key=itemgetter(0))
        if at and ends > begins:
            resumed = [[ends, *[points[at - 1][3]] * 3]]
            restated = at < len(points) and points[at][0] == ends
            points[at:at] = [[begins, None, None, None], *([] if restated else resumed)]
    return points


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
