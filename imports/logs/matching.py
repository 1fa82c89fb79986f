"""Which rows of a log belong to a station, and to which of its inputs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from imports.logs.continuity import Break
from imports.logs.event_log import EventLog, Logged
from imports.logs.history import LoggedHistory
from imports.logs.loggers import (
    have_the_same_inputs,
    is_called,
    labels_in,
    labels_meant,
    without_logger_mark,
)
from runtime import clock
from runtime.tables import TableError
from stations.plan import Plan, name_key
from stations.readings import Reading


@dataclass(frozen=True)
class Match:
    log: EventLog
    plan: Plan
    """The station's plan; if that lists no relays, with the log's names as its inputs."""
    inputs: dict[int, str]
    labels: list[str]
    """What the file calls the station."""
    notices: list[str]
    history: LoggedHistory

    @property
    def rows(self) -> int:
        return sum(self.log.logged[index].rows for index in self.inputs)

    def readings(self) -> Iterator[Reading]:
        """The rows, oldest first, among the `Implied` states that go with them."""
        return self.history.readings()


def match_station(log: EventLog, plan: Plan, label: str | None = None) -> Match:
    """`label` is what the file calls the station, if that is neither its code nor its name."""
    labels = labels_in(log)
    if label is not None and any(labels):
        ours = labels_meant(log, label)
    else:
        ours = [one for one in labels if is_called(one, plan.code, plan.name)]
    if len(labels) == len(ours) + 1 and "" in labels and "" not in ours:
        ours.append("")  # No other station is named, so the rows that name none are ours.
    if not ours:
        raise TableError(
            f"{log.name}: no row is of station {label or plan.code}; the file has "
            f"{listed(one or 'rows without a station' for one in labels)}. "
            "If one of these is the station, give that name."
        )
    return match_labels(log, plan, ours)


def match_labels(log: EventLog, plan: Plan, labels: list[str]) -> Match:
    names = input_names(log, labels)
    mine = [log.logged[index] for index in names]
    if set(plan.inputs) <= set(plan.supplies):
        plan = plan.with_inputs(names[one.index] for one in mine if one.is_relay)
    inputs = {
        one.index: name
        for one in mine
        if (name := plan.find_input(_with_logger(one)) or plan.find_input(one.name))
    }
    unknown = [logged for logged in mine if logged.index not in inputs]
    if not inputs:
        raise TableError(f"{log.name}: {plan.code} has none of these inputs: {_counted(unknown)}.")
    for index, name in inputs.items():
        _check_states(log.logged[index], analog=name in plan.supplies)
    history, notices = LoggedHistory(log, plan, inputs), []
    if unknown:
        notices.append(f"Not inputs of {plan.code}, so left out: {_counted(unknown, most=5000)}.")
    twice = [name for name, count in Counter(inputs.values()).items() if count > 1]
    loggers = [label for label in labels if without_logger_mark(label) != label]
    if twice and len(loggers) > 1 and not have_the_same_inputs(mine):
        notices.append(f"Named by two loggers, and taken as one input: {listed(twice)}.")
    if breaks := [_described(at, log) for at in history.breaks]:
        notices.append(f"The log is not continuous, so nothing is judged {listed(breaks)}.")
    return Match(log, plan, inputs, labels, notices, history)


def input_names(log: EventLog, labels: list[str]) -> dict[int, str]:
    """By index into `log.logged`. Two loggers may each have a `FUSE1` of their own."""
    keys = sorted(map(name_key, labels))
    mine = [one for one in log.logged if name_key(one.station) in keys]
    mine.sort(key=lambda one: name_key(one.station))
    if len(keys) == 1 or have_the_same_inputs(mine):
        return {one.index: one.name for one in mine}
    first = {name_key(one.name): one for one in reversed(mine)}
    return {
        one.index: one.name if first[name_key(one.name)] is one else _with_logger(one)
        for one in mine
    }


def left_out(log: EventLog, matches: Iterable[Match]) -> list[str]:
    """A notice of the file's stations that are in none of `matches`, if there are any."""
    taken = {label for match in matches for label in match.labels}
    others = [label or "(no station)" for label in labels_in(log) if label not in taken]
    return [f"Rows of other stations were left out: {listed(others, most=500)}."] if others else []


def listed(names: Iterable[str], most: int = 20) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if every[most:] else "")


def _with_logger(logged: Logged) -> str:
    return f"{logged.name} ({logged.station})"


def _described(at: Break, log: EventLog) -> str:
    after, resumes = (f"{clock.to_datetime(t, log.zone):%d %b %H:%M:%S}" for t in at[:2])
    return f"from {after} to {resumes} ({'rows are missing' if at.lost else 'a long silence'})"


def _counted(unknown: list[Logged], most: int = 20) -> str:
    return listed((f"{one.name} ({one.rows:,} row{'s' * (one.rows > 1)})" for one in unknown), most)


def _check_states(logged: Logged, *, analog: bool) -> None:
    wanted = (
        "a supply needs a number" if analog else "a relay is UP or DN (PICKUP or DROP, ON or OFF)"
    )
    for sort in ("unreadable", "word" if analog else "number"):
        if example := logged.examples.get(sort):
            raise TableError(f"{example}, but {wanted}.")
