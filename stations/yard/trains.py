"""Follows trains through a yard by its track relays, for the time–distance chart."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from typing import NamedTuple

from stations.plan import Plan
from stations.readings import Reading, Value
from stations.yard.indications import Wiring
from stations.yard.network import build_network
from stations.yard.sides import find_sides

_FEWEST_TRACKS = 3
"""A failed track, or two, is not a train."""


class Call(NamedTuple):
    """A train at a station. An end is -1 on the side of the first line end in the file, else 1."""

    arrives: int
    departs: int | None
    """None if it was still there at the end."""
    came_from: int | None
    went_to: int | None
    berth: str | None


@dataclass(eq=False)
class _Train:
    entered: list[tuple[int, str]] = field(default_factory=list)


def calls(plan: Plan, start: Mapping[str, Value], readings: Iterable[Reading]) -> list[Call]:
    """The trains that `readings` show, beginning from the inputs' values in `start`."""
    neighbours, wiring, values = find_sides(plan).neighbours, Wiring(plan), dict(start)
    relays = {
        relay.input: (name, relay.inverted)
        for name in neighbours
        if (relay := plan.relay(plan.tracks[name], "TPR") or plan.relay(plan.tracks[name], "AXPR"))
    }
    against: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for point in plan.points.values():
        for end in point.ends:
            for leg, lie in ((end.normal, "reverse"), (end.reverse, "normal")):
                for pair in ((end.track, leg or ""), (leg or "", end.track)):
                    against.setdefault(pair, []).append((point.name, lie))
    lying = {name: wiring.of(point) for name, point in plan.points.items()}

    def joined(one: str, other: str) -> bool:
        return all(lying[p].state(values) != lie for p, lie in against.get((one, other), ()))

    trains: list[_Train] = []
    on: dict[str, _Train] = {}
    for time, name, value, _ in readings:
        values[name] = value
        if name not in relays:
            continue
        track, inverted = relays[name]
        if value is not inverted:
            on.pop(track, None)
        elif track not in on:
            near = [
                on[other] for other in neighbours[track] if other in on and joined(track, other)
            ]
            if not near:
                trains.append(_Train())
            on[track] = max(near or trains[-1:], key=lambda train: train.entered[-1:])
            on[track].entered.append((time, track))

    along = _along(plan)
    return [
        _call(plan, train, along, gone=train not in on.values())
        for train in trains
        if len({track for _, track in train.entered}) >= _FEWEST_TRACKS
    ]


def _along(plan: Plan) -> dict[str, int]:
    """A number for each track that grows from left to right along any way through the yard."""
    rails = build_network(plan).rails
    before: dict[str, list[str]] = {}
    for rail in rails:
        before.setdefault(rail.right, []).append(rail.left)
    rank = {place: n for n, place in enumerate(TopologicalSorter(before).static_order())}
    return {rail.track: rank[rail.left] for rail in reversed(rails)}


def _call(plan: Plan, train: _Train, along: Mapping[str, int], *, gone: bool) -> Call:
    times, tracks = zip(*train.entered, strict=True)
    berths = [index for index, track in enumerate(tracks) if plan.tracks[track].berth]
    first, last = (berths[0], berths[-1]) if berths else (len(tracks) // 2 - 1,) * 2
    moved_on = last + 1 < len(tracks)

    def end(outer: int, inner: int) -> int:
        return 1 if along[tracks[outer]] > along[tracks[inner]] else -1

    return Call(
        arrives=times[first],
        departs=times[last + 1] if moved_on else times[last] if gone else None,
        came_from=end(0, first) if first else None,
        went_to=end(-1, last) if moved_on else None,
        berth=tracks[last] if berths else None,
    )
