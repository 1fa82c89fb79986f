"""A station known only by the names in its log."""

from imports.drafting.document import write_document
from imports.drafting.gear_sections import gear_sections
from imports.drafting.supplies import recognise_supply
from imports.logs.event_log import EventLog
from imports.logs.matching import listed
from runtime import clock
from runtime.tables import TableError
from stations.naming import Part, recognise
from stations.plan import Plan, name_key
from stations.readings import Value
from stations.station_file import StationFileError, parse_plan
from stations.station_file.fields import MAX_NAME


def plan_from_names(log: EventLog, label: str) -> tuple[Plan, list[str]]:
    """The plan of the station that the log calls `label`, and what the user should know of it."""
    logged = {
        one.index: one
        for one in log.logged
        if name_key(one.station) == name_key(label) and len(one.name) <= MAX_NAME
    }
    usual = _usual_states(log, set(logged))
    relays = {one.name: usual[at] for at, one in logged.items() if one.examples.keys() <= {"word"}}
    parts: dict[str, Part] = {
        name: part._replace(inverted=bool(relays[name])) if part.noun == "contact" else part
        for name, part in recognise(relays).items()
    }
    for at, one in logged.items():
        if one.examples.keys() == {"number"} and (part := recognise_supply(one.name, usual[at])):
            parts[one.name] = part
    head = {"format": 1, "code": "STATION", "name": "Station", "timezone": log.zone.key}
    try:
        plan = parse_plan(write_document({**head, **gear_sections(parts), "inputs": list(relays)}))
    except StationFileError as error:
        raise TableError(f"{log.name}: {error.problems[0].message}.") from None
    notices = ["With no station file, only the rules that need no layout of the yard were run."]
    if strange := [name for name in relays if name not in parts]:
        notices.append(f"Names that were not recognised: {listed(strange, most=5000)}.")
    return plan, notices


def _usual_states(log: EventLog, indexes: set[int]) -> dict[int, Value]:
    """No name says which state of a contact is the alarm, so the log must.

    A state given as the log opens is taken to be at rest; a later first row, to be leaving it.
    """
    usual: dict[int, Value] = {}
    opens = None
    for time, index, value in log.rows():
        if index in indexes and index not in usual:
            opens = opens or time
            leaving = isinstance(value, bool) and time > opens + clock.SECOND
            usual[index] = not value if leaving else value
            if len(usual) == len(indexes):
                break
    return usual
