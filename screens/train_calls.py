"""Each train's call at a station, as the train follower saw it, for the time–distance chart."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from typing import NamedTuple

from alarms.engine.trains import Follower, Layout
from stations.plan import Plan
from stations.readings import Reading, Value
from stations.yard.network import build_network

_FEWEST_TRACKS = 3
"""What covers fewer, and no berth, is a shunt move or a failure."""


class Call(NamedTuple):
    """A train at a station. An end is -1 on the side of the first line end in the file, else 1."""

    arrives: int
    """The start of the period, if it was there already."""
    departs: int | None
    """None if it was still there at the end."""
    came_from: int | None
    went_to: int | None
    berth: str | None


@dataclass
class _Journey:
    entered: list[tuple[int, str]] = field(default_factory=list)
    last_seen: int = 0


def calls(
    plan: Plan, first: int, start: Mapping[str, Value], readings: Iterable[Reading]
) -> list[Call]:
    """The trains that `readings` show, beginning from the inputs' values at `first`."""
    journeys: dict[int, _Journey] = {}
    on: dict[str, int] = {}
    layout = Layout(plan)
    follower = Follower(layout)
    picture = follower.picture

    def note(now: int) -> None:
        for track in picture.changed:
            if not (track in picture.on and picture.on[track].train) and track in on:
                journeys[on.pop(track)].last_seen = now
        for train in picture.trains.values() if picture.changed else ():
            for track in train.tracks:
                if on.get(track) != train.number:
                    on[track], occupation = train.number, picture.on[track]
                    entered = now if occupation.unexplained else occupation.since
                    journeys.setdefault(train.number, _Journey()).entered.append((entered, track))
        picture.changed.clear()
        picture.over.clear()

    follower.begin(first, start)
    note(first)
    for time, name, value, stated in readings:
        while (due := follower.due) <= time:
            follower.expire()
            note(due)
        if name in layout.inputs:
            follower.take(time, name, value, stated)
            note(time)

    along = _along(plan)
    found = (_call(plan, way, along, gone=n not in on.values()) for n, way in journeys.items())
    return sorted(filter(None, found), key=lambda call: call.arrives)


def _along(plan: Plan) -> dict[str, int]:
    """A number for each track that grows from left to right along any way through the yard."""
    rails = build_network(plan).rails
    before: dict[str, list[str]] = {}
    for rail in rails:
        before.setdefault(rail.right, []).append(rail.left)
    rank = {place: n for n, place in enumerate(TopologicalSorter(before).static_order())}
    return {rail.track: rank[rail.left] for rail in reversed(rails)}


def _call(plan: Plan, journey: _Journey, along: Mapping[str, int], *, gone: bool) -> Call | None:
    times, tracks = zip(*journey.entered, strict=True)
    berths = [index for index, track in enumerate(tracks) if plan.tracks[track].berth]
    if not (berths or len(set(tracks)) >= _FEWEST_TRACKS) or not along.keys() >= set(tracks):
        return None
    first, last = (berths[0], berths[-1]) if berths else (len(tracks) // 2 - 1,) * 2
    moved_on = last + 1 < len(tracks)
    # An engine that runs round its train has moved on, and gone nowhere.
    final = plan.tracks[tracks[-1]]
    left = moved_on and (not gone or final.boundary or len(final.next) <= 2)

    def end(outer: int, inner: int) -> int:
        return 1 if along[tracks[outer]] > along[tracks[inner]] else -1

    return Call(
        arrives=times[first],
        departs=times[last + 1] if moved_on else journey.last_seen if gone else None,
        came_from=end(0, first) if first else None,
        went_to=end(-1, last) if left else None,
        berth=tracks[last] if berths else None,
    )
