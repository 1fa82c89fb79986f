"""What exports call a station. Each of its loggers may have a name: `STN-E`, `STN-W`, `XKR_2`."""

import re
from collections import defaultdict
from collections.abc import Iterable

from imports.logs.event_log import EventLog, Logged
from stations.plan import name_key

_LOGGER_MARK = re.compile(
    r"(?P<station>.+?)[-_ /(]+"
    r"(?:[A-Z]|\d{1,2}|EAST|WEST|NORTH|SOUTH|CENTRAL|UP|DN|(?:DL|RTU|EI|RH|GOOMTY) ?-?\d{0,2})"
    r"(?:[-_ ]?(?:CABIN|END))?\)?",
    re.IGNORECASE,
)


def labels_in(log: EventLog) -> list[str]:
    """As the file spells them. A file without a station column has one, with an empty name."""
    return list({name_key(logged.station): logged.station for logged in log.logged}.values())


def without_logger_mark(label: str) -> str:
    marked = _LOGGER_MARK.fullmatch(label)
    return marked["station"] if marked else label


def is_called(label: str, code: str, name: str) -> bool:
    """Exports add a logger's mark to the code (`XKR_2`), or give both (`Kaveri Road (XKR)`)."""
    parts = (label, re.split(r"[-_ ]", label)[0], *re.findall(r"\((\w+)\)", label))
    bare = name_key(without_logger_mark(label))
    return name_key(name) in (name_key(label), bare) or name_key(code) in (
        bare,
        *map(name_key, parts),
    )


def labels_meant(log: EventLog, given: str) -> list[str]:
    """Those that a person means by `STN-E`, by `STN`, or by `EAST CABIN, WEST CABIN`."""
    wanted = {name_key(given), *map(name_key, given.split(","))} - {""}
    return [
        label
        for label in labels_in(log)
        if wanted & {name_key(label), name_key(without_logger_mark(label))}
    ]


def stations_in(log: EventLog) -> dict[str, list[str]]:
    """Each station's name and its loggers' labels, as far as the file alone tells."""
    logged: dict[str, list[Logged]] = defaultdict(list)
    for one in log.logged:
        logged[name_key(one.station)].append(one)
    groups: dict[str, list[str]] = defaultdict(list)
    for label in labels_in(log):
        groups[name_key(without_logger_mark(label))].append(label)
    stations = {}
    for labels in groups.values():
        together = (one for label in labels for one in logged[name_key(label)])
        if len(labels) > 1 and not have_the_same_inputs(together):
            stations[without_logger_mark(labels[0])] = labels
        else:
            stations |= {label: [label] for label in labels}
    return stations


def have_the_same_inputs(logged: Iterable[Logged]) -> bool:
    """Gates `LC-21` and `LC-22` name their relays alike. The two ends of one station do not."""
    loggers: dict[str, list[str]] = defaultdict(list)
    for one in logged:
        loggers[name_key(one.station)].append(name_key(one.name))
    largest, *others = sorted(loggers.values(), key=len, reverse=True)
    rest = [name for names in others for name in names]
    return len({*largest, *rest}) - len(largest) < len(rest) / 2
