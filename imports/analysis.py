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
from imports.logs.capture import Capture, is_capture
from imports.logs.event_log import EventLog
from imports.logs.matching import left_out, listed, match_station, stations_in
from runtime import clock
from runtime.tables import LARGE, Table, TableError
from stations.naming import with_recognised_gear
from stations.plan import DEFAULT_TIMEZONE, Plan, name_key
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
    table = Table(path, str(path), limits=LARGE, encoding=options.encoding)
    zone = plan.zone if plan else ZoneInfo(options.timezone)
    with closing(EventLog(table, zone, options.dates)) as log:
        if plan:
            match = match_station(log, plan, options.label)
            notices = log.notices + match.notices + left_out(log, [match])
            yield _judge(plan.code, match.plan, match.readings(), notices)
            return
        notices = log.notices
        for label in _chosen(log, options.label):
            told, more = plan_from_names(log, label)
            match = match_station(log, told, label)
            yield _judge(label, told, match.readings(), notices + more + match.notices)
            notices = []


def _chosen(log: EventLog, wanted: str | None) -> list[str]:
    labels = stations_in(log)
    chosen = [one for one in labels if not wanted or name_key(one) in ("", name_key(wanted))]
    if not chosen:
        raise TableError(f"{log.name}: no row is of {wanted}; the file has {listed(labels)}.")
    if len(chosen) > _MOST_STATIONS:
        raise TableError(f"{log.name}: over the limit of {_MOST_STATIONS} stations.")
    return chosen


def _judge(station: str, plan: Plan, readings: Iterable[Reading], notices: list[str]) -> Analysis:
    count, span = 0, None

    def batches() -> Iterator[list[Reading]]:
        nonlocal count, span
        stream = iter(readings)
        while batch := list(islice(stream, _BATCH)):
            count, span = count + len(batch), (span[0] if span else batch[0].time, batch[-1].time)
            yield batch

    findings = run_rules(with_recognised_gear(plan), chain.from_iterable(batches()))
    return Analysis(station, plan.zone, count, span, findings, notices)
