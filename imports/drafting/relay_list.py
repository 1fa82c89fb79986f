"""A relay list in a spreadsheet, to a station file."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from imports.drafting.document import Document, write_document
from imports.drafting.gear_sections import gear_sections
from imports.drafting.supplies import looks_like_supply, recognise_supply
from runtime.tables import Column, Row, Sheet, Table, TableError, clean, fold, quote
from stations import plan
from stations.naming import GEAR, NamePattern, Part, group_by_gear, recognise
from stations.plan import name_key
from stations.station_file.fields import MAX_NAME

MAX_INPUTS = 16_384
DIGITAL_CHANNELS, ANALOG_CHANNELS = 4096, 96

_COLUMNS = (
    Column(
        "channel", "channel no", "channel number", "ch no", "ch", "input no", "input number",
        "bit no", "bit", "port", "port no", "no", "sl no", "s no", "sr no",
    ),
    Column(
        "name", "relay name", "input name", "signal name", "field function", "relay", "function",
        "input",
    ),
    Column("type", "input type", "digital/analog", "kind", required=False),
    Column("logger", "logger id", "data logger", "dl id", required=False),
    Column("gear", required=False),
    Column("role", required=False),
    Column("inverted", "back contact", required=False),
)  # fmt: skip
_CHANNEL = re.compile(r"(\d{1,6})(?:[.,]0+)?")
_SPARE = re.compile(r"(spare|unused|notused|nc|nil|blank|free)?\d*")
_NOMINAL = re.compile(r"([1-9]\d{0,2}) ?V? ?(AC|DC)", re.IGNORECASE)
_ROLES = {
    name_key(spelling): (kind.NOUN, role)
    for kind in reversed(GEAR)
    for role in kind.ROLES
    for spelling in (role, kind.NOUN + role)
}


class Wire(NamedTuple):
    logger: int | None
    channel: int
    name: str
    analog: bool
    part: Part | None


def read_relay_list(table: Table, patterns: Sequence[NamePattern] = ()) -> list[Wire]:
    """Every named channel, with the part that the sheet or else its name gives it."""
    wires: list[Wire] = []
    taken: dict[object, int] = {}
    spare = 0
    for row in table.rows(_COLUMNS, unheaded=_two_bare_columns):
        if not row["name"] and not _CHANNEL.fullmatch(row["channel"]):
            table.notices.append(f"Row {row.number} names no input: {quote(row['channel'])}.")
        elif _SPARE.fullmatch(fold(row["name"])) and not row["name"].isdigit():
            spare += 1
        else:
            wire = _wire(row)
            numbered_anew = (wire.logger, False, wire.channel) in taken and not row["type"]
            if numbered_anew and _may_be_supply(wire):
                wire = wire._replace(analog=True)
            wires.append(wire)
            _claim(taken, name_key(wire.name), row, f"the name {quote(wire.name)}")
            _claim(taken, (wire.logger, wire.analog, wire.channel), row, f"channel {wire.channel}")
        if len(wires) > MAX_INPUTS or len(table.notices) > MAX_INPUTS:
            raise row.error(f"over the limit of {MAX_INPUTS:,} inputs.")
    if not wires:
        raise TableError(f"{table.name}: there are no inputs under the headings.")
    if spare:
        table.notices.append(f"Spare channels left out: {spare}.")
    told = recognise((wire.name for wire in wires if not wire.analog), patterns)
    return [
        wire._replace(part=recognise_supply(wire.name) if wire.analog else told.get(wire.name))
        if wire.part is None
        else wire
        for wire in wires
    ]


def part_for(name: str, gear: str, role: str, *, inverted: bool) -> Part:
    """The part that a user gives an input. Raises ValueError with a message for that user."""
    if nominal := _NOMINAL.fullmatch(role):
        return Part("supply", name, f"{nominal[1]} {nominal[2].upper()}")
    if kind := next((kind for kind in plan.CONTACT_KINDS if fold(kind) == fold(role)), None):
        return Part("contact", gear or name, kind, inverted)
    noun, own = _ROLES.get(name_key(role), (None, role))
    if noun is None:
        raise ValueError(
            f"{quote(role)} is not a role like TPR, a contact like fuse, or a voltage like 110 AC."
        )
    if not name_key(gear):
        raise ValueError(
            f"{name} has a role, so it needs the name of its {noun.replace('_', ' ')}."
        )
    return Part(noun, gear, own, inverted)


def role_of(part: Part) -> str:
    """As `part_for` reads it back: `signal TSR`, since a `TSR` alone is a track's."""
    noun, _ = _ROLES.get(part.role, (part.noun, ""))
    return part.role if noun == part.noun else f"{part.noun.replace('_', ' ')} {part.role}"


def parts_in_use(wires: Iterable[Wire]) -> dict[str, Part]:
    """Without repeaters of a relay that is wired itself, and routes of no known signal."""
    spellings: dict[tuple[str, str], str] = {}
    parts = {
        name: part._replace(gear=spellings.setdefault((part.noun, name_key(part.gear)), part.gear))
        for _, _, name, _, part in wires
        if part
    }
    every = (relays for gear in group_by_gear(parts).values() for relays in gear.values())
    used = {relay.input for relays in every for relay in relays.values()}
    return {name: part for name, part in parts.items() if name in used}


def station_text(head: Document, wires: Sequence[Wire], *, network: str, logger: int) -> str:
    """`logger` is the id for rows that give none. A supply is wired only with its voltage."""
    parts = parts_in_use(wires)
    loggers: dict[int, Document] = {}
    for wire in sorted(wires, key=lambda wire: (not wire.analog, wire.channel)):
        if wire.name in parts or not wire.analog:
            number = wire.logger or logger
            entry = loggers.setdefault(number, {"id": number, "network": network})
            entry.setdefault("analog" if wire.analog else "digital", {})[wire.channel] = wire.name
    return write_document(
        {"format": 1, **head, **gear_sections(parts), "loggers": [*loggers.values()]}
    )


def as_sheet(wires: Iterable[Wire]) -> Sheet:
    """With each input's part, to be corrected in a spreadsheet and brought back."""
    rows = [
        (
            *(logger, channel, name, "analog" if analog else "digital"),
            *((part.gear, role_of(part), "yes" * part.inverted) if part else ("", "", "")),
        )
        for logger, channel, name, analog, part in wires
    ]
    return Sheet("Relays", ("Logger", "Channel", "Name", "Type", "Gear", "Role", "Inverted"), rows)


def _two_bare_columns(cells: list[str]) -> dict[str, int] | None:
    filled = [at for at, cell in enumerate(cells) if clean(cell)]
    if len(filled) == 2 and _CHANNEL.fullmatch(clean(cells[filled[0]])):
        return {"channel": filled[0], "name": filled[1]}
    return None


def _wire(row: Row) -> Wire:
    name = row["name"]
    if len(name) > MAX_NAME:
        raise row.error(f"a name may have at most {MAX_NAME} characters.")
    part = None
    if row["role"]:
        inverted = fold(row["inverted"]) in ("yes", "y", "true", "1")
        try:
            part = part_for(name, row["gear"], row["role"], inverted=inverted)
        except ValueError as error:
            raise row.error(str(error)) from None
    said = fold(row["type"])
    if part:
        analog = part.noun == "supply"
    elif said.startswith("analog") or said in ("a", "ai") or "analog" in row.sheet.lower():
        analog = said != "digital"
    else:
        analog = (
            said not in ("digital", "d", "di") and looks_like_supply(name) and not recognise([name])
        )
    logger = _number(row, "logger", 254) if row["logger"] else None
    channel = _number(
        row, "channel", ANALOG_CHANNELS if analog and (part or said) else DIGITAL_CHANNELS
    )
    return Wire(logger, channel, name, analog and channel <= ANALOG_CHANNELS, part)


def _may_be_supply(wire: Wire) -> bool:
    unexplained = wire.part is None and not recognise([wire.name])
    return unexplained and wire.channel <= ANALOG_CHANNELS and bool(recognise_supply(wire.name))


def _number(row: Row, key: str, most: int) -> int:
    match = _CHANNEL.fullmatch(row[key])
    if not match or not 1 <= int(match[1]) <= most:
        raise row.error(f"the {key} must be a number from 1 to {most}, not {quote(row[key])}.")
    return int(match[1])


def _claim(taken: dict[object, int], key: object, row: Row, what: str) -> None:
    if key in taken:
        hint = " If one is a voltage, add a Type column that says analog." * isinstance(key, tuple)
        raise row.error(f"{what} is on row {taken[key]} too.{hint}")
    taken[key] = row.number
