"""Dates and times as exports spell them, to milliseconds since the epoch."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from runtime import clock
from runtime.tables import clean, quote

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
DATE_ORDERS = (DAY_FIRST, MONTH_FIRST)

_STAMP = re.compile(
    r"(?P<date>.*?)[ T,_-]+(?P<hour>\d\d?)(?P<mark>[:.])(?P<minute>[0-5]\d)(?P=mark)"
    r"(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,9})|[: ](?P<ms>\d{1,3}))?"
    r" ?(?:(?P<half>[AP])\.?M\.?|HRS)? ?(?P<offset>Z|UTC|IST|[+-][01]\d:?[0-5]\d)?",
    re.IGNORECASE,
)
_DAY_FRACTION = re.compile(r"(?P<date>.+) (?P<fraction>0([.,]\d+)?|\d[.,]\d+[eE]-\d+)")
_EXCEL_SERIAL = re.compile(r"(?P<date>[2-7]\d{4})(?P<fraction>[.,]\d+)")
_WITHOUT_SECONDS = re.compile(r".+ \d\d?:\d\d([.,]\d)?( ?[AP]M)?", re.IGNORECASE)
_TIME_IN_DATE_CELL = re.compile(r"[ T]\d\d?:\d\d(:\d\d([.,]\d+)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
_DATE_PARTS = re.compile(r"\d+|[a-z]{3,}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OFFSETS = {"Z": "+0000", "UTC": "+0000", "IST": "+0530"}
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1980, 2150)
_TAIL = len("00:30.500")
_MINUTES_AND_SECONDS = {
    f"{m:02}:{s:02}": m * 60_000 + s * 1000 for m in range(60) for s in range(60)
}
_MILLISECONDS = {f"{mark}{ms:03}": ms for mark in ".:," for ms in range(1000)}
_LONGEST = 80
_MOST_HOURS_REMEMBERED = 50_000


class StampError(ValueError):
    """Why a cell is not a time."""


class DatesAreMonthFirst(StampError):
    """The file has just shown it, so what was read of it day first must be read again."""


class Stamps:
    """Reads the stamps of one file in turn. Their order settles the hour that a zone repeats."""

    def __init__(self, zone: ZoneInfo, order: str | None = None) -> None:
        self.rising = 0
        """Steps forward in time less steps back: negative in a file that is newest first."""
        self.period: tuple[date, date] | None = None
        """The days that the title gives."""
        self.order = order
        """None until it is chosen, or a date settles it. Meanwhile dates are read day first."""
        self.either_way: dict[date, str] = {}
        """The dates that could be read in the other order too, with their spelling."""
        self._zone = zone
        self._previous: int | None = None
        self._hours: dict[str, int] = {}
        self._day = lru_cache(maxsize=4096)(self._read_day)

    def read(self, text: str) -> int:
        try:
            # Nearly every stamp differs from an earlier one only in a tail like `00:30.500`.
            time = (
                self._hours[text[:-_TAIL]]
                + _MINUTES_AND_SECONDS[text[-_TAIL:-4]]
                + _MILLISECONDS[text[-4:]]
            )
        except KeyError:
            time = self._read_in_full(text)
        if time != self._previous:
            if self._previous is not None:
                self.rising += 1 if time > self._previous else -1
            self._previous = time
        return time

    def looks_month_first(self) -> bool:
        """Whether the dates run 3 April, 3 May, 3 June: surely 4, 5 and 6 March."""
        days = self.either_way
        same_day_of_month = len({(day.year, day.day) for day in days}) == 1
        return self.order is None and len(days) > 1 and same_day_of_month

    def _read_in_full(self, cell: str) -> int:
        text = cell if cell.isascii() and cell.isprintable() and "  " not in cell else clean(cell)
        match = _STAMP.fullmatch(text.strip()) if len(text) <= _LONGEST else None
        if match is None:
            return self._place(*self._read_excel_number(clean(text)[:_LONGEST]))[0]
        hour = int(match["hour"])
        if hour > (12 if match["half"] else 23):
            raise StampError(f"{quote(text)} has no such hour.")
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"] in "Pp")
        ms = int(match["ms"] or 0) or round(float(f"0.{match['fraction'] or 0}") * 1000)
        into_hour = int(match["minute"]) * clock.MINUTE + int(match["second"]) * clock.SECOND + ms
        day, into_day = self._day(match["date"]), hour * clock.HOUR + into_hour
        if offset := match["offset"]:
            stated = datetime.strptime(
                f"{day} {_OFFSETS.get(offset.upper(), offset)}", "%Y-%m-%d %z"
            )
            return clock.from_datetime(stated) + into_day
        time, certain = self._place(day, into_day)
        usual = text[-_TAIL:-4] in _MINUTES_AND_SECONDS and text[-4:] in _MILLISECONDS
        if certain and usual and len(self._hours) < _MOST_HOURS_REMEMBERED:
            self._hours[text[:-_TAIL]] = time - into_hour
        return time

    def _read_excel_number(self, text: str) -> tuple[date, int]:
        if match := _EXCEL_SERIAL.fullmatch(text) or _DAY_FRACTION.fullmatch(text):
            fraction = float(match["fraction"].replace(",", "."))
            return self._day(match["date"]), round(min(fraction, 1) * clock.DAY)
        if _WITHOUT_SECONDS.fullmatch(text):
            raise StampError(
                f"{quote(text)} has lost its hours or its seconds, as happens when Excel saves a "
                "CSV again. Use the original export."
            )
        raise StampError(f"{quote(text)} is not a date and time like 04/03/2026 06:00:30.500.")

    def _place(self, day: date, into_day: int) -> tuple[int, bool]:
        """The instant of a local time, and whether that local time occurs just once."""
        hour, into_hour = divmod(into_day, clock.HOUR)
        first, second = (start + into_hour for start in _hour_starts(day, hour, self._zone))
        if first >= second or self._previous is None:
            return first, first == second
        if self.rising < 0:
            return second if second <= self._previous + clock.MINUTE else first, False
        return first if first >= self._previous - clock.MINUTE else second, False

    def _read_day(self, cell: str) -> date:
        text = _WEEKDAY.sub("", _TIME_IN_DATE_CELL.sub("", clean(cell))).lower()
        parts = _DATE_PARTS.findall(text)
        if re.fullmatch(r"[2-7]\d{4}([.,]0+)?", text):
            return _EXCEL_EPOCH + timedelta(days=int(parts[0]))
        if re.fullmatch(r"20\d\d[01]\d[0-3]\d", text):
            parts = [text[:4], text[4:6], text[6:]]
        try:
            readings = _readings(parts)
            return readings[""] if "" in readings else self._in_order(readings, clean(cell))
        except DatesAreMonthFirst:
            raise
        except (ValueError, KeyError):
            hint = ""
            if len(parts) == 3 and all(part.isdigit() and len(part) <= 2 for part in parts[:2]):
                order = self.order or DAY_FIRST
                hint = f" Dates are read {order}; if this file's are not, choose the other order."
            raise StampError(f"{quote(cell)} is not a date.{hint}") from None

    def _in_order(self, readings: dict[str, date], text: str) -> date:
        if self.order is None and len(set(readings.values())) == len(readings):
            fitting = list(readings)
            if len(fitting) > 1 and self.period:
                first, last = self.period
                fitting = [order for order, day in readings.items() if first <= day <= last]
            if fitting == [MONTH_FIRST]:
                raise DatesAreMonthFirst(f"{quote(text)} is month first: choose the other order.")
            if fitting == [DAY_FIRST]:
                self.order = DAY_FIRST
            else:
                self.either_way[readings[DAY_FIRST]] = text
        return readings[self.order or DAY_FIRST]


def certain_day(text: str) -> date:
    """Raises ValueError unless `text` is a date that can be read one way only."""
    (day,) = set(_readings(_DATE_PARTS.findall(text.lower())).values())
    return day


def _readings(parts: list[str]) -> dict[str, date]:
    """The date in each order that it can be read in; under "" if its spelling shows the order."""
    first, second, last = parts
    if len(first) == 4 and first.isdigit():
        return {"": _calendar_day(last, second, first)}
    if first.isalpha():
        return {"": _calendar_day(second, first, last)}
    if second.isalpha():
        return {"": _calendar_day(first, second, last)}
    readings = {}
    for order, day, month in ((DAY_FIRST, first, second), (MONTH_FIRST, second, first)):
        with suppress(ValueError):
            readings[order] = _calendar_day(day, month, last)
    if not readings:
        raise ValueError
    return readings


def _calendar_day(day: str, month: str, year: str) -> date:
    full_year = int(year) + 2000 * (len(year) == 2)
    if full_year not in _YEARS or len(day) > 2 or (month.isdigit() and len(month) > 2):
        raise ValueError
    return date(
        full_year, int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1, int(day)
    )


@lru_cache(maxsize=1024)
def _hour_starts(day: date, hour: int, zone: ZoneInfo) -> tuple[int, int]:
    local = datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(hours=hour)
    return clock.from_datetime(local), clock.from_datetime(local.replace(fold=1))
