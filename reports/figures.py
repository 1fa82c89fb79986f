"""Counts and times of a period's alarms, gathered in one pass."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from alarms.models import Alarm
from imports.storing import JOINS_WITHIN
from reports.completeness import completeness
from reports.prediction.tally import OPERATIONS
from reports.scope import Scope, in_chunks, title_of
from runtime import clock
from stations.models import Station

OUT_OF_USE = (
    "point-failure", "point-burst", "track-failure", "dual-detection-failure", "lamp-fused",
    "signal-blank", "signal-not-lowered", "power-failure",
)  # fmt: skip
"""The alarms during which their gear counts as unavailable."""


@dataclass
class Group:
    """Some alarms: of a station, a piece of gear, a rule, or one rule on one piece of gear."""

    alarms: int = 0
    confirmed: int = 0
    verdicts: int = 0
    incidents: set[int] = field(default_factory=set)
    """Those that have a confirmed alarm."""
    false: int = 0
    to_acknowledge: list[int] = field(default_factory=list)
    to_repair: list[int] = field(default_factory=list)
    days: set[date] = field(default_factory=set)

    def add(self, alarm: Alarm, day: date) -> None:
        self.alarms += 1
        self.confirmed += alarm.confirmed
        if alarm.confirmed:
            self.incidents.add(alarm.incident)
        self.verdicts += bool(alarm.verdict)
        self.false += alarm.verdict == Alarm.Verdict.FALSE
        self.days.add(day)
        if alarm.acknowledged_at is not None and not alarm.imported:
            self.to_acknowledge.append(max(alarm.acknowledged_at - alarm.raised_at, 0))
        if alarm.confirmed and alarm.category == "maintenance" and alarm.ends is not None:
            self.to_repair.append(alarm.ends - alarm.begins)


class Figures:
    def __init__(self, scope: Scope) -> None:
        self.stations = {station.code: Group() for station in scope.stations}
        self.gear: dict[tuple[str, str], Group] = defaultdict(Group)
        self.rules: dict[str, Group] = defaultdict(Group)
        self.faults: dict[tuple[str, str, str], Group] = defaultdict(Group)
        self.pop_ups: Counter[tuple[date, int]] = Counter()
        """By day and hour: the alarms that call, or would have called, for an operator."""
        self.downtime: Counter[tuple[str, str]] = Counter()
        self.watched: dict[str, int] = {}
        """For each station, the time that its data covers."""
        self.operations: Counter[tuple[str, str, str]] = Counter()
        for station in scope.stations:
            self._count_alarms(scope, station)
            self._measure_downtime(scope, station)
            days = scope.days(station)
            self.watched[station.code] = completeness(station, *scope.span(station), days).covered
            for day in days.values():
                for (kind, noun, gear), count in day.figures.items():
                    if kind == OPERATIONS:
                        self.operations[station.code, noun, gear] += int(count)

    def _count_alarms(self, scope: Scope, station: Station) -> None:
        code = station.code
        for alarm in in_chunks(scope.alarms(station)):
            at, title = (
                clock.to_datetime(alarm.begins, station.zone),
                title_of(alarm.rule, alarm.title),
            )
            for group in (
                self.stations[code], self.gear[code, alarm.gear], self.rules[title],
                self.faults[code, alarm.gear, title],
            ):  # fmt: skip
                group.add(alarm, at.date())
            self.pop_ups[at.date(), at.hour] += alarm.confirmed and not alarm.muted

    def _measure_downtime(self, scope: Scope, station: Station) -> None:
        first, last = scope.span(station)
        failures = station.alarms.filter(rule__in=OUT_OF_USE, withdrawn_at=None, begins__lte=last)
        failures = failures.exclude(ends__lt=first).exclude(verdict=Alarm.Verdict.FALSE)
        counted_to: dict[str, int] = {}
        for alarm in in_chunks(failures.order_by("begins")):
            ends = min(alarm.ends or _last_word(station, alarm), last)
            begins = max(alarm.begins, counted_to.get(alarm.gear, first))
            if ends > begins:
                self.downtime[station.code, alarm.gear] += ends - begins
                counted_to[alarm.gear] = ends


def _last_word(station: Station, alarm: Alarm) -> int:
    """A failure that has not ended is known to have lasted only as far as the data goes."""
    reached = alarm.begins
    if not alarm.imported:
        return max((source.newest or 0 for source in station.sources.all()), default=reached)
    for stretch in station.stretches.filter(ends__gte=reached).order_by("begins"):
        if stretch.begins <= reached + JOINS_WITHIN:
            reached = max(reached, stretch.ends)
    return reached
