"""The sections that describe gear, each read by a method of its own."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from stations import plan
from stations.plan import name_key
from stations.station_file.fields import Field, Names

MAX_GEAR = 4096
"""Of one kind: a station cannot have more than it has inputs for."""

_G = TypeVar("_G", bound=plan.Gear)


def declared(section: Field) -> dict[str, Field]:
    """A section's gear by name, without those whose name is unusable or taken."""
    found: dict[str, Field] = {}
    taken: dict[str, str] = {}
    for key, field in section.entries().items():
        if not (name := field.as_name(key)):
            continue
        if (first := taken.setdefault(name_key(name), name)) != name:
            field.refuse(f"is the same name as {first!r}; case, spaces, _ and - do not count")
        else:
            found[name] = field
    if len(found) > MAX_GEAR:
        section.refuse(f"at most {MAX_GEAR} are allowed")
    return found


def read_all(fields: dict[str, Field], read: Callable[[str, Field], _G | None]) -> dict[str, _G]:
    return {name: gear for name, field in fields.items() if (gear := read(name, field))}


def both_ways(tracks: dict[str, plan.Track]) -> dict[str, plan.Track]:
    """Neighbours are mutual, even where only one of the two says so."""
    neighbours = {name: dict.fromkeys(track.next) for name, track in tracks.items()}
    for name, track in tracks.items():
        for other in track.next:
            neighbours[other][name] = None
    return {name: replace(track, next=tuple(neighbours[name])) for name, track in tracks.items()}


class GearReader:
    def __init__(self, sections: dict[str, dict[str, Field]], inputs: list[str]) -> None:
        self._tracks = Names("track", sections["tracks"])
        self._points = Names("point", sections["points"])
        self._signals = Names("signal", sections["signals"])
        self._gates = Names("gate", sections["gates"])
        self._slots = Names("slot", sections["slots"])
        self._inputs = Names("input", inputs)

    def track(self, name: str, field: Field) -> plan.Track:
        keys = field.record("next", "length_m", "berth", "boundary", "relays")
        neighbours = keys["next"].references(self._tracks)
        if name in neighbours:
            keys["next"].refuse("a track cannot be its own neighbour")
        return plan.Track(
            name=name,
            next=neighbours,
            length_m=keys["length_m"].number(0.1, 100_000),
            berth=keys["berth"].flag(),
            boundary=keys["boundary"].flag(),
            overrides=self._overrides(keys["relays"], plan.Track),
        )

    def point(self, name: str, field: Field) -> plan.Point:
        keys = field.record("ends", "relays")
        return plan.Point(
            name=name,
            ends=tuple(end for one in keys["ends"].each() if (end := self._point_end(one))),
            overrides=self._overrides(keys["relays"], plan.Point),
        )

    def signal(self, name: str, field: Field) -> plan.Signal:
        keys = field.record("kind", "rear", "ahead", "semi_automatic", "relays")
        rear, ahead = keys["rear"].reference(self._tracks), keys["ahead"].reference(self._tracks)
        if rear and rear == ahead:
            field.refuse(f"rear and ahead are both {rear!r}")
        return plan.Signal(
            name=name,
            kind=keys["kind"].choice(plan.SIGNAL_KINDS),
            rear=rear,
            ahead=ahead,
            semi_automatic=keys["semi_automatic"].flag(),
            overrides=self._overrides(keys["relays"], plan.Signal),
        )

    def route(self, name: str, field: Field) -> plan.Route:
        keys = field.record(
            "signal", "exit", "tracks", "points", "gates", "speed_kmph", "overlap", "indicator",
            "slot", "relays",
        )  # fmt: skip
        overlap = keys["overlap"].record("tracks", "points")
        return plan.Route(
            name=name,
            signal=keys["signal"].required().reference(self._signals) or "",
            exit=keys["exit"].reference(self._signals),
            tracks=keys["tracks"].references(self._tracks),
            points=self._lies(keys["points"]),
            gates=keys["gates"].references(self._gates),
            speed_kmph=keys["speed_kmph"].number(1, 500),
            overlap=plan.Overlap(
                overlap["tracks"].references(self._tracks), self._lies(overlap["points"])
            ),
            indicator=keys["indicator"].flag(),
            slot=keys["slot"].reference(self._slots),
            overrides=self._overrides(keys["relays"], plan.Route),
        )

    def sub_route(self, name: str, field: Field) -> plan.SubRoute:
        keys = field.record("tracks", "relays")
        return plan.SubRoute(
            name=name,
            tracks=keys["tracks"].references(self._tracks),
            overrides=self._overrides(keys["relays"], plan.SubRoute),
        )

    def slot(self, name: str, field: Field) -> plan.Slot:
        keys = field.record("relays")
        return plan.Slot(name=name, overrides=self._overrides(keys["relays"], plan.Slot))

    def gate(self, name: str, field: Field) -> plan.Gate:
        keys = field.record("track", "approach", "relays")
        return plan.Gate(
            name=name,
            track=keys["track"].reference(self._tracks),
            approach=keys["approach"].references(self._tracks),
            overrides=self._overrides(keys["relays"], plan.Gate),
        )

    def crank_handle(self, name: str, field: Field) -> plan.CrankHandle:
        keys = field.record("points", "relays")
        return plan.CrankHandle(
            name=name,
            points=keys["points"].references(self._points),
            overrides=self._overrides(keys["relays"], plan.CrankHandle),
        )

    def block(self, name: str, field: Field) -> plan.Block:
        keys = field.record("signal", "relays")
        return plan.Block(
            name=name,
            signal=keys["signal"].reference(self._signals),
            overrides=self._overrides(keys["relays"], plan.Block),
        )

    def contact(self, name: str, field: Field) -> plan.Contact:
        keys = field.record("kind", "input", "active")
        return plan.Contact(
            name=name,
            kind=keys["kind"].required().choice(plan.CONTACT_KINDS) or "",
            input=self._input(keys["input"]) or name,
            active=keys["active"].choice(("up", "down")) or "up",
        )

    def marks(self, section: Field) -> dict[str, plan.Mark]:
        marks: dict[str, plan.Mark] = {}
        partners: dict[str, str] = {}
        for key, field in section.entries().items():
            listed = self._inputs.spellings
            name = field.reference(self._inputs, key) if listed else field.as_name(key)
            keys = field.record("inverted", "swapped_with", "out_of_use")
            other = self._input(keys["swapped_with"])
            if name and other:
                one, two = name_key(name), name_key(other)
                paired = partners.setdefault(one, two), partners.setdefault(two, one)
                if one == two or paired != (two, one):
                    keys["swapped_with"].refuse("an input can be swapped with one other input only")
            if name:
                marks[name] = plan.Mark(keys["inverted"].flag(), other, keys["out_of_use"].flag())
        return marks

    def _point_end(self, field: Field) -> plan.PointEnd | None:
        keys = field.record("track", "toe", "normal", "reverse", "name", "relays")
        name = keys["name"].text() or ""
        toe, normal, reverse = (
            keys[leg].reference(self._tracks) for leg in ("toe", "normal", "reverse")
        )
        if not name or toe or normal or reverse:
            keys["track"].required()
        if keys["relays"]:
            keys["name"].required()
        track = keys["track"].reference(self._tracks) or ""
        overrides = self._overrides(keys["relays"], plan.PointEnd)
        end = plan.PointEnd(track, toe, normal, reverse, name, overrides)
        return end if track or name else None

    def _lies(self, section: Field) -> dict[str, str]:
        lies = {}
        for key, setting in section.entries().items():
            point = setting.reference(self._points, key)
            if (position := setting.required().choice(("normal", "reverse"))) and point:
                lies[point] = position
        return lies

    def _overrides(
        self, section: Field, kind: type[plan.Gear | plan.PointEnd]
    ) -> dict[str, plan.Relay]:
        roles = Names(f"{kind.NOUN.replace('_', ' ')} role", kind.ROLES)
        overrides = {}
        for key, field in section.entries().items():
            role, named, inverted = field.reference(roles, key), field, False
            if isinstance(field.node.value, dict):
                keys = field.record("input", "inverted")
                named, inverted = keys["input"], keys["inverted"].flag()
            if (name := self._input(named.required())) and role:
                overrides[role] = plan.Relay(name, inverted)
        return overrides

    def _input(self, field: Field) -> str | None:
        """A file that lists no inputs takes them from logs, so its names cannot be checked."""
        return field.reference(self._inputs) if self._inputs.spellings else field.text()
