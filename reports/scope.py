"""What a report is to cover, and how its cells are worded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, tzinfo
from typing import TypeVar

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from alarms.models import Alarm
from reports.days import Day, days_of
from reports.period import Period
from runtime import clock
from stations.models import Station

_Alarm = TypeVar("_Alarm", bound=Alarm)
_CHUNK = 500
_DAYS_SHARE = 0.8


@dataclass(frozen=True)
class Scope:
    stations: list[Station]
    period: Period
    whole: bool = False
    """Also what belongs to no station."""
    inputs: list[str] = field(default_factory=list)
    confirmed_only: bool = False
    operators: int = 1
    progress: Callable[[float], None] = lambda fraction: None

    @property
    def places(self) -> list[Station | None]:
        return [*self.stations, *[None] * self.whole]

    def span(self, station: Station | None) -> tuple[int, int]:
        return self.period.span(zone_of(station))

    def alarms(self, station: Station | None) -> QuerySet[Alarm]:
        """Those that began in the period, and have not been disproved."""
        found = Alarm.objects.filter(station=station, withdrawn_at=None)
        return found.filter(begins__range=self.span(station))

    def days(self, station: Station, first: int | None = None) -> dict[date, Day]:
        done, span = self.stations.index(station), self.span(station)

        def progress(fraction: float) -> None:
            self.progress(_DAYS_SHARE * (done + fraction) / len(self.stations))

        return days_of(station, span[0] if first is None else first, span[1], progress)


def in_chunks(alarms: QuerySet[_Alarm]) -> Iterator[_Alarm]:
    """No cursor stays open: on SQLite that would keep the job from writing its progress."""
    ids = list(alarms.values_list("pk", flat=True))
    for start in range(0, len(ids), _CHUNK):
        yield from list(alarms.filter(pk__in=ids[start : start + _CHUNK]))


def zone_of(station: Station | None) -> tzinfo:
    return station.zone if station else timezone.get_default_timezone()


def code_of(station: Station | None) -> str:
    return station.code if station else "CMU"


def local(time: int, station: Station | None) -> str:
    return f"{clock.to_datetime(time, zone_of(station)):%d/%m/%Y %H:%M:%S}"


def lasting(ms: float) -> str:
    minutes, seconds = divmod(round(ms / clock.SECOND), 60)
    if not minutes:
        return _("%(seconds)s s") % {"seconds": f"{round(ms / clock.SECOND, 1):g}"}
    if minutes < 60:
        return _("%(minutes)d min %(seconds)d s") % {"minutes": minutes, "seconds": seconds}
    return _("%(hours)d h %(minutes)d min") % {"hours": minutes // 60, "minutes": minutes % 60}


def percent(share: float, places: int = 1) -> float:
    """Rounded down, so that 100 means all."""
    return float(int(round(share * 100 * 10**places, 6)) / 10**places)


def title_of(rule: str, title: str) -> str:
    return _(title) if title else rule.replace("-", " ").capitalize()


def as_prose(lines: list[str]) -> str:
    """A story's lines, run together for one cell."""
    return ". ".join(line.rstrip(".।") for line in lines)
