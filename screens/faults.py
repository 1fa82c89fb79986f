"""Which gear a panel marks as faulty, and from when to when the live panel did so."""

from typing import NamedTuple

from django.db.models import Max, Q

from alarms.models import Alarm
from alarms.muting import LATE_AFTER
from alarms.unwatched import doubts_at
from alarms.words import headline_of
from stations.models import Source, Station
from stations.plan import Plan

_MOST = 1000


class Fault(NamedTuple):
    id: int
    rule: str
    title: str
    gear: str
    text: str
    begins: int
    shown: int
    """When it was raised, which for most rules is some seconds after it began."""
    confirmed: int | None
    ends: int | None
    root: int | None


def faults_between(station: Station, first: int, last: int) -> list[Fault]:
    lasting = Q(ends=None) | Q(ends__gte=first)
    alarms = station.alarms.filter(lasting, begins__lte=last, withdrawn_at=None)
    logs = station.sources.filter(kind=Source.Kind.IMPORTED)
    imported_to = logs.aggregate(t=Max("newest"))["t"] or 0
    faults = (_fault(alarm, imported_to) for alarm in alarms.order_by("-begins")[:_MOST])
    return [fault for fault in faults if fault.ends is None or fault.ends >= first]


def faults_at(station: Station, time: int) -> dict[str, str]:
    """Gear to `confirmed` or `momentary`."""
    marks: dict[str, str] = {}
    for fault in faults_between(station, time, time):
        if fault.shown <= time and (fault.ends is None or time < fault.ends):
            if fault.confirmed is not None and fault.confirmed <= time:
                marks[fault.gear] = "confirmed"
            marks.setdefault(fault.gear, "momentary")
    return marks


def marks_at(station: Station, plan: Plan, time: int) -> dict[str, str]:
    """Gear to `doubted` or `disconnected`. No record is kept of when gear was shelved."""
    taken = station.disconnections.filter(begins__lte=time, ends__gt=time)
    doubts = doubts_at(station).filter(begins__lte=time).exclude(ends__lte=time)
    doubted = set(doubts.values_list("gear", flat=True))
    return dict.fromkeys(taken.values_list("gear", flat=True), "disconnected") | {
        gear.name: "doubted" for gear in plan.gear() if doubted.intersection(plan.inputs_of(gear))
    }


def _fault(alarm: Alarm, imported_to: int) -> Fault:
    ends = imported_to + 1 if alarm.imported and alarm.ends is None else alarm.ends
    shown = max(alarm.begins, alarm.raised_at)
    confirmed = max(shown, alarm.confirmed_at or 0)
    # Nobody saw a backlog or an imported log live, so its faults are marked for all their length.
    if alarm.late or alarm.imported or shown - alarm.judged_at > LATE_AFTER:
        shown = confirmed = alarm.begins
    title, text = headline_of(alarm)
    return Fault(
        alarm.pk, alarm.rule, title, alarm.gear, text, alarm.begins, shown,
        confirmed if alarm.confirmed else None, ends, alarm.root_id,
    )  # fmt: skip
