"""A route control table in a spreadsheet, read against a station's gear."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from runtime.tables import Column, Row, Table, TableError, fold, quote
from stations.plan import SIGNAL_KINDS, Plan, Route, name_key

MAX_ROUTES = 4096

_COLUMNS = (
    Column("signal", "signal no", "entry signal", "entry", "from signal", "from"),
    Column(
        "tracks", "track circuits", "controlling tracks", "controlled by tracks", "tracks clear"
    ),
    Column("route", "route name", "route no", "name", required=False),
    Column("exit", "exit signal", "next signal", "signal ahead", "to signal", required=False),
    Column("destination", "to", "leading to", "line", required=False),
    Column("points normal", "normal points", "normal", required=False),
    Column("points reverse", "reverse points", "reverse", required=False),
    Column("points", "points set", required=False),
    Column("gates", "gate", "lc gates", "lc gate", "lc", "level crossings", required=False),
    Column("speed", "speed kmph", "speed km/h", "kmph", required=False),
    Column("signal type", "signal kind", "type", "kind", required=False),
    Column("approach track", "rear track", "approach", "rear", required=False),
)
_NOTHING = ("", "nil", "none", "na")
_SET_POINT = re.compile(r"(.+?)[ :=(]*(N|R|normal|reverse)\)?", re.IGNORECASE)
_KINDS = {fold(kind): kind for kind in SIGNAL_KINDS} | {
    "advancestarter": "advanced_starter",
    "advstarter": "advanced_starter",
    "lss": "advanced_starter",
}


@dataclass(frozen=True)
class ControlTable:
    routes: list[Route]
    kinds: dict[str, str]
    """Of signals, where the table says."""
    rears: dict[str, str]
    added: dict[str, list[str]]
    """For each section of the station file, the gear that the table names and the station lacks."""


class _Gear:
    """One section's names, as the station spells them."""

    def __init__(self, names: Iterable[str], *, prefix: str = "", suffix: str = "") -> None:
        self._spellings = {name_key(name): name for name in names}
        self._affixes = prefix, suffix
        self.added: list[str] = []

    def find(self, name: str) -> str | None:
        """Tables say signal `1` for `S1`, and sometimes give a track by its relay."""
        key, (prefix, suffix) = name_key(name).removesuffix(".0"), self._affixes
        tries = (key, prefix + key + suffix, key.removeprefix(prefix), key.removesuffix("PR"))
        return next((self._spellings[one] for one in tries if one in self._spellings), None)

    def one(self, name: str) -> str:
        if found := self.find(name):
            return found
        self._spellings[name_key(name)] = name
        self.added.append(name)
        return name

    def several(self, cell: str) -> list[str]:
        return [self.one(name) for part in _parts(cell) for name in self._unspaced(part)]

    def _unspaced(self, part: str) -> list[str]:
        """`1T 2T` is two tracks and `UP MAIN` may be one."""
        words = part.split()
        return words if not self.find(part) and any(map(self.find, words)) else [part]


def read_control_table(table: Table, plan: Plan) -> ControlTable:
    gear = {
        "signals": _Gear(plan.signals, prefix="S"),
        "tracks": _Gear(plan.tracks, suffix="T"),
        "points": _Gear(plan.points, prefix="P"),
        "gates": _Gear(plan.gates, prefix="LC"),
        "routes": _Gear(plan.routes),
    }
    routes: dict[str, tuple[int, Route]] = {}
    kinds: dict[str, str] = {}
    rears: dict[str, str] = {}
    signal = ""
    for row in table.rows(_COLUMNS):
        if not row["tracks"]:
            table.notices.append(f"Row {row.number} has no tracks, so it is not a route.")
            continue
        # A signal with several routes is often written once, in a merged cell.
        signal = gear["signals"].one(row["signal"]) if row["signal"] else signal
        if not signal:
            raise row.error("the signal is missing.")
        route = _route(row, signal, gear)
        if route.name in routes:
            raise row.error(f"route {route.name} is on row {routes[route.name][0]} too.")
        routes[route.name] = row.number, route
        if len(routes) > MAX_ROUTES:
            raise row.error(f"over the limit of {MAX_ROUTES:,} routes.")
        if row["signal type"]:
            kinds[signal] = _kind(row)
        if approach := gear["tracks"].several(row["approach track"]):
            rears[signal] = approach[-1]
    if not routes:
        raise TableError(f"{table.name}: there are no routes under the headings.")
    added = {section: names.added for section, names in gear.items()}
    return ControlTable([route for _, route in routes.values()], kinds, rears, added)


def _route(row: Row, signal: str, gear: dict[str, _Gear]) -> Route:
    tracks = gear["tracks"].several(row["tracks"])
    if not tracks or len(set(tracks)) < len(tracks):
        raise row.error("a route's tracks must be given once each, in running order.")
    exit_ = None if fold(row["exit"]) in _NOTHING else gear["signals"].one(row["exit"])
    if exit_ is None and not row["destination"].isdigit():
        exit_ = gear["signals"].find(row["destination"])
    name = row["route"] or f"{signal}-{row['destination'] or exit_ or tracks[-1]}"
    return Route(
        name=gear["routes"].one(name),
        signal=signal,
        exit=exit_,
        tracks=tuple(tracks),
        points=_points(row, gear["points"]),
        gates=tuple(gear["gates"].several(row["gates"])),
        speed_kmph=_speed(row),
    )


def _points(row: Row, points: _Gear) -> dict[str, str]:
    settings = [
        (name, position)
        for position in ("normal", "reverse")
        for name in points.several(row[f"points {position}"])
    ]
    for part in _parts(re.sub(r"(?<=\d[NR]) (?=\w)", ",", row["points"])):
        if not (match := _SET_POINT.fullmatch(part)):
            raise row.error(f"point {quote(part)} needs its position, like 101N or 101R.")
        settings.append((points.one(match[1]), "normal" if match[2][0] in "Nn" else "reverse"))
    lie = dict(settings)
    if both := next((name for name, position in settings if lie[name] != position), None):
        raise row.error(f"point {both} is both normal and reverse.")
    return lie


def _parts(cell: str) -> list[str]:
    parts = (part.strip() for part in re.split(r"[,;&+]| and ", cell))
    return [part for part in parts if fold(part) not in _NOTHING]


def _speed(row: Row) -> float | None:
    if fold(row["speed"]) in _NOTHING:
        return None
    match = re.fullmatch(r"(\d{1,3}(?:[.,]\d\d?)?) ?(kmph|km/h)?", row["speed"], re.IGNORECASE)
    if not match or not 1 <= (speed := float(match[1].replace(",", "."))) <= 500:
        raise row.error(f"the speed must be from 1 to 500 km/h, not {quote(row['speed'])}.")
    return speed


def _kind(row: Row) -> str:
    if kind := _KINDS.get(fold(row["signal type"]).removesuffix("signal")):
        return kind
    known = ", ".join(kind.replace("_", " ") for kind in SIGNAL_KINDS)
    raise row.error(f"the signal type must be one of {known}, not {quote(row['signal type'])}.")
