"""A selection or control table in a spreadsheet, read against a station's gear."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from imports.drafting.headings import usable_sheets
from imports.drafting.table_cells import (
    NOTHING,
    Names,
    OddCellError,
    settings,
    split_overlap,
    without_notes,
)
from runtime.tables import Row, Table, TableError, fold, quote
from stations.naming import signal_kind
from stations.plan import SIGNAL_KINDS, Overlap, Plan, Route, name_key

MAX_ROUTES = 4096
_MOST_REMARKS = 50
_KINDS = {fold(kind): kind for kind in SIGNAL_KINDS} | {
    "advancestarter": "advanced_starter",
    "advstarter": "advanced_starter",
    "lss": "advanced_starter",
    "mainhome": "home",
    "routinghome": "home",
    "loopstarter": "starter",
    "mainstarter": "starter",
}


@dataclass
class ControlTable:
    routes: list[Route] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)
    """Of signals, where the table says."""
    approaches: dict[str, list[str]] = field(default_factory=dict)
    destinations: dict[str, str] = field(default_factory=dict)
    """By route, as the table words them."""
    unset_overlap_points: dict[str, list[str]] = field(default_factory=dict)
    """By route, those whose position the table does not give."""


def read_control_table(table: Table, plan: Plan, meanings: Mapping[str, str]) -> ControlTable:
    """A row that cannot be read is left out, with a notice. `meanings` are of unusual headings."""
    reader, odd = _Reader(plan), list[TableError]()
    for sheet in usable_sheets(table, meanings):
        for row in sheet.rows():
            try:
                reader.read(row)
            except OddCellError as error:
                odd.append(row.error(str(error)))
            if len(reader.paths) > MAX_ROUTES:
                raise row.error(f"over the limit of {MAX_ROUTES:,} routes.")
    if not reader.paths:
        raise (
            odd[0] if odd else TableError(f"{table.name}: there are no routes under the headings.")
        )
    table.notices += [f"Left out: {error}" for error in odd[:_MOST_REMARKS]]
    if odd[_MOST_REMARKS:]:
        table.notices.append(f"Left out: {len(odd) - _MOST_REMARKS:,} more rows.")
    return reader.finished(table.notices)


@dataclass(frozen=True)
class _Path:
    route: Route
    destination: str
    unset: list[str]


class _Reader:
    def __init__(self, plan: Plan) -> None:
        self.paths: list[_Path] = []
        self._table = ControlTable()
        self._signals, self._routes = Names(plan.signals, prefix="S"), Names(plan.routes)
        self._tracks, self._gates = Names(plan.tracks, suffix="T"), Names(plan.gates, prefix="LC")
        self._points = Names(plan.points, prefix="P")
        for point in plan.points.values():
            for end in point.ends:
                self._points.also(end.name or point.name, point.name)
        self._signal_cell = ""

    def read(self, row: Row) -> None:
        # A signal with several routes is often written once, in a merged cell.
        self._signal_cell = row["signal"] or self._signal_cell
        own, beyond = split_overlap(row["tracks"])
        tracks = self._tracks.several(own) or self._tracks.several(row["back locked tracks"])
        if not tracks:
            raise OddCellError("it has no tracks, so it is not a route.")
        if len(set(tracks)) < len(tracks):
            raise OddCellError("a route's tracks must be given once each, in running order.")
        if not (signals := self._signals.sharing(self._signal_cell)):
            raise OddCellError("the signal is missing.")
        overlap, unset = self._overlap(row, beyond)
        destination, exit_ = without_notes(row["destination"]), self._exit(row)
        route = Route(
            name="",
            signal="",
            exit=exit_,
            tracks=tuple(tracks),
            points=self._lies(row),
            gates=tuple(self._gates.several(row["gates"])),
            speed_kmph=_speed(row["speed"]),
            overlap=overlap,
            indicator=fold(row["indicator"]) not in (*NOTHING, "no", "n"),
        )
        kind, approach = _kind(row["signal type"]), self._approach(row)
        for signal in signals:
            name = self._name(row["route"], signal, destination or exit_ or tracks[-1])
            self.paths.append(_Path(replace(route, name=name, signal=signal), destination, unset))
            if kind and (len(signals) == 1 or not signal_kind(signal)):
                self._table.kinds[signal] = kind
            if approach:
                self._table.approaches[signal] = approach

    def finished(self, notices: list[str]) -> ControlTable:
        """The paths of one route are numbered, since a route in a station file has one."""
        paths = {
            (p.route.name, p.route.signal, p.route.tracks, *p.route.points.items()): p
            for p in self.paths
        }
        counts, seen = Counter(name for name, *_ in paths), Counter[str]()
        for path in paths.values():
            name = path.route.name
            seen[name] += 1
            name = f"{name}/{seen[name]}" if counts[name] > 1 else name
            self._table.routes.append(replace(path.route, name=name))
            self._table.destinations[name] = path.destination
            self._table.unset_overlap_points[name] = path.unset
        notices += [
            f"Route {name} has {count} paths: {name}/1 to {name}/{count}."
            for name, count in counts.items()
            if count > 1
        ]
        return self._table

    def _name(self, given: str, signal: str, destination: str) -> str:
        shared = name_key(self._signal_cell)
        if "/" in shared and name_key(given).startswith(shared):
            given = "-".join(filter(None, (signal, name_key(given).removeprefix(shared))))
        elif (not given or given.removesuffix(".0").isdigit()) and not self._routes.find(given):
            given = f"{signal}-{destination}"
        elif "/" in shared or (len(given) <= 2 and not self._routes.find(given)):
            given = f"{signal}-{given}"
        return self._routes.one(given)

    def _exit(self, row: Row) -> str | None:
        if named := self._signals.sharing(row["exit"] if re.search(r"\d", row["exit"]) else ""):
            return named[0]
        destination = without_notes(row["exit"] or row["destination"])
        return None if destination.isdigit() else self._signals.find(destination)

    def _approach(self, row: Row) -> list[str]:
        """Not words such as `dead approach`."""
        words = self._tracks.words(row["approach track"])
        likely = (x for x in words if self._tracks.find(x) or re.fullmatch(r"\S*(\d\S*|T)", x))
        return [self._tracks.one(name) for name in likely]

    def _lies(self, row: Row) -> dict[str, str]:
        given = list(self._in_columns(row, "points"))
        for name, position in settings(split_overlap(row["points"])[0]):
            if position is None:
                raise OddCellError(f"point {quote(name)} needs its position, like 101N or 101R.")
            given.append((self._points.one(name), position))
        lies = dict(given)
        if both := next((name for name, position in given if lies[name] != position), None):
            raise OddCellError(f"point {both} is both normal and reverse.")
        return lies

    def _in_columns(self, row: Row, part: str) -> Iterator[tuple[str, str]]:
        for position in ("normal", "reverse"):
            own, _ = split_overlap(row[f"{part} {position}"])
            yield from ((name, position) for name in self._points.several(own))

    def _overlap(self, row: Row, beyond: str) -> tuple[Overlap, list[str]]:
        """A column headed just `Overlap` may hold tracks, points or both."""
        tracks, lies, unset = (
            self._tracks.several(beyond),
            dict(self._in_columns(row, "overlap")),
            [],
        )
        points = settings(f"{row['overlap points']},{split_overlap(row['points'])[1]}")
        for name, position in settings(row["overlap"]):
            if position or self._points.find(name):
                points.append((name, position))
            else:
                tracks += self._tracks.several(name)
        for name, position in points:
            if position:
                lies[self._points.one(name)] = position
            else:
                unset += self._points.several(name)
        return Overlap(tuple(dict.fromkeys(tracks)), lies), unset


def _speed(cell: str) -> float | None:
    if fold(cell) in (*NOTHING, "mps", "full", "normal"):
        return None
    match = re.fullmatch(
        r"(\d{1,3}(?:[.,]\d\d?)?) ?(kmph|km/h)?", without_notes(cell), re.IGNORECASE
    )
    if not match or not 1 <= (speed := float(match[1].replace(",", "."))) <= 500:
        raise OddCellError(f"the speed must be from 1 to 500 km/h, not {quote(cell)}.")
    return speed


def _kind(cell: str) -> str | None:
    """A word such as `main` says nothing of the kind, which the layout may then show."""
    return _KINDS.get(re.sub(r"^(up|dn|down)|signal$", "", fold(cell)))
