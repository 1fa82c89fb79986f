"""A yard as rails that run left to right between places: joints, forks and line ends.

A place's name is also its key in the station file's `drawing.places`.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from stations.plan import Plan, PointEnd, Signal
from stations.yard.sides import Port, Sides, find_sides

Lie = tuple[str, str]
"""A point, and `normal` or `reverse`."""


@dataclass(eq=False)
class Rail:
    """A piece of one track with no fork in it."""

    track: str
    left: str
    right: str
    lies: tuple[Lie, ...] = ()
    """How the track's points must lie for a train to be on this rail."""
    turns_at: str | None = None
    """The fork from which it is the turnout, if it is one."""

    def end(self, right: bool) -> str:
        return self.right if right else self.left


class Fork(NamedTuple):
    place: str
    point: str | None
    """None where a track divides and the file names no points."""
    opens_right: bool
    track: str


class Post(NamedTuple):
    """Where a signal stands: beside `rail`, at its end in the direction of travel or against it."""

    signal: Signal
    rail: Rail
    at_right: bool
    faces_right: bool


@dataclass
class Network:
    rails: list[Rail] = field(default_factory=list)
    forks: dict[str, Fork] = field(default_factory=dict)
    ends: dict[str, str | None] = field(default_factory=dict)
    """Each line end, with the track on which it carries on elsewhere in the drawing, if any."""
    posts: list[Post] = field(default_factory=list)

    @property
    def places(self) -> list[str]:
        return list(dict.fromkeys(p for rail in self.rails for p in (rail.left, rail.right)))


def build_network(plan: Plan, *, mirror: bool = False) -> Network:
    sides, network = find_sides(plan), Network()
    if mirror:
        sides.on_right.update({port: not right for port, right in sides.on_right.items()})
    ends: dict[str, list[tuple[str, PointEnd]]] = {}
    for point in plan.points.values():
        for end in point.ends:
            ends.setdefault(end.track, []).append((point.name, end))
    tracks = {name: _Track(name, sides, network, ends.get(name, [])) for name in sides.neighbours}
    network.posts = [
        post for signal in plan.signals.values() if (post := _post(signal, tracks, sides))
    ]
    return network


class _Track:
    """Grows one track from a single rail, by forking the rail that leads to a neighbour."""

    def __init__(
        self, name: str, sides: Sides, network: Network, ends: list[tuple[str, PointEnd]]
    ) -> None:
        self._name, self._sides, self._network = name, sides, network
        turnouts = [end.reverse for _, end in ends]
        facing = {
            right: sorted(
                (n for n in sides.neighbours[name] if sides.on_right[name, n] == right),
                key=lambda neighbour: neighbour in turnouts,
            )
            for right in (False, True)
        }
        self.free_ends = [right for right in facing if not facing[right]]
        straight = {right: others[0] if others else None for right, others in facing.items()}
        self.trunk = Rail(
            name, self._place(straight[False], "end"), self._place(straight[True], "end")
        )
        network.rails.append(self.trunk)
        self.leading_to = {other: self.trunk for other in straight.values() if other}

        waiting = list(ends)
        while ready := next((each for each in waiting if self._can_fork(each[1])), None):
            waiting.remove(ready)
            self._add_point(*ready)
        for right, (first, *others) in ((r, others) for r, others in facing.items() if others):
            for other in others:
                if other not in self.leading_to:
                    self._fork(first, other, right, None, known_is_normal=True)

    def _can_fork(self, end: PointEnd) -> bool:
        return (end.normal in self.leading_to) != (end.reverse in self.leading_to)

    def _add_point(self, point: str, end: PointEnd) -> None:
        normal = end.normal in self.leading_to
        known, new = (end.normal, end.reverse) if normal else (end.reverse, end.normal)
        assert known is not None
        right = self._sides.on_right[self._name, known]
        if new is None or self._sides.on_right.get((self._name, new)) == right:
            self._fork(known, new, right, point, known_is_normal=normal)

    def _fork(
        self, known: str, new: str | None, right: bool, point: str | None, *, known_is_normal: bool
    ) -> None:
        stem, place = self.leading_to[known], f"{point or new} in {self._name}"
        while place in self._network.forks:  # both ends of one point in the same track
            place += "'"
        self._network.forks[place] = Fork(place, point, right, self._name)
        legs = (
            (known, stem.end(right), known_is_normal),
            (
                new,
                self._place(new, f"end of {place.removesuffix(f' in {self._name}')}"),
                not known_is_normal,
            ),
        )
        for neighbour, far, normal in legs:
            lie = ((point, "normal" if normal else "reverse"),) if point else ()
            left, beyond = (place, far) if right else (far, place)
            rail = Rail(self._name, left, beyond, stem.lies + lie, None if normal else place)
            self._network.rails.append(rail)
            if neighbour:
                self.leading_to[neighbour] = rail
        stem.left, stem.right = (stem.left, place) if right else (place, stem.right)

    def _place(self, neighbour: str | None, otherwise: str) -> str:
        port: Port | None = (self._name, neighbour) if neighbour else None
        if port and port not in self._sides.parted:
            return " / ".join(sorted(port))
        place = f"{self._name} to {neighbour}" if neighbour else f"{self._name} {otherwise}"
        while place in self._network.ends:
            place += "'"
        self._network.ends[place] = neighbour
        return place


def _post(signal: Signal, tracks: dict[str, _Track], sides: Sides) -> Post | None:
    rear, ahead = tracks.get(signal.rear or ""), tracks.get(signal.ahead or "")
    if rear and signal.rear and signal.ahead in rear.leading_to:
        right = sides.on_right[signal.rear, signal.ahead]
        return Post(signal, rear.leading_to[signal.ahead], right, right)
    # With unmonitored line on one side, it stands where the monitored line stops.
    if ahead and ahead.free_ends:
        return Post(signal, ahead.trunk, ahead.free_ends[0], not ahead.free_ends[0])
    if rear and rear.free_ends:
        return Post(signal, rear.trunk, rear.free_ends[0], rear.free_ends[0])
    return None
