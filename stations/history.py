"""A station's past, read with the version of its file that held at the time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q

from runtime import statements
from runtime.kept import kept, key_of
from stations import rows as event_rows
from stations.meaning import Channels, Meaning, Wiring
from stations.models import NamedInput, Source, Station, StationVersion
from stations.naming import with_recognised_gear
from stations.plan import Plan
from stations.readings import Reading
from stations.rows import Row
from stations.station_file import parse_plan

_histories: dict[int, tuple[int, "History"]] = {}


@dataclass(frozen=True, eq=False)
class Era:
    """The time during which one version held."""

    station_id: int
    version: int
    holds_from: int
    _named: dict[int, dict[int, str]]

    @cached_property
    def plan(self) -> Plan:
        """The version's plan, with the inputs of the station's other sources added."""
        return kept(self.key, self._make_plan)

    @cached_property
    def key(self) -> str:
        """Stands for all that the plan is made from."""
        return key_of("plan", self._text(), self._names())

    @cached_property
    def wiring(self) -> Wiring:
        plan = self.plan
        sources = {
            source: Channels({n: plan.find_input(x) or x for n, x in names.items()}, named=True)
            for source, names in self._named.items()
        }
        loggers = {(logger.network, str(logger.id)): logger for logger in plan.loggers}
        wanted = Q(pk=None)
        for network, address in loggers:
            wanted |= Q(network=network, address=address)
        for source in Source.objects.filter(wanted, protocol="s99"):
            sources[source.pk] = Channels.of_logger(loggers[source.network, source.address], plan)
        return Wiring(sources)

    def _make_plan(self) -> Plan:
        text = self._text()
        # Equipment brings new inputs often, and reading the file is what takes the time.
        written = kept(key_of("file", text), lambda: parse_plan(text))
        return with_recognised_gear(written.with_inputs(self._names()))

    def _text(self) -> str:
        where = "station_id = %s AND number = %s"
        return statements.select(StationVersion, where, self.station_id, self.version)[0].text

    def _names(self) -> list[str]:
        return [name for channels in self._named.values() for name in channels.values()]


@dataclass(frozen=True)
class History:
    eras: list[Era]
    """Oldest first. The first holds from the beginning of time."""

    def era_at(self, time: int) -> Era:
        return self.eras[max(0, bisect_right(self.eras, time, key=lambda e: e.holds_from) - 1)]

    def plan_at(self, time: int) -> Plan:
        return self.era_at(time).plan

    def meaning(self, row: Row) -> Meaning:
        return self.era_at(row.time).wiring.meaning(row)

    def readings(self, rows: Sequence[Row]) -> list[Reading]:
        """What rows in time order say about the inputs."""
        found: list[Reading] = []
        for era in reversed(self.eras):
            start = bisect_left(rows, era.holds_from, key=lambda row: row.time)
            if start < len(rows):
                found, rows = era.wiring.readings(rows[start:]) + found, rows[:start]
        return found


def history_of(station: Station) -> History:
    edition, history = _histories.get(station.pk, (None, None))
    if history is None or edition != station.edition:
        history = _read_history(station)
        _histories[station.pk] = station.edition, history
    return history


def forget_history(station_id: int) -> None:
    """Free the memory. It is read again if it is needed."""
    _histories.pop(station_id, None)


def readings_between(station: Station, first: int, last: int) -> Iterator[Reading]:
    """Everything said from `first` to `last` inclusive, in order and in bounded memory."""
    history = history_of(station)
    for rows in event_rows.in_batches(station.pk, first, last):
        yield from history.readings(rows)


def _read_history(station: Station) -> History:
    named: dict[int, dict[int, str]] = defaultdict(dict)
    inputs = NamedInput.objects.filter(source__station=station).order_by("pk")
    for source, channel, name in inputs.values_list("source", "channel", "name"):
        named[source][channel] = name
    eras: list[Era] = []
    for number, holds_from in station.versions.values_list("number", "holds_from"):
        # A correction that reaches back replaces the versions that it reaches past.
        eras = [era for era in eras if era.holds_from < holds_from]
        eras.append(Era(station.pk, number, holds_from, named))
    return History(eras)
