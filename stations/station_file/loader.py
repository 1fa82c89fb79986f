"""From a file's bytes to a checked `Plan`."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from runtime.tables.text import decode
from stations.plan import DEFAULT_TIMEZONE, Plan
from stations.station_file.fields import Field, Names, Remarks
from stations.station_file.gear import GearReader, both_ways, declared, read_all
from stations.station_file.problems import Problem, StationFileError
from stations.station_file.tree import read_tree
from stations.station_file.wiring import Wiring, read_supply

MAX_BYTES = 2 * 1024 * 1024
_GEAR_SECTIONS = (
    "tracks", "points", "signals", "routes", "gates", "crank_handles", "blocks", "supplies",
    "contacts", "slots", "sub_routes",
)  # fmt: skip
_OTHER_KEYS = (
    "format", "code", "name", "timezone", "division", "section", "km", "loggers", "inputs",
    "marks", "rules", "drawing",
)  # fmt: skip

Check = Callable[[Plan], Iterable[tuple[tuple[str | int, ...], str]]]
"""Yields (path of keys in the file, message) for each fault in a section that it looks after."""
_checks: list[Check] = []


def register_check(check: Check) -> Check:
    """Have every new station file pass `check` too."""
    if check not in _checks:
        _checks.append(check)
    return check


@dataclass(frozen=True)
class StationFile:
    text: str
    plan: Plan
    warnings: list[Problem]

    @classmethod
    def parse(cls, content: str | bytes, filename: str = "") -> "StationFile":
        """Read and check a file that a user brings, or raise `StationFileError`."""
        try:
            if len(content) > MAX_BYTES:
                raise StationFileError([Problem(1, f"larger than {MAX_BYTES // 2**20} MB")])
            text, notices = (content, []) if isinstance(content, str) else _decode(content)
            file = _parse(text, _checks)
            return cls(file.text, file.plan, notices + file.warnings)
        except StationFileError as error:
            raise StationFileError(error.problems, filename) from None


def read_station_file(path: str | Path) -> StationFile:
    with Path(path).open("rb") as file:
        return StationFile.parse(file.read(MAX_BYTES + 1), str(path))


def read_plan(path: str | Path) -> Plan:
    return read_station_file(path).plan


def parse_plan(text: str) -> Plan:
    """Without the registered checks, so that a stored version opens whatever they later demand."""
    return _parse(text, ()).plan


def plain_data(text: str) -> dict[str, Any]:
    """A sound station file as ordinary data, to change and write out again."""
    return {key.lower(): value for key, value in read_tree(text, []).plain().items()}


def _decode(content: bytes) -> tuple[str, list[Problem]]:
    stream, guess = decode(BytesIO(content))
    text = stream.read()
    if not guess:
        return text, []
    line = next(n for n, words in enumerate(text.splitlines(), 1) if not words.isascii())
    return text, [
        Problem(line, f"not UTF-8, so read as {guess}; if that is wrong, save it as UTF-8")
    ]


def _parse(text: str, checks: Iterable[Check]) -> StationFile:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    text = unicodedata.normalize("NFC", text)
    remarks = Remarks()
    root = read_tree(text, remarks.errors)
    if not isinstance(root.value, dict):
        expected = "not a station file, which begins with `format: 1`, `code:` and `name:`"
        raise StationFileError([Problem(root.line, expected)])
    plan = _plan(Field(root, "", remarks).record(*_OTHER_KEYS, *_GEAR_SECTIONS))
    if not remarks.errors:
        for check in checks:
            remarks.errors += (
                Problem(root.line_of(path), f"{'.'.join(map(str, path))}: {message}")
                for path, message in check(plan)
            )
    if remarks.errors:
        raise StationFileError(remarks.errors)
    return StationFile(text, plan, remarks.warnings)


def _plan(keys: dict[str, Field]) -> Plan:
    keys["format"].required().choice(["1"], "1, the only format so far")
    sections = {section: declared(keys[section]) for section in _GEAR_SECTIONS}
    wiring = Wiring(Names("supply", sections["supplies"]))
    loggers, other_inputs = wiring.loggers(keys["loggers"]), wiring.other_inputs(keys["inputs"])
    reader = GearReader(sections, wiring.digital)
    return Plan(
        code=_code(keys["code"]),
        name=keys["name"].required().text(100) or "",
        timezone=_timezone(keys["timezone"]),
        division=keys["division"].text() or "",
        section=keys["section"].text() or "",
        km=keys["km"].number(-20_000, 20_000),
        tracks=both_ways(read_all(sections["tracks"], reader.track)),
        points=read_all(sections["points"], reader.point),
        signals=read_all(sections["signals"], reader.signal),
        routes=read_all(sections["routes"], reader.route),
        gates=read_all(sections["gates"], reader.gate),
        crank_handles=read_all(sections["crank_handles"], reader.crank_handle),
        blocks=read_all(sections["blocks"], reader.block),
        supplies=read_all(sections["supplies"], read_supply),
        contacts=read_all(sections["contacts"], reader.contact),
        slots=read_all(sections["slots"], reader.slot),
        sub_routes=read_all(sections["sub_routes"], reader.sub_route),
        loggers=loggers,
        other_inputs=other_inputs,
        marks=reader.marks(keys["marks"]),
        rules=_raw(keys["rules"]),
        drawing=_raw(keys["drawing"]),
    )


def _code(field: Field) -> str:
    code = field.required().text() or ""
    if code and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,15}", code):
        field.refuse(f"must be up to 16 letters, digits, _ or -, not {code!r}")
    return code.upper()


def _timezone(field: Field) -> str:
    name = field.text() or DEFAULT_TIMEZONE
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        field.refuse(f"{name!r} is not a time zone such as {DEFAULT_TIMEZONE}")
    return name


def _raw(section: Field) -> dict[str, Any]:
    return {key: field.node.plain() for key, field in section.entries().items()}
