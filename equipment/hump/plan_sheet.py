"""The maintenance plan as a sheet."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, tzinfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from equipment.hump.works import LARGEST_NUMBER, plan_work, works_of
from equipment.models import Equipment
from equipment.sheets import SheetFormat, short_text, whole_number
from runtime import clock
from runtime.tables import Cell, Column, Row, quote

MOST_ROWS = 5000
_REQUIRED = ("place", "item", "begins", "ends")
_OPTIONAL = ("object", "asset", "gang", "work_code")
_DAY_FIRST = ("%d/%m/%Y %H:%M:%S", "%d/%m/%Y %H:%M", "%d/%m/%Y")


def _load(equipment: Equipment, rows: Iterator[Row]) -> int:
    jobs: list[tuple[Row, dict[str, object]]] = []
    for row in rows:
        if len(jobs) == MOST_ROWS:
            raise row.error(f"a sheet has at most {MOST_ROWS} jobs; split it")
        numbers = {
            key: whole_number(row, key, LARGEST_NUMBER, default=0 if key in _OPTIONAL else None)
            for key in ("place", "item", "object", "asset", "gang")
        }
        times = {key: _time(row, key, equipment.zone) for key in ("begins", "ends")}
        jobs.append((row, {**numbers, **times, "work_code": short_text(row, "work_code", 255)}))
    for row, fields in jobs:
        try:
            plan_work(equipment, **fields)
        except ValidationError as error:
            raise row.error(error.messages[0]) from None
    return len(jobs)


def _time(row: Row, key: str, zone: tzinfo) -> int:
    """A job that ends on a date with no time has the whole of that day."""
    text = row[key]
    rest_of_day = clock.DAY - clock.SECOND if key == "ends" and ":" not in text else 0
    with suppress(ValueError):
        return clock.from_iso(text, zone) + rest_of_day
    day_first = text.removesuffix(".000").replace(".", "/").replace("-", "/")
    for layout in _DAY_FIRST:
        with suppress(ValueError):
            moment = datetime.strptime(day_first, layout).replace(tzinfo=zone)
            return clock.from_datetime(moment) + rest_of_day
    raise row.error(f"{key} must be a time like 04/03/2026 09:00, not {quote(text)}")


def _rows(equipment: Equipment) -> Iterator[list[Cell]]:
    for work in works_of(equipment).filter(planned=True, withdrawn=False).order_by("begins"):
        times = (clock.to_datetime(time, equipment.zone) for time in (work.begins, work.ends))
        written = (time.strftime(_DAY_FIRST[0]) for time in times)
        yield [work.place, work.item, *written, work.object, work.asset, work.gang, work.work_code]


PLAN_SHEET = SheetFormat(
    "plan",
    _("Maintenance plan"),
    _(
        "One row for each job, with dates day first. Jobs are added to the plan; one that is "
        "there already is brought up to date."
    ),
    [*map(Column, _REQUIRED), *(Column(key, required=False) for key in _OPTIONAL)],
    _load,
    _rows,
)
