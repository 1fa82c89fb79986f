"""Ways through one yard, from boundary to boundary, found by following its signals and routes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from random import Random

from simulator.interlocking.gear import Track
from simulator.interlocking.routes import Route
from simulator.interlocking.yard import Yard

STANDING_ROOM_M = 25
"""What a track must have beyond a train's length for the train to stand clear in it."""
_MOST_TRIES = 400
"""Routes tried in one search, which keeps a maze of dead ends from taking for ever."""

Liking = Callable[[Route, bool], float]
"""How much a train wants a route, given whether it must turn back for it. Zero is never."""


@dataclass(frozen=True)
class Step:
    track: Track
    route: Route | None = None
    turns_back: bool = False
    """The train reverses on the track before this one."""

    @property
    def at_signal(self) -> bool:
        return self.route is not None and self.route.tracks[0] is self.track


Passage = list[Step]


def routes_of(passage: Passage) -> list[Route]:
    return [step.route for step in passage if step.route and step.at_signal]


class Passages:
    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._tries = 0

    def find(self, entry: Track, length_m: float, liking: Liking, rng: Random) -> Passage | None:
        self._tries = _MOST_TRIES
        return self._continue([Step(entry)], length_m, liking, rng)

    @cached_property
    def samples(self) -> list[Passage]:
        """Enough passages to use every route that a train can reach."""
        rng = Random(0)
        found: list[Passage] = []
        used: set[Route] = set()

        def liking(route: Route, turning: bool) -> float:
            return (1 if route in used else 1000) * (0.1 if turning else 1)

        for entry in self._yard.tracks.values():
            misses = 0
            while entry.plan.boundary and misses < 8:
                passage = self.find(entry, 0, liking, rng)
                if passage is None:
                    break
                first = not found or found[-1][0].track is not entry
                if first or not used.issuperset(routes_of(passage)):
                    found.append(passage)
                    used.update(routes_of(passage))
                else:
                    misses += 1
        return found

    @cached_property
    def ends(self) -> dict[Track, int]:
        """For each boundary on a running line: -1 at the low-kilometre end, 1 at the other.

        A plan does not say, so the first boundary that it lists is taken to be at the low end.
        """
        joined: dict[Track, list[tuple[Track, int]]] = {}
        for passage in self.samples:
            if all(route.signal.kind != "shunt" for route in routes_of(passage)):
                first, last = passage[0].track, passage[-1].track
                side = 1 if any(step.turns_back for step in passage) else -1
                joined.setdefault(first, []).append((last, side))
                joined.setdefault(last, []).append((first, side))
        ends: dict[Track, int] = {}
        waiting = [(track, -1) for track in reversed(self._yard.tracks.values()) if track in joined]
        while waiting:
            track, end = waiting.pop()
            if track not in ends:
                ends[track] = end
                waiting += [(other, end * side) for other, side in joined[track]]
        return ends

    @cached_property
    def entries(self) -> list[Track]:
        return list(dict.fromkeys(passage[0].track for passage in self.samples))

    def _continue(
        self, passage: Passage, length_m: float, liking: Liking, rng: Random
    ) -> Passage | None:
        if len(passage) > 1 and passage[-1].track.plan.boundary:
            # With no signal on the way, it has run against the traffic of a one-way line.
            return passage if routes_of(passage) or not self._yard.signals else None
        for steps in self._ways_on(passage, length_m, liking, rng):
            self._tries -= 1
            if self._tries < 0:
                break
            if found := self._continue(passage + steps, length_m, liking, rng):
                return found
        return None

    def _ways_on(
        self, passage: Passage, length_m: float, liking: Liking, rng: Random
    ) -> Iterator[list[Step]]:
        track = passage[-1].track
        came_from = passage[-2].track if len(passage) > 1 else None
        turned = max((at for at, step in enumerate(passage) if step.turns_back), default=0)
        behind = {step.track for step in passage[turned:]}
        facing = self._yard.facing(track, came_from)
        shunted = (route := passage[-1].route) is not None and route.signal.kind == "shunt"
        onward = None if facing or shunted else self._yard.plain_line(track, came_from)
        if onward and onward not in behind:
            yield [Step(onward)]
            return
        may_turn = (
            not turned
            and passage[-1].route is not None
            and (track.plan.berth or not facing)
            and not track.has_points
            and track.length >= length_m + STANDING_ROOM_M
        )
        choices = []
        for signal in self._yard.signals_at.get(track, []):
            turning = signal not in facing
            for route in signal.routes:
                possible = may_turn if turning else behind.isdisjoint(route.tracks)
                if possible and (weight := liking(route, turning)):
                    choices.append((rng.expovariate(weight), route, turning))
        for _, route, turning in sorted(choices, key=lambda choice: choice[0]):
            yield [Step(t, route, turning and t is route.tracks[0]) for t in route.tracks]
