"""How much of a period a station's data covers. No alarms may only mean no data."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Sum

from reports.days import SLOT, Day
from reports.period import day_span, days_between
from runtime import clock
from stations.history import history_of
from stations.models import Event, Gap, Station


class Completeness(NamedTuple):
    events: int
    share: float
    covered: int
    """That share of the period so far, in ms."""
    longest_silence: int
    records_missing: int


def completeness(station: Station, first: int, last: int, days: Mapping[date, Day]) -> Completeness:
    """A slot counts as far as each of the station's loggers, or an imported file, covers it."""
    events = Event.objects.filter(station=station, time__range=(first, last)).count()
    last = min(last, clock.now())
    loggers = set(station.sources.filter(protocol="s99").values_list("pk", flat=True))
    imported = list(
        station.stretches.filter(begins__lte=last, ends__gte=first).values_list("begins", "ends")
    )
    slots, covered, silence, longest = 0, 0.0, 0, 0
    for day in days_between(first, last, station.zone):
        begins, ends = day_span(day, station.zone)
        heard = days[day].heard if day in days else {}
        expected = len(history_of(station).plan_at(ends).loggers)
        masks = [mask for source, mask in heard.items() if source in loggers or not expected]
        in_files = 0
        for span in imported:
            in_files |= _mask(max(span[0], begins) - begins, min(span[1], ends) - begins)
        for slot in range(
            (max(first, begins) - begins) // SLOT, (min(last, ends) - begins) // SLOT + 1
        ):
            speaking = sum(mask >> slot & 1 for mask in masks)
            share = 1 if in_files >> slot & 1 else min(speaking / max(expected, 1), 1)
            slots, covered, silence = slots + 1, covered + share, 0 if share else silence + 1
            longest = max(longest, silence)
    gaps = Gap.objects.filter(source__in=loggers, begins__lte=last, ends__gte=first)
    missing = gaps.aggregate(total=Sum("missing"))["total"] or 0
    share = covered / slots if slots else 0
    return Completeness(events, share, round(share * (last + 1 - first)), longest * SLOT, missing)


def _mask(first: int, last: int) -> int:
    return (2 << last // SLOT) - (1 << first // SLOT) if first <= last else 0
