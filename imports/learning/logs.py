"""Learning from event logs, and auditing a station file against them. No database."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from heapq import merge
from operator import attrgetter
from zoneinfo import ZoneInfo

from imports.analysis import Options
from imports.drafting.document import Document
from imports.learning.audit import Audit, audit
from imports.learning.evidence import Fact
from imports.learning.history import History
from imports.learning.station import Learnt, learn
from imports.logs.event_log import EventLog
from imports.logs.history import LoggedHistory
from imports.logs.loggers import labels_in, labels_meant, stations_in
from imports.logs.matching import input_names, listed, match_station
from runtime.tables import Table, TableError
from stations.naming import NamePattern
from stations.plan import Plan, Supply, name_key
from stations.readings import Reading
from stations.station_file import StationFileError, parse_plan
from stations.station_file.fields import MAX_NAME

MOST_LOGS = 400


def learn_from_logs(
    tables: Sequence[Table], options: Options, head: Document, patterns: Sequence[NamePattern] = ()
) -> Learnt:
    """They are of one station, in any order. `head` overrides the code and name found in them."""
    with ExitStack() as stack:
        logs = _open(stack, tables, ZoneInfo(options.timezone), options)
        chosen = [_station_in(log, options.label) for log in logs]
        names = {name_key(name): name for name, _ in chosen if name}
        if len(names) > 1:
            raise TableError(f"The logs are of different stations: {listed(names.values())}.")
        spellings: dict[str, str] = {}
        streams = [_readings(log, at, spellings) for log, (_, at) in zip(logs, chosen, strict=True)]
        history = _history(streams)
        told = _notices(logs)
    name = next(iter(names.values()), "Station")
    code = re.sub(r"[^A-Z0-9_-]", "", name.upper())[:16] or "STATION"
    try:
        learnt = learn(
            history, {"code": code, "name": name, "timezone": options.timezone, **head}, patterns
        )
        parse_plan(learnt.station_file)
    except StationFileError as error:
        raise TableError(f"{tables[0].name}: {error.problems[0].message}.") from None
    return replace(learnt, notices=learnt.notices + told)


def audit_against_logs(plan: Plan, tables: Sequence[Table], options: Options) -> Audit:
    with ExitStack() as stack:
        logs = _open(stack, tables, plan.zone, options)
        matches = [match_station(log, plan, options.label) for log in logs]
        history = _history(match.readings() for match in matches)
        strangers = {
            name_key(name): name
            for match in matches
            for index, name in input_names(match.log, match.labels).items()
            if index not in match.inputs
        }
        told = _notices(logs)
    found = audit(matches[0].plan, history)
    extra = [
        Fact("input", name, "is in the log and not in the file") for name in strangers.values()
    ]
    return Audit(found.disagreements + extra, found.unseen, found.notices + told)


def _open(
    stack: ExitStack, tables: Sequence[Table], zone: ZoneInfo, options: Options
) -> list[EventLog]:
    if len(tables) > MOST_LOGS:
        raise TableError(f"Over the limit of {MOST_LOGS} logs.")
    return [stack.enter_context(closing(EventLog(each, zone, options.dates))) for each in tables]


def _history(streams: Iterable[Iterable[Reading]]) -> History:
    return History(merge(*streams, key=attrgetter("time")))


def _notices(logs: list[EventLog]) -> list[str]:
    return [f"{log.name}: {notice}" for log in logs for notice in log.notices]


def _station_in(log: EventLog, wanted: str | None) -> tuple[str, list[str]]:
    """Its name, and the labels of its loggers."""
    stations = stations_in(log)
    if wanted and any(labels_in(log)):
        stations = {wanted: meant} if (meant := labels_meant(log, wanted)) else {}
    if len(stations) != 1:
        has = listed(each or "rows without a station" for each in labels_in(log))
        raise TableError(f"{log.name} has rows of {has}. Give the name of the one to learn.")
    return next(iter(stations.items()))


def _numbers_among_words(log: EventLog) -> list[int]:
    """Where relays are UP and DN, an input that is only ever 0.0 is a dead supply."""
    numeric: dict[int, bool] = {}
    for _, index, value in log.rows():
        numeric.setdefault(index, type(value) is float)
        if len(numeric) == len(log.logged):
            break
    numbers = [index for index, is_number in numeric.items() if is_number]
    unchanging = [index for index in numbers if log.logged[index].rows < 3]
    return unchanging if len(numbers) * 4 < len(numeric) else []


def _readings(log: EventLog, labels: list[str], spellings: dict[str, str]) -> Iterator[Reading]:
    """Each input goes by the first spelling of its name in any of the logs."""
    names = {
        index: spellings.setdefault(name_key(name), name)
        for index, name in input_names(log, labels).items()
        if 0 < len(name_key(name)) <= len(name) <= MAX_NAME
    }
    analog = {name for index, name in names.items() if not log.logged[index].is_relay}
    analog.update(names[index] for index in _numbers_among_words(log) if index in names)
    readable = {
        at: name for at, name in names.items() if "unreadable" not in log.logged[at].examples
    }
    supplies = {
        name: Supply(name=name, nominal=0, current="", min=0, max=0, full_scale=0)
        for name in analog
    }
    return LoggedHistory(log, Plan(code="", name="", supplies=supplies), readable).readings()
