"""Which neighbours lie to the left of each track, and which to the right."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from stations.plan import Plan, Route

Port = tuple[str, str]
"""A track, and the neighbour that it faces."""


@dataclass(frozen=True)
class Sides:
    neighbours: dict[str, list[str]]
    """Of every track that has any."""
    on_right: dict[Port, bool]
    parted: set[Port]
    """Joints that would close a ring or a triangle, and so are drawn as two labelled ends."""


class _Bearings:
    """Groups of ports whose sides are known relative to each other: a union-find with parity."""

    def __init__(self) -> None:
        self._parent: dict[Port, tuple[Port, bool]] = {}
        self._size: dict[Port, int] = {}

    def find(self, port: Port) -> tuple[Port, bool]:
        opposite = False
        while port in self._parent:
            port, step = self._parent[port]
            opposite ^= step
        return port, opposite

    def relate(self, one: Port, other: Port, *, opposite: bool = True) -> bool:
        """Record how two ports lie. False, and no change, if the contrary is already known."""
        (root, turn), (other_root, other_turn) = self.find(one), self.find(other)
        if root == other_root:
            return (turn != other_turn) == opposite
        small, large = sorted((root, other_root), key=lambda port: self._size.get(port, 1))
        self._parent[small] = large, turn ^ other_turn ^ opposite
        self._size[large] = self._size.get(large, 1) + self._size.get(small, 1)
        return True


def find_sides(plan: Plan) -> Sides:
    neighbours = _neighbours(plan)
    ports = [(track, other) for track, others in neighbours.items() for other in others]
    bearings, parted = _Bearings(), set[Port]()
    for track, one, other, opposite in _known_within_tracks(plan, neighbours):
        if one and other and one in neighbours.get(track, ()) and other in neighbours[track]:
            bearings.relate((track, one), (track, other), opposite=opposite)

    # If a joint must be parted, let it be one off the main line.
    turnouts = {frozenset((e.track, e.reverse)) for p in plan.points.values() for e in p.ends}
    for track, other in sorted(ports, key=lambda port: frozenset(port) in turnouts):
        if not bearings.relate((track, other), (other, track)):
            parted |= {(track, other), (other, track)}

    # A junction with no points in the file: take its first neighbour for the toe.
    for track, (toe, *legs) in neighbours.items():
        for leg in legs:
            bearings.relate((track, toe), (track, leg))

    # The first line end in the file goes on the left.
    rightwards: dict[Port, bool] = {}
    on_right = {}
    for port in sorted(ports, key=lambda port: len(neighbours[port[0]]) > 1):
        root, turn = bearings.find(port)
        on_right[port] = rightwards.setdefault(root, turn) == turn
    onward: dict[str, list[str]] = {track: [] for track in neighbours}
    for track, other in ports:
        if on_right[track, other] and (track, other) not in parted:
            onward[track].append(other)
    for track, other in _ring_closers(onward):
        parted |= {(track, other), (other, track)}
    return Sides(neighbours, on_right, parted)


def running_order(plan: Plan, route: Route) -> list[str]:
    """The tracks that a train covers, from the one in rear of the route's signal."""
    rear = plan.signals[route.signal].rear
    return [rear, *route.tracks] if rear and rear not in route.tracks else list(route.tracks)


def _neighbours(plan: Plan) -> dict[str, list[str]]:
    joints = [(track.name, other) for track in plan.tracks.values() for other in track.next]
    for point in plan.points.values():
        for end in point.ends:
            joints += [(end.track, leg) for leg in (end.toe, end.normal, end.reverse) if leg]
    for route in plan.routes.values():  # a control table alone is enough to draw from
        for one, other in pairwise(running_order(plan, route)):
            if not plan.tracks[one].next or not plan.tracks[other].next:
                joints.append((one, other))
    found: dict[str, dict[str, None]] = {name: {} for name in plan.tracks}
    for one, other in (*joints, *((other, one) for one, other in joints)):
        if one != other:
            found[one][other] = None
    return {track: list(others) for track, others in found.items() if others}


def _known_within_tracks(
    plan: Plan, neighbours: dict[str, list[str]]
) -> Iterator[tuple[str, str | None, str | None, bool]]:
    """A track, two of its neighbours, and whether they are at opposite ends; surest first."""
    for point in plan.points.values():
        for end in point.ends:
            yield end.track, end.normal, end.reverse, False
            yield end.track, end.toe, end.normal, True
            yield end.track, end.toe, end.reverse, True
    for route in plan.routes.values():
        run = running_order(plan, route)
        for before, track, after in zip(run, run[1:], run[2:], strict=False):
            yield track, before, after, True
    for track, others in neighbours.items():
        if len(others) == 2:
            yield track, others[0], others[1], True


def _ring_closers(onward: dict[str, list[str]]) -> Iterator[Port]:
    """The back edges of a depth-first search."""
    on_path: dict[str, bool] = {}
    for start in onward:
        if start in on_path:
            continue
        path, on_path[start] = [(start, iter(onward[start]))], True
        while path:
            track, others = path[-1]
            if (other := next(others, None)) is None:
                on_path[path.pop()[0]] = False
            elif other not in on_path:
                on_path[other] = True
                path.append((other, iter(onward[other])))
            elif on_path[other]:
                yield track, other
