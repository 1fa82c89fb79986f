"""From the parts that inputs play to whole pieces of gear."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from stations.naming.parts import GEAR, Part
from stations.naming.recognise import recognise
from stations.naming.sharing import point_of_end, signals_meant
from stations.naming.vocabulary import SIGNAL_KINDS
from stations.plan import Plan, PointEnd, Relay, name_key

Relays = dict[str, Relay]
"""By role. As in `Plan.relays`, that of a point's end is like `23A NWKR`."""


def group_by_gear(parts: Mapping[str, Part]) -> defaultdict[str, dict[str, Relays]]:
    """Noun, then gear. Of the names for one role, a relay is taken before its repeaters."""
    grouped: defaultdict[str, dict[str, Relays]] = defaultdict(dict)
    holders = _Holders(parts.values())
    for name, part in parts.items():
        for gear, role in holders.of(part):
            relays = grouped[part.noun].setdefault(gear, {})
            rival = relays.get(role)
            if rival is None or _rank(name, part) < _rank(rival.input, parts[rival.input]):
                relays[role] = Relay(name, part.inverted)
    return grouped


def _rank(name: str, part: Part) -> tuple[bool, bool, int]:
    key = name_key(name)
    return "/" in part.gear, key != name_key(part.gear + part.role), len(key)


class _Holders:
    """Which gear has each part: a shared relay has several, and an end's is its point's."""

    def __init__(self, parts: Iterable[Part]) -> None:
        parts = list(parts)
        named = {
            name_key(p.gear): p.gear for p in parts if p.noun == "signal" and "/" not in p.gear
        }
        lit = {name_key(p.gear) for p in parts if p.role.endswith("ECR")}
        self._signals = {k: name for k, name in named.items() if k in lit or f"S{k}" not in named}
        points = [part for part in parts if part.noun == "point"]
        self._points = {name_key(part.gear): part.gear for part in points}
        self._worked_alone = {name_key(p.gear) for p in points if p.role in ("NWR", "RWR")}
        self._ends = Counter(map(point_of_end, self._points))

    def of(self, part: Part) -> list[tuple[str, str]]:
        gear, role = part.gear, part.role
        if part.noun == "signal":
            shared = signals_meant(gear, self._signals)
            return [(one, role) for one in shared or [gear] * role.endswith("ECR")]
        if part.noun == "route":
            # A request that several routes share does not say which of them is asked for.
            whose = "/" not in gear and route_signal(gear, self._signals.values())
            return [(gear, role)] if whose else []
        if part.noun == "point" and (point := self._point_with_end(gear)):
            return [(point, f"{name_key(gear)} {role}" if role in PointEnd.ROLES else role)]
        return [(gear, role)]

    def _point_with_end(self, name: str) -> str | None:
        point = point_of_end(name)
        if point is None or name_key(name) in self._worked_alone:
            return None
        key = name_key(point)
        return self._points.get(key) or (key if self._ends[key] > 1 else None)


def ends_of(relays: Relays) -> tuple[Relays, dict[str, Relays]]:
    """A point's own relays, and those of each of its ends."""
    ends: dict[str, Relays] = defaultdict(dict)
    for key, relay in relays.items():
        end, _, role = key.rpartition(" ")
        ends[end][role] = relay
    return ends.pop("", {}), dict(sorted(ends.items()))


def signal_kind(name: str) -> str | None:
    kinds = SIGNAL_KINDS.items()
    return next((kind for kind, pattern in kinds if re.fullmatch(pattern, name_key(name))), None)


def route_signal(route: str, signals: Iterable[str]) -> str | None:
    """The signal whose name the route's begins with."""
    key = name_key(route)
    fitting = (
        signal
        for signal in signals
        if key.startswith(start := name_key(signal))
        and (not key[len(start) :][:1].isdigit() or route.startswith(f"{signal}-"))
    )
    return max(fitting, key=len, default=None)


def with_recognised_gear(plan: Plan) -> Plan:
    """A plan that is only a relay list, with the gear that its names tell. Any other, as it is.

    Contacts are left out, since a name does not say which state is the alarm.
    """
    if any(gear.ROLES for gear in plan.gear()):
        return plan
    found = group_by_gear(recognise(name for name in plan.inputs if name not in plan.supplies))
    sections: dict[str, Any] = {}
    for kind in GEAR:
        section = sections[f"{kind.NOUN}s"] = {}
        for name, relays in found[kind.NOUN].items():
            own, ends = ends_of(relays)
            keys: dict[str, Any] = {}
            if kind.NOUN == "point":
                keys["ends"] = tuple(PointEnd(name=end, overrides=ends[end]) for end in ends)
            elif kind.NOUN == "signal":
                keys["kind"] = signal_kind(name)
            elif kind.NOUN == "route":
                keys["signal"] = route_signal(name, found["signal"])
            section[name] = kind(name=name, overrides=own, **keys)
    return replace(plan, **sections)
