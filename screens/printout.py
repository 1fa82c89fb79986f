"""Events as S 99 §3.9 prints them: date, time, channel number, field function, status or value."""

from typing import NamedTuple

from runtime import clock
from stations.history import history_of
from stations.meaning import Meaning
from stations.models import Event, Station
from stations.plan import name_key
from stations.rows import END_OF_TIME, Row, in_order
from stations.search import about_inputs

MOST_LINES = 5000


class Line(NamedTuple):
    date: str
    time: str
    channel: str
    function: str
    status: str


def lines(
    station: Station, first: int | None, last: int | None, gear: str, name: str
) -> list[Line]:
    """Oldest first. Of too many, the first ones after `first`, or without it the newest."""
    events = Event.objects.filter(station=station, time__range=(first or 0, last or END_OF_TIME))
    if name:
        events = events.filter(about_inputs(station, [name]))
    if gear:
        plan = station.plan
        chosen = (each for each in plan.gear() if name_key(each.name) == name_key(gear))
        events = events.filter(
            about_inputs(station, [n for g in chosen for n in plan.inputs_of(g)])
        )
    columns = events.order_by("time" if first else "-time").values_list(*Row._fields)
    history = history_of(station)
    rows = in_order([Row(*found) for found in columns[:MOST_LINES]])
    return [_line(station, row, history.meaning(row)) for row in rows]


def _line(station: Station, row: Row, meaning: Meaning) -> Line:
    at, value = clock.to_datetime(row.time, station.zone), meaning.value
    record = meaning.record.replace("_", " ")
    if meaning.unconfigured:
        function = f"(unconfigured {record if record != 'unknown' else f'type {row.type:02X}'})"
    elif meaning.input and meaning.record in ("digital", "analog"):
        function = meaning.input
    else:
        function = f"{meaning.input or ''} ({record})".strip()
    if value is None or isinstance(value, bool):
        status = {True: "UP", False: "DN", None: "?"}[value]
    else:
        status = f"{value:.10g}"
    channel = str(row.channel) if meaning.input or meaning.record in ("digital", "analog") else ""
    return Line(f"{at:%d/%m/%Y}", at.time().isoformat("milliseconds"), channel, function, status)
