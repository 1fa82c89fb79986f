"""A station known only by the names in its log."""

from collections.abc import Sequence

from imports.drafting.document import Document, write_document
from imports.drafting.gear_sections import gear_sections
from imports.drafting.supplies import recognise_supply
from imports.logs.event_log import EventLog
from imports.logs.history import LoggedHistory
from imports.logs.matching import input_names, listed
from runtime.tables import TableError
from stations.naming import NamePattern, Part, recognise
from stations.plan import Plan
from stations.readings import Value
from stations.station_file import StationFileError, parse_plan
from stations.station_file.fields import MAX_NAME


def plan_from_names(
    log: EventLog, labels: list[str], patterns: Sequence[NamePattern] = ()
) -> tuple[Plan, list[str]]:
    """The plan of the station whose loggers have these labels, and what to tell of it."""
    relays, parts = _parts(log, labels, patterns)
    head = {"format": 1, "code": "STATION", "name": "Station", "timezone": log.zone.key}
    try:
        plan = parse_plan(write_document({**head, **gear_sections(parts), "inputs": relays}))
    except StationFileError as error:
        raise TableError(f"{log.name}: {error.problems[0].message}.") from None
    notices = ["With no station file, only the rules that need no layout of the yard were run."]
    if strange := [name for name in relays if name not in parts]:
        notices.append(f"Names that were not recognised: {listed(strange, most=5000)}.")
    return plan, notices


def open_station_text(
    head: Document, log: EventLog, labels: list[str], patterns: Sequence[NamePattern]
) -> str:
    """A file that lists no inputs, so that its gear grows with the names in each later log.

    It holds only what names alone do not tell: contacts' resting states and supplies' voltages,
    and all the gear if the railway's own `patterns` were needed to find it.
    """
    relays, told = _parts(log, labels, patterns)
    if not any(pattern.stands_for(name) for pattern in patterns for name in relays):
        told = {name: part for name, part in told.items() if part.noun in ("contact", "supply")}
    return write_document({"format": 1, **head, "timezone": log.zone.key, **gear_sections(told)})


def _parts(
    log: EventLog, labels: list[str], patterns: Sequence[NamePattern]
) -> tuple[list[str], dict[str, Part]]:
    """The relays' names, and the part of each input that has one."""
    names = {at: name for at, name in input_names(log, labels).items() if len(name) <= MAX_NAME}
    relays = {at: name for at, name in names.items() if log.logged[at].is_relay}
    parts = recognise(relays.values(), patterns)
    if contacts := [name for name, part in parts.items() if part.noun == "contact"]:
        resting = _opening_states(log, relays)
        parts |= {name: parts[name]._replace(inverted=bool(resting[name])) for name in contacts}
    analog = {at for at in names if log.logged[at].examples.keys() == {"number"}}
    for _, at, volts in log.rows():
        if not analog:
            break
        if at in analog:
            analog.remove(at)
            if part := recognise_supply(names[at], volts):
                parts[names[at]] = part
    return list(dict.fromkeys(relays.values())), parts


def _opening_states(log: EventLog, relays: dict[int, str]) -> dict[str, Value]:
    """No name says which state of a contact is the alarm, so it is at rest as the log opens."""
    states: dict[str, Value] = {}
    wanted = len(set(relays.values()))
    for reading in LoggedHistory(log, Plan(code="", name=""), relays).readings():
        states.setdefault(reading.input, reading.value)
        if len(states) == wanted:
            break
    return states
