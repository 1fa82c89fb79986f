"""Puts a control table's routes into a station file, with the yard layout that they imply.

What the file already says of the layout is kept. Only what it leaves out is filled in.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from imports.drafting.control_table import ControlTable, read_control_table
from imports.drafting.document import Document, read_document, write_document
from imports.logs.matching import listed
from runtime.tables import Table
from stations.plan import Plan, Route, name_key
from stations.station_file import parse_plan


def with_control_table(text: str, table: Table) -> str:
    """The station file `text` with the table's routes. Anything to know is in `table.notices`."""
    plan = parse_plan(text)
    control = read_control_table(table, plan)
    document = read_document(text)
    for section, names in control.added.items():
        for name in names:
            _gear(document, section, name)
        if names and section != "routes":
            table.notices.append(f"Added {section} that have no relays: {listed(names, most=500)}.")
    for route in control.routes:
        _gear(document, "routes", route.name).update(_route_keys(route))
    rears = _rears(control, plan)
    paths = [
        (route, [*filter(None, [rears.get(route.signal)]), *route.tracks])
        for route in control.routes
    ]
    _place_signals(document, control, rears)
    _join_tracks(document, plan, paths)
    _place_points(document, paths)
    return write_document(document)


def _gear(document: Document, section: str, name: str) -> dict[str, Any]:
    entries = document[section] = document.get(section) or {}
    keys: dict[str, Any] = {key.lower(): value for key, value in (entries.get(name) or {}).items()}
    entries[name] = keys
    return keys


def _route_keys(route: Route) -> dict[str, Any]:
    speed = route.speed_kmph
    whole = int(speed) if speed and speed.is_integer() else speed
    stated = {"exit": route.exit, "gates": list(route.gates), "speed_kmph": whole}
    keys = {"signal": route.signal, "tracks": list(route.tracks), "points": dict(route.points)}
    return keys | {key: value for key, value in stated.items() if value}


def _rears(control: ControlTable, plan: Plan) -> dict[str, str]:
    """A signal stands at the end of the routes that lead up to it, if they agree."""
    ends: dict[str, set[str]] = defaultdict(set)
    for route in control.routes:
        if route.exit:
            ends[route.exit].add(route.tracks[-1])
    implied = {signal: track for signal, (track, *others) in ends.items() if not others}
    known = {name: signal.rear for name, signal in plan.signals.items() if signal.rear}
    # A table that lists the overlap too ends its routes beyond their exit signals.
    beyond = {route.signal for route in control.routes if implied.get(route.signal) in route.tracks}
    return {s: track for s, track in implied.items() if s not in beyond} | control.rears | known


def _place_signals(document: Document, control: ControlTable, rears: dict[str, str]) -> None:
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
        _gear(document, "points", point).setdefault("ends", found)
