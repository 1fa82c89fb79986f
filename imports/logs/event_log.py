"""An event log in either layout of docs/imports.md.

The file is read once, whole, before any of it is used: so a fault in its last row leaves nothing
half done, and its rows may come in any order.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from imports.logs import spool
from imports.logs.stamps import MONTH_FIRST, DatesAreMonthFirst, StampError, Stamps
from imports.logs.states import read_state
from imports.logs.titles import period_in
from runtime import clock
from runtime.tables import Column, Section, Table, TableError, clean, quote
from stations.plan import name_key
from stations.readings import Value

MAX_NAMES = 50_000
_MOST_SKIPPED_SHOWN = 5

_NAME = Column(
    "field function", "signal name", "relay name", "input name", "function", "relay", "input",
    "channel name", "name",
)  # fmt: skip
_STATE = Column("status/value", "signal status", "relay status", "status", "state", "value")
_STATION = Column("station name", "station", "station code", "stn", "location", required=False)
_STAMP = Column("signal time", "date time", "date and time", "timestamp", "event time", "time")
_DATE = Column("date", "event date", "signal date")
_TIME = Column("time", *_STAMP.spellings)
_LAYOUTS = ((_DATE, _TIME, _NAME, _STATE, _STATION), (_STAMP, _NAME, _STATE, _STATION))
_NUMBER_OR_DATE = re.compile(r"\d[-\d/.: ]*")


@dataclass
class Logged:
    """All that the log holds under one name of one station."""

    index: int
    station: str
    name: str
    rows: int = 0
    examples: dict[str, str] = field(default_factory=dict)
    """For each sort of state (`word`, `number`, `unreadable`): the first row that gives one."""

    @property
    def is_relay(self) -> bool:
        return self.examples.keys() <= {"word"}


class DateDoubt(NamedTuple):
    """Nothing in a file settles the order of its dates. They were read day first."""

    example: str
    read_as: date
    day_first: tuple[date, date]
    month_first: tuple[date, date]
    """The first and last day of the file, in that order."""
    probably_month_first: bool

    @property
    def notice(self) -> str:
        return f"{self.example} was read day first, as {self.read_as:%d %B %Y}."


class EventLog:
    def __init__(
        self,
        table: Table,
        zone: ZoneInfo,
        dates: str | None = None,
        progress: Callable[[float], None] = lambda fraction: None,
        *,
        will_ask: bool = False,
    ) -> None:
        """`will_ask` if a person will be shown any `date_doubt`, so that none need be refused."""
        self.name = table.name
        self.zone = zone
        try:
            self._read(table, dates, progress)
        except DatesAreMonthFirst:
            table.notices.clear()
            self._read(table, MONTH_FIRST, progress)
        if self._stamps.looks_month_first() and not will_ask:
            self.close()
            raise TableError(
                f"{self.name}: read day first, the dates are whole months apart, so they are "
                "probably month first. Choose the order of the dates."
            )
        self.notices = table.notices + self._title_notice() + self._skip_notice()

    @property
    def date_doubt(self) -> DateDoubt | None:
        days = self._stamps.either_way
        if self._stamps.order or not days:
            return None
        edges = {clock.to_datetime(time, self.zone).date() for time in self.span}
        other = [day.replace(day=day.month, month=day.day) for day in days] + [*edges - {*days}]
        return DateDoubt(
            next(iter(days.values())),
            next(iter(days)),
            (min(edges), max(edges)),
            (min(other), max(other)),
            self._stamps.looks_month_first(),
        )

    def rows(self) -> Iterator[tuple[int, int, Value]]:
        """(time, index into `logged`, state), oldest first."""
        return self._spool.in_order(newest_first=self._stamps.rising < 0)

    @property
    def span(self) -> tuple[int, int]:
        return self._spool.span

    def close(self) -> None:
        self._spool.close()

    def _read(self, table: Table, dates: str | None, progress: Callable[[float], None]) -> None:
        self.logged: list[Logged] = []
        self._by_key: dict[tuple[str, str], Logged] = {}
        self._stamps = Stamps(self.zone, dates)
        self._spool: spool.Spool[tuple[int, int, Value]] = spool.Spool()
        self._skipped: list[str] = []
        self._skip_count = 0
        self._titled: list[date] = []
        try:
            with closing(table.sections(*_LAYOUTS)) as sections:
                for section in sections:
                    self._stamps.period = period_in(section.titles)
                    self._titled += self._stamps.period or ()
                    self._scan(section, lambda: progress(table.fraction_read))
            if not self.logged:
                raise TableError(f"{self.name}: there are no events under the headings.")
        except BaseException:
            self.close()
            raise

    def _scan(self, section: Section, report: Callable[[], None]) -> None:
        at = section.positions
        date_at, time_at = at.get(_DATE.key), at[_TIME.key if _DATE.key in at else _STAMP.key]
        name_at, state_at, station_at = at[_NAME.key], at[_STATE.key], at.get(_STATION.key)
        width, read_stamp = len(section.headings), self._stamps.read
        # A log says the same few things again and again: each is worked out once.
        known: dict[tuple[str, str, str], tuple[Logged, Value]] = {}
        rows: list[tuple[int, int, Value]] = []
        for number, cells in section.lines:
            try:
                stamp = cells[time_at] if date_at is None else f"{cells[date_at]} {cells[time_at]}"
                said = (
                    "" if station_at is None else cells[station_at],
                    cells[name_at],
                    cells[state_at],
                )
                time = read_stamp(stamp)
            except DatesAreMonthFirst:
                raise
            except (IndexError, StampError) as fault:
                self._pass_over(section, number, cells, fault)
                continue
            if len(cells) > width and any(map(clean, cells[width:])):
                cause = "there are more cells than headings. Is a decimal comma splitting a value?"
                raise section.row(number, cells).error(cause)
            if (meant := known.get(said)) is None:
                meant = known[said] = self._understand(f"{section.place}, row {number}", *said)
            meant[0].rows += 1
            rows.append((time, meant[0].index, meant[1]))
            if len(rows) == spool.RUN:
                if all(row[0] == time for row in rows):
                    raise section.row(number, cells).error(f"{len(rows):,} rows have one time.")
                self._spool.add(rows)
                report()
                if len(known) > 2 * MAX_NAMES:
                    known.clear()
        self._spool.add(rows)

    def _understand(self, place: str, station: str, name: str, state: str) -> tuple[Logged, Value]:
        station, name = clean(station)[:100], clean(name)[:200]
        if not name_key(name):
            raise TableError(f"{place}: the input's name is missing.")
        key = (name_key(station), name_key(name))
        if (logged := self._by_key.get(key)) is None:
            if len(self.logged) == MAX_NAMES:
                raise TableError(f"{place}: over the limit of {MAX_NAMES:,} different names.")
            logged = self._by_key[key] = Logged(len(self.logged), station, name)
            self.logged.append(logged)
        try:
            value = read_state(state)
            sort = "word" if isinstance(value, bool) else "" if value in (0, 1, None) else "number"
        except KeyError:
            # It matters only if the station has this input, which is not yet known.
            value, sort = None, "unreadable"
        if sort:
            logged.examples.setdefault(sort, f"{place}: {name} is {quote(state)}")
        return logged, value

    def _pass_over(self, section: Section, number: int, cells: list[str], fault: Exception) -> None:
        """A row without a time is a page's title or the like, unless it looks like an event."""
        if section.is_furniture(cells):
            return
        row = section.row(number, cells)
        begins_as_event = _NUMBER_OR_DATE.fullmatch(clean(cells[0]))
        if isinstance(fault, IndexError):
            if (begins_as_event and len(cells) > 1) or _is_state(row[_STATE.key]):
                raise row.error("the row is cut short.")
        elif row[_NAME.key] and (_is_state(row[_STATE.key]) or begins_as_event):
            raise row.error(str(fault))
        self._skip_count += 1
        if self._skip_count <= _MOST_SKIPPED_SHOWN:
            self._skipped.append(f"row {number} {quote(' '.join(cells))}")

    def _title_notice(self) -> list[str]:
        """A spreadsheet that opens a month-first export turns its dates into other days."""
        first, last = (clock.to_datetime(time, self.zone).date() for time in self.span)
        if not self._titled or first <= max(self._titled) + timedelta(days=1):
            return []
        return [
            f"The title is dated {max(self._titled):%d %B %Y}, but the rows run from "
            f"{first:%d %B %Y} to {last:%d %B %Y}. Check the order of the dates."
        ]

    def _skip_notice(self) -> list[str]:
        if not self._skipped:
            return []
        shown = ", ".join(self._skipped) + (
            ", ..." if self._skip_count > len(self._skipped) else ""
        )
        return [f"Rows that are not events ({self._skip_count:,}): {shown}"]


def _is_state(cell: str) -> bool:
    try:
        read_state(cell)
    except KeyError:
        return False
    return True
