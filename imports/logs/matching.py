"""Which rows of a log belong to a station, and to which of its inputs."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from imports.logs.event_log import EventLog, Logged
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

    @property
    def rows(self) -> int:
        return sum(self.log.logged[index].rows for index in self.inputs)

    def readings(self) -> Iterator[Reading]:
        inputs, supplies = self.inputs, self.plan.supplies
        seen: set[str] = set()
        for time, index, value in self.log.rows():
            if (name := inputs.get(index)) is None:
                continue
            if type(value) is float and name not in supplies:
                value = bool(value)
            yield Reading(time, name, value, name not in seen)
            seen.add(name)


def stations_in(log: EventLog) -> list[str]:
    """As the file spells them. A file without a station column has one, with an empty name."""
    return list({name_key(logged.station): logged.station for logged in log.logged}.values())


def is_called(label: str, code: str, name: str) -> bool:
    """Exports add a logger's mark to the code (`XKR_2`), or give both (`Kaveri Road (XKR)`)."""
    parts = (label, re.split(r"[-_ ]", label)[0], *re.findall(r"\((\w+)\)", label))
    return name_key(label) == name_key(name) or name_key(code) in map(name_key, parts)


def match_station(log: EventLog, plan: Plan, label: str | None = None) -> Match:
    """`label` is what the file calls the station, if that is neither its code nor its name."""
    labels = stations_in(log)
    if label is not None and any(labels):
        ours = [one for one in labels if name_key(one) == name_key(label)]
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
    keys = set(map(name_key, ours))
    mine = [logged for logged in log.logged if name_key(logged.station) in keys]
    if set(plan.inputs) <= set(plan.supplies):
        plan = plan.with_inputs(one.name for one in mine if one.examples.keys() <= {"word"})
    inputs = {one.index: name for one in mine if (name := plan.find_input(one.name))}
    unknown = [logged for logged in mine if logged.index not in inputs]
    if not inputs:
        raise TableError(f"{log.name}: {plan.code} has none of these inputs: {_counted(unknown)}.")
    for index, name in inputs.items():
        _check_states(log.logged[index], analog=name in plan.supplies)
    notices = []
    if unknown:
        notices.append(f"Not inputs of {plan.code}, so left out: {_counted(unknown, most=5000)}.")
    return Match(log, plan, inputs, ours, notices)


def left_out(log: EventLog, matches: Iterable[Match]) -> list[str]:
    """A notice of the file's stations that are in none of `matches`, if there are any."""
    taken = {label for match in matches for label in match.labels}
    others = [label or "(no station)" for label in stations_in(log) if label not in taken]
    return [f"Rows of other stations were left out: {listed(others, most=500)}."] if others else []


def listed(names: Iterable[str], most: int = 20) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if every[most:] else "")


def _counted(unknown: list[Logged], most: int = 20) -> str:
    return listed((f"{one.name} ({one.rows:,} row{'s' * (one.rows > 1)})" for one in unknown), most)


def _check_states(logged: Logged, *, analog: bool) -> None:
    wanted = (
        "a supply needs a number" if analog else "a relay is UP or DN (PICKUP or DROP, ON or OFF)"
    )
    for sort in ("unreadable", "word" if analog else "number"):
        if example := logged.examples.get(sort):
            raise TableError(f"{example}, but {wanted}.")
