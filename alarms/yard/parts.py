"""The things that a rule can speak of."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from stations.plan import Gear, Plan, Point, PointEnd, Relay, name_key


class Part(NamedTuple):
    """A piece of gear, or something that belongs to the gear called `name`.

    `detail` tells apart what one piece of gear has several of: the tracks of a route (by
    position), the legs of a point, the buttons of a signal.
    """

    kind: str
    name: str
    detail: Any = None

    def __str__(self) -> str:
        return f"{self.kind.replace('-', ' ')} {self.name}"


def relay_part(label: str, *relays: Relay | None) -> Part:
    """It is up when all of `relays` are. `label` says what to wire, should there be none."""
    return Part("relay", label, tuple(filter(None, relays)))


class Yard:
    """A plan, with the look-ups that relations need."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.station = Part("station", plan.code)
        self.sections: dict[str, Mapping[str, Any]] = {
            "track": plan.tracks, "point": plan.points, "signal": plan.signals,
            "route": plan.routes, "gate": plan.gates, "crank-handle": plan.crank_handles,
            "block": plan.blocks, "supply": plan.supplies, "contact": plan.contacts,
            "slot": plan.slots, "sub-route": plan.sub_routes,
        }  # fmt: skip
        self._indexes: dict[tuple[str, str], dict[str, list[Part]]] = {}
        self._by_key: dict[str, list[Part]] = defaultdict(list)
        for kind, section in self.sections.items():
            for name in section:
                self._by_key[name_key(name)].append(Part(kind, name))
        self.points_on: dict[str, list[Part]] = {}
        for point in plan.points.values():
            for track in dict.fromkeys(end.track for end in point.ends):
                self.points_on.setdefault(track, []).append(Part("point", point.name))

    def gear(self, part: Part) -> Any:
        """The plan's record of a piece of gear, whose class depends on the part's kind."""
        return self.sections[part.kind][part.name]

    def named(self, name: str, kind: str = "") -> list[Part]:
        found = [part for part in self._by_key.get(name_key(name), ()) if kind in ("", part.kind)]
        return [part for part in found if part.name == name] or found

    def parts(self, kind: str, names: Iterable[str | None]) -> list[Part]:
        section = self.sections[kind]
        return [Part(kind, name) for name in dict.fromkeys(names) if name and name in section]

    def referring(self, kind: str, attribute: str, name: str | None) -> list[Part]:
        """The gear of a kind whose `attribute` is, or includes, `name`."""
        if (kind, attribute) not in self._indexes:
            index = self._indexes[kind, attribute] = {}
            for gear in self.sections[kind].values():
                named = getattr(gear, attribute) or ()
                for key in [named] if isinstance(named, str) else dict.fromkeys(named):
                    index.setdefault(key, []).append(Part(kind, gear.name))
        return self._indexes[kind, attribute].get(name or "", [])

    def track_relay(self, track: str) -> Part:
        return relay_part(f"{track} TPR", self.plan.track_relay(self.plan.tracks[track]))

    def role(self, gear: Gear | PointEnd, role: str) -> Part:
        if isinstance(gear, Point) and role in PointEnd.ROLES:
            return relay_part(f"{gear.name} {role}", *self.plan.detection(gear, role))
        return relay_part(f"{gear.name} {role}", self.plan.relay(gear, role))

    def input(self, name: str, inverted: bool = False) -> Part:
        return relay_part(name, self.plan.as_wired(Relay(name, inverted)))

    def inputs_of(self, part: Part) -> list[str]:
        if part.kind == "relay":
            return [relay.input for relay in part.detail]
        return self.plan.inputs_of(self.gear(part)) if part.kind in self.sections else []


Follow = Callable[[Yard, Part], list[Part]]
