"""Puts a control table's routes into a station file, with the yard layout that they imply.

What the file already says of the layout is kept. Only what it leaves out is filled in.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

from imports.drafting.completing import Completed
from imports.drafting.control_table import read_control_table
from imports.drafting.document import Document, read_document
from imports.drafting.rewriting import rewritten
from imports.logs.matching import listed
from runtime.tables import Table
from stations.plan import Plan, Route, name_key
from stations.station_file import parse_plan


def with_control_table(text: str, table: Table, meanings: Mapping[str, str] | None = None) -> str:
    """The station file `text` with the table's routes. Anything to know is in `table.notices`."""
    plan = parse_plan(text)
    control = Completed(read_control_table(table, plan, meanings or {}), plan)
    document = read_document(text)
    for section, names in _named(control).items():
        if added := [name for name in dict.fromkeys(names) if name not in getattr(plan, section)]:
            table.notices.append(f"Added {section} that have no relays: {listed(added, most=500)}.")
        for name in added:
            _gear(document, section, name)
    for route in control.routes:
        _gear(document, "routes", route.name).update(_route_keys(route))
    paths = [
        (route, [*filter(None, [control.rears.get(route.signal)]), *route.tracks])
        for route in control.routes
    ]
    _place_signals(document, control)
    _join_tracks(document, plan, paths)
    _place_points(document, paths)
    return rewritten(text, document)


def _named(control: Completed) -> dict[str, list[str]]:
    named: dict[str, list[str]] = {"signals": [], "tracks": [], "points": [], "gates": []}
    for route in control.routes:
        named["signals"] += filter(None, (route.signal, route.exit))
        named["tracks"] += (*route.tracks, *route.overlap.tracks)
        named["points"] += (*route.points, *route.overlap.points)
        named["gates"] += route.gates
    named["tracks"] += control.rears.values()
    return named


def _gear(document: Document, section: str, name: str) -> dict[str, Any]:
    entries = document[section] = document.get(section) or {}
    keys: dict[str, Any] = {key.lower(): value for key, value in (entries.get(name) or {}).items()}
    entries[name] = keys
    return keys


def _route_keys(route: Route) -> dict[str, Any]:
    speed = route.speed_kmph
    whole = int(speed) if speed and speed.is_integer() else speed
    overlap = {"tracks": list(route.overlap.tracks), "points": dict(route.overlap.points)}
    stated = {
        "exit": route.exit,
        "gates": list(route.gates),
        "speed_kmph": whole,
        "overlap": {key: value for key, value in overlap.items() if value},
        "indicator": route.indicator,
    }
    keys = {"signal": route.signal, "tracks": list(route.tracks), "points": dict(route.points)}
    return keys | {key: value for key, value in stated.items() if value}


def _place_signals(document: Document, control: Completed) -> None:
    rears = control.rears
    for route in control.routes:
        keys = _gear(document, "signals", route.signal)
        if route.signal in control.kinds:
            keys["kind"] = control.kinds[route.signal]
        if route.signal in rears:
            keys.setdefault("rear", rears[route.signal])
        keys.setdefault("ahead", route.tracks[0])
    for route in control.routes:
        if route.exit and route.tracks[-1] == rears.get(route.exit):
            kinds = [
                _gear(document, "signals", end).get("kind") for end in (route.signal, route.exit)
            ]
            if kinds == ["home", "starter"]:
                _gear(document, "tracks", route.tracks[-1]).setdefault("berth", True)


def _join_tracks(document: Document, plan: Plan, paths: list[tuple[Route, list[str]]]) -> None:
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)
    for _, path in paths:
        for one, other in pairwise(path):
            neighbours[one][other] = neighbours[other][one] = None
    entered_unseen = {path[0] for route, path in paths if path[0] == route.tracks[0]}
    for name, found in neighbours.items():
        known = plan.tracks[name].next if name in plan.tracks else ()
        keys = _gear(document, "tracks", name)
        keys["next"] = list(dict.fromkeys((*known, *found)))
        # Unless it is a boundary, each train from the unknown side would be a track failure.
        if not known and (len(found) < 2 or name in entered_unseen):
            keys.setdefault("boundary", True)


def _place_points(document: Document, paths: Iterable[tuple[Route, list[str]]]) -> None:
    """A point lies in the track where its normal and reverse routes part."""
    legs: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for route, path in paths:
        for before, track, after in zip(path, path[1:], path[2:], strict=False):
            for point, position in route.points.items():
                legs[point, track][position] |= {before, after}
    ends: dict[str, list[dict[str, str]]] = defaultdict(list)
    for (point, track), lie in legs.items():
        normal, reverse = lie["normal"], lie["reverse"]
        if len(normal) == len(reverse) == 2 and len(toe := normal & reverse) == 1:
            sides = (min(toe), min(normal - toe), min(reverse - toe))
            ends[point].append(
                dict(zip(("track", "toe", "normal", "reverse"), (track, *sides), strict=True))
            )
    for point, track in legs:
        if point not in ends and name_key(track) == name_key(f"{point}T"):
            ends[point].append({"track": track})
    for point, found in ends.items():
        keys = _gear(document, "points", point)
        known = keys.get("ends") or []
        if all(isinstance(end, dict) and "track" not in end for end in known):
            keys["ends"] = _with_names(found, known)


def _with_names(placed: list[dict[str, str]], named: list[Document]) -> list[Document]:
    """End `23A` lies in track `23AT`. An end whose track no name shows stays apart."""
    ends: list[Document] = []
    unplaced = {name_key(str(end.get("name"))): end for end in named}
    for end in placed:
        ends.append(end | unplaced.pop(name_key(end["track"]).removesuffix("T"), {}))
    return ends + list(unplaced.values())
