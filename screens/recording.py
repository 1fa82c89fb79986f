"""A stretch of a station's past, for the replay to play."""

from typing import Any

from django.db.models import Max, Min

from runtime import clock
from screens.faults import faults_between
from stations.history import history_of, readings_between
from stations.models import Event, Station
from stations.readings import Value
from stations.rows import END_OF_TIME
from stations.state import state_at

REACH = 15 * clock.MINUTE
"""To either side of the moment asked for."""
MOST_CHANGES = 20_000


def recording_around(station: Station, time: int | None) -> dict[str, Any]:
    """Under one version of the station, and always including `time`; None is the newest event."""
    events, history = Event.objects.filter(station=station), history_of(station)
    live = time is None
    if time is None:
        time = max(events.aggregate(t=Max("time"))["t"] or clock.now(), history.eras[-1].holds_from)
    era = history.era_at(time)
    era_ends = min((e.holds_from for e in history.eras if e.holds_from > time), default=END_OF_TIME)

    # A very busy station gets a shorter stretch.
    before = events.filter(time__gte=time - REACH, time__lte=time).order_by("-time")
    crowded = before.values_list("time", flat=True)[MOST_CHANGES // 2 : MOST_CHANGES // 2 + 1]
    first = max(time - REACH, min(era.holds_from, time), *crowded)
    last = min(time + REACH, era_ends - 1)
    if not live:
        last = min(last, max(time, clock.now()))

    start = state_at(station, first)
    values = {name: state.value for name, state in start.items()}
    changes: list[tuple[int, str, Value]] = []
    for at, name, value, _ in readings_between(station, first + 1, last):
        if len(changes) >= MOST_CHANGES and at > max(time, changes[-1][0]):
            last = at - 1
            break
        if values.get(name) != value:
            values[name] = value
            changes.append((at, name, value))
    return {
        "version": era.version,
        "at": time,
        "first": first,
        "last": last,
        "start": start,
        "changes": changes,
        "faults": [fault._asdict() for fault in faults_between(station, first, last)],
        "earlier": events.filter(time__lte=first).aggregate(t=Max("time"))["t"],
        "later": events.filter(time__gt=last).aggregate(t=Min("time"))["t"],
    }
