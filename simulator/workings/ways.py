"""Signalled ways about a yard for an engine, which may reverse wherever a signal lets it."""

from collections import deque
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from simulator.interlocking.gear import Track
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.interlocking.yard import Yard

_MOST_LEGS = 9


@dataclass(frozen=True)
class Place:
    """The track that a move's front is on, and the one that it came from."""

    track: Track
    behind: Track | None


@dataclass(frozen=True)
class Leg:
    """A route, or with none one track of plain line."""

    route: Route | None
    reverses: bool
    tracks: list[Track]
    end: Place


def find_way(
    yard: Yard, start: Place, arrived: Callable[[Place], bool], occupied: Collection[Track] = ()
) -> list[Leg] | None:
    """The way with the fewest legs. Only its last may enter an `occupied` track."""
    waiting: deque[tuple[Place, list[Leg]]] = deque([(start, [])])
    seen = {start}
    while waiting:
        place, way = waiting.popleft()
        # What stands on the first track is behind the engine, which cannot go back through it.
        for leg in _legs(yard, place, may_reverse=bool(way) or place.track not in occupied):
            if not leg.route and way and way[-1].route and way[-1].route.signal.kind == "shunt":
                continue  # a shunt signal is no authority to go further
            blocked = [track for track in leg.tracks if track in occupied]
            permitted = leg.route and leg.route.permissive and blocked == [leg.end.track]
            if blocked and not (permitted and len(leg.tracks) > 1):
                continue
            if arrived(leg.end):
                return [*way, leg]
            if not blocked and leg.end not in seen and len(way) < _MOST_LEGS:
                seen.add(leg.end)
                waiting.append((leg.end, [*way, leg]))
    return None


def _legs(yard: Yard, place: Place, *, may_reverse: bool) -> Iterator[Leg]:
    track = place.track
    facing = yard.facing(track, place.behind)
    if not facing and (onward := yard.plain_line(track, place.behind)):
        yield Leg(None, False, [onward], Place(onward, track))
    signals = yard.signals_at.get(track, [])
    for signal in sorted(signals, key=lambda each: each.kind != "shunt"):
        reverses = signal not in facing
        if reverses and (not may_reverse or track.has_points):
            continue
        if isinstance(signal, WorkedSignal) or not reverses:
            for route in signal.routes:
                behind = [track, *route.tracks][-2]
                yield Leg(route, reverses, route.tracks, Place(route.tracks[-1], behind))
