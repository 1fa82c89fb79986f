"""The event log of S 99 §3.9, and the status of chosen inputs (§3.8)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from protocols.s99.records import RecordType
from reports.output.report import Heading, Line, Part, ReportError
from reports.scope import Scope, lasting
from runtime import clock
from stations import rows as event_rows
from stations.history import history_of
from stations.models import Station
from stations.plan import name_key
from stations.readings import Reading, Value
from stations.state import state_at

_HEADINGS = (
    Heading("date", "Date"),
    Heading("time", "Time"),
    Heading("channel", "Channel No", 0.8, numeric=True),
    Heading("input", "Field Function", 2),
    Heading("value", "Status/Value"),
)
"""Never translated: the log must read back in, here and in other programs."""
_STATES: dict[Value, str] = {True: "UP", False: "DN", None: "UNKNOWN"}

_Event = tuple[Reading, int | None]


def event_log(scope: Scope) -> list[Part]:
    (station,) = scope.stations
    return [
        Part("events", "", _HEADINGS, _lines(station, _events(scope)), if_empty=_("No events."))
    ]


def input_status(scope: Scope) -> list[Part]:
    (station,) = scope.stations
    first = scope.span(station)[0]
    opening = {name: state.value for name, state in state_at(station, first - 1).items()}
    records = {name: _Record(opening.get(name), first) for name in _chosen(scope, station)}
    latest = first
    for reading, _channel in _events(scope, share=0.5):
        latest = reading.time
        if record := records.get(reading.input):
            record.take(reading.time, reading.value)
    headings = [
        Heading("input", _("Input"), 1.6),
        Heading("at_start", _("At the start")),
        Heading("changes", _("Changes"), 0.8, numeric=True),
        Heading("at_end", _("At the end")),
        Heading("summary", _("Up to the last event"), 3),
    ]
    summary = [
        Line([name, _state(opening.get(name)), one.changes, _state(one.value), one.summary(latest)])
        for name, one in records.items()
    ]
    changes = (event for event in _events(scope) if event[0].input in records)
    return [
        Part("summary", _("Summary"), headings, summary),
        Part("events", _("Events"), _HEADINGS, _lines(station, changes), if_empty=_("No events.")),
    ]


@dataclass
class _Record:
    value: Value
    since: int
    changes: int = 0
    spent: Counter[Value] = field(default_factory=Counter)

    def take(self, time: int, value: Value) -> None:
        self.spent[self.value] += time - self.since
        self.changes += self.value is not None and value is not None and value != self.value
        self.value, self.since = value, time

    def summary(self, until: int) -> str:
        self.take(until, self.value)
        if volts := [value for value in self.spent if isinstance(value, float)]:
            return _("From %(low)g to %(high)g") % {"low": min(volts), "high": max(volts)}
        return ", ".join(f"{_state(value)} {lasting(ms)}" for value, ms in self.spent.items() if ms)


def _chosen(scope: Scope, station: Station) -> list[str]:
    """The name of a piece of gear stands for all its inputs."""
    eras = history_of(station).eras
    chosen: list[str] = []
    for name in scope.inputs:
        found = [one for era in eras if (one := era.plan.find_input(name))] or [
            one
            for gear in eras[-1].plan.gear()
            if name_key(gear.name) == name_key(name)
            for one in eras[-1].plan.inputs_of(gear)
        ]
        if not found:
            missing = {"station": station.code, "name": name}
            raise ReportError(_("%(station)s has no input or gear called %(name)s.") % missing)
        chosen += found
    return list(dict.fromkeys(chosen))


def _events(scope: Scope, share: float = 1) -> Iterator[_Event]:
    """Every change, and whatever a snapshot told that was not known, each with its channel."""
    (station,) = scope.stations
    (first, last), history = scope.span(station), history_of(station)
    states = {name: state.value for name, state in state_at(station, first - 1).items()}
    channels = {
        era: {
            name: n
            for one in era.plan.loggers
            for n, name in (*one.digital.items(), *one.analog.items())
        }
        for era in history.eras
    }
    for rows in event_rows.in_batches(station.pk, first, last):
        scope.progress(share * (rows[0].time - first) / (last - first + 1))
        for row in rows:
            era = history.era_at(row.time)
            readings = era.wiring.readings([row])
            for reading in readings:
                if not reading.stated or states.get(reading.input) != reading.value:
                    yield reading, channels[era].get(reading.input)
                states[reading.input] = reading.value
            if not readings and row.type == RecordType.DIGITAL:
                yield (
                    Reading(row.time, f"(channel {row.channel})", era.wiring.meaning(row).value),
                    row.channel,
                )


def _lines(station: Station, events: Iterable[_Event]) -> Iterator[Line]:
    zone = station.zone
    for (time, name, value, _stated), channel in events:
        at = clock.to_datetime(time, zone)
        yield Line(
            [f"{at:%d/%m/%Y}", f"{at:%H:%M:%S}.{time % 1000:03}", channel, name, _state(value)]
        )


def _state(value: Value) -> str | float:
    return value if isinstance(value, float) else _STATES[value]
