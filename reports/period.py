"""The time that a report covers. A day is each station's own."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Self

from django.utils.translation import gettext as _

from runtime import clock

MOST_DAYS = 3660
_A_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Period:
    begins: datetime
    ends: datetime
    """Just outside it. Either may lack a zone, and is then in that of each station."""

    @classmethod
    def parse(cls, first: str, last: str) -> Self:
        """ISO 8601. A `last` that is only a date takes in that whole day. Raises ValueError."""
        try:
            begins, ends = datetime.fromisoformat(first), datetime.fromisoformat(last)
        except ValueError:
            raise ValueError(
                _("Give dates like 2026-03-04, or times like 2026-03-04T06:00.")
            ) from None
        if not all(1971 < one.year < 2199 for one in (begins, ends)):
            raise ValueError(_("That year is out of range."))
        period = cls(begins, ends + _A_DAY if len(last) <= len("2026-03-04") else ends)
        if not 0 < period.length <= MOST_DAYS * clock.DAY:
            raise ValueError(_("A period must end after it begins, and within ten years."))
        return period

    @property
    def length(self) -> int:
        first, last = self.span(self.begins.tzinfo or self.ends.tzinfo or UTC)
        return last + 1 - first

    def span(self, zone: tzinfo) -> tuple[int, int]:
        """The first and last millisecond."""
        begins, ends = (
            one if one.tzinfo else one.replace(tzinfo=zone) for one in (self.begins, self.ends)
        )
        return clock.from_datetime(begins), clock.from_datetime(ends) - 1

    def __str__(self) -> str:
        if (
            self.begins.tzinfo
            or self.ends.tzinfo
            or {self.begins.time(), self.ends.time()} != {time()}
        ):
            return " – ".join(
                f"{one:%d/%m/%Y %H:%M %Z}".strip() for one in (self.begins, self.ends)
            )
        days = dict.fromkeys((self.begins, self.ends - _A_DAY))
        return " – ".join(f"{day:%d/%m/%Y}" for day in days)


def day_span(day: date, zone: tzinfo) -> tuple[int, int]:
    midnight = datetime.combine(day, time())
    return Period(midnight, midnight + _A_DAY).span(zone)


def days_between(first: int, last: int, zone: tzinfo) -> list[date]:
    start, end = (clock.to_datetime(one, zone).date() for one in (first, last))
    return [start + number * _A_DAY for number in range((end - start).days + 1)]
