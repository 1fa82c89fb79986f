"""The rules, run over one file by itself. No database."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from zoneinfo import ZoneInfo

from alarms.analysis import analyse as run_rules
from alarms.engine import Finding
from imports.drafting.from_log import plan_from_names
from imports.drafting.patterns import read_patterns
from imports.logs.capture import Capture, is_capture
from imports.logs.event_log import EventLog
from imports.logs.history import Implied
from imports.logs.loggers import labels_in, labels_meant, stations_in
from imports.logs.matching import left_out, listed, match_labels, match_station
from runtime import clock
from runtime.tables import LARGE, Table, TableError
from stations.naming import with_recognised_gear
from stations.plan import DEFAULT_TIMEZONE, Plan
from stations.readings import Reading

_BATCH = 10_000
_MOST_STATIONS = 500


@dataclass(frozen=True)
class Options:
    """What a file does not say of itself."""

    label: str | None = None
    dates: str | None = None
    encoding: str | None = None
    captured: int | None = None
    names: Path | None = None
    """A table of the railway's own naming patterns."""
    timezone: str = DEFAULT_TIMEZONE
    """Used only where there is no station file."""


@dataclass(frozen=True)
class Analysis:
    station: str
    zone: ZoneInfo
    readings: int
    span: tuple[int, int] | None
    findings: list[Finding]
    notices: list[str]


def analyse(path: Path, plan: Plan | None, options: Options) -> Iterator[Analysis]:
    """Of the plan's station or, with no plan, of each station in the file. Raises `TableError`."""
    if is_capture(path):
        if plan is None:
            raise TableError(f"{path}: a capture has no names, so it needs a station file.")
        with closing(Capture(path, str(path), plan, options.captured or clock.now())) as capture:
            yield _judge(plan.code, plan, capture.readings(), capture.notices)
        return
    patterns = read_patterns(Table(options.names, str(options.names))) if options.names else []
    table = Table(path, str(path), limits=LARGE, encoding=options.encoding)
    zone = plan.zone if plan else ZoneInfo(options.timezone)
    with closing(EventLog(table, zone, options.dates)) as log:
        notices = log.notices + _how_dates_were_read(log)
        if plan:
            match = match_station(log, plan, options.label)
            notices += match.notices + left_out(log, [match])
            yield _judge(plan.code, match.plan, match.readings(), notices)
            return
        for station, labels in _chosen(log, options.label).items():
            told, more = plan_from_names(log, labels, patterns)
            match = match_labels(log, told, labels)
            if len(labels) > 1:
                more.append(f"{listed(labels)} were taken as the loggers of one station.")
            yield _judge(station, told, match.readings(), notices + more + match.notices)
            notices = []


def _how_dates_were_read(log: EventLog) -> list[str]:
    if not (doubt := log.date_doubt):
        return []
    return [f"{doubt.notice} If that is wrong, add --dates month-first."]


def _chosen(log: EventLog, wanted: str | None) -> dict[str, list[str]]:
    labels = labels_in(log)
    chosen = stations_in(log)
    if wanted and any(labels):
        if not (meant := labels_meant(log, wanted)):
            raise TableError(f"{log.name}: no row is of {wanted}; the file has {listed(labels)}.")
        chosen = {meant[0] if len(meant) == 1 else wanted: meant}
    if len(chosen) > _MOST_STATIONS:
        raise TableError(f"{log.name}: over the limit of {_MOST_STATIONS} stations.")
    return chosen


def _judge(station: str, plan: Plan, readings: Iterable[Reading], notices: list[str]) -> Analysis:
    count, span = 0, None

    def batches() -> Iterator[list[Reading]]:
        nonlocal count, span
        stream = iter(readings)
        while batch := list(islice(stream, _BATCH)):
            if times := [reading.time for reading in batch if type(reading) is not Implied]:
                count, span = count + len(times), (span[0] if span else times[0], times[-1])
            yield batch

    findings = run_rules(with_recognised_gear(plan), chain.from_iterable(batches()))
    return Analysis(station, plan.zone, count, span, findings, notices)
