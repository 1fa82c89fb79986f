"""Each station's figures for each day, worked out once and kept."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from reports.models import DayFigures
from reports.period import day_span, days_between
from reports.prediction.tally import Measure, Tally
from runtime import clock
from runtime.packing import pack, unpack
from stations import rows as event_rows
from stations.history import history_of
from stations.models import Event, Station
from stations.state import state_at

SLOT = 5 * clock.MINUTE
"""Even a quiet logger speaks once a minute, so a slot without a record has lost data."""


@dataclass(frozen=True)
class Day:
    figures: dict[Measure, float]
    heard: dict[int, int]
    """For each source, a bit for each slot of the day in which it made a record."""


def days_of(
    station: Station, first: int, last: int, progress: Callable[[float], None]
) -> dict[date, Day]:
    """Those days from `first` to `last` that have events."""
    days = days_between(first, last, station.zone)
    kept = {
        one.day: one
        for one in DayFigures.objects.filter(station=station, day__range=(days[0], days[-1]))
    }
    events = Event.objects.filter(station=station)
    times = events.order_by("time").values_list("time", flat=True)
    earliest, latest = times.first() or 0, times.last() or 0
    found = {}
    for done, day in enumerate(days):
        begins, ends = day_span(day, station.zone)
        stored = kept.get(day)
        if begins <= latest and ends >= earliest:
            count = events.filter(time__range=(begins, ends)).count()
            version = history_of(station).era_at(ends).version
            if count and (stored is None or count > stored.events or version != stored.version):
                fresh = {
                    "version": version,
                    "events": count,
                    "packed": _add_up(station, begins, ends),
                }
                stored = DayFigures.objects.update_or_create(
                    station=station, day=day, defaults=fresh
                )[0]
            progress(done / len(days))
        if stored:
            figures, heard = unpack(stored.packed)
            found[day] = Day({Measure(*measure): value for measure, value in figures}, dict(heard))
    return found


def _add_up(station: Station, begins: int, ends: int) -> bytes:
    history = history_of(station)
    states = {name: state.value for name, state in state_at(station, begins - 1).items()}
    tally = Tally(history.plan_at(ends), states, begins)
    heard: dict[int, int] = defaultdict(int)
    for rows in event_rows.in_batches(station.pk, begins, ends):
        tally.feed(history.readings(rows))
        for source, slot in {(row.source, (row.time - begins) // SLOT) for row in rows}:
            heard[source] |= 1 << slot
    return pack([list(tally.figures().items()), list(heard.items())])
