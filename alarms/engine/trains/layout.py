"""What the station file says of where a train can go. It holds no state."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise

from alarms.yard.approaches import approach_tracks
from stations.plan import Plan, Point, Relay, Signal
from stations.yard.sides import Sides, find_sides, running_order

FASTEST_KMPH = 200
_STAMP_ERROR = 1000
"""Some logs are in whole seconds."""

Lies = tuple[tuple[tuple[str, str], ...], ...]
"""Ways through a track's points to one neighbour, each a list of (point, position)."""


@dataclass(frozen=True, slots=True)
class Control:
    """A signal, and the relays of which any one shows it off."""

    name: str
    kind: str | None
    off: tuple[Relay, ...]
    free: Relay | None
    rear: str | None
    ahead: str | None
    approach: tuple[str, ...]

    @property
    def is_main(self) -> bool:
        return self.kind not in ("shunt", "calling_on")


@dataclass(frozen=True, slots=True)
class Joint:
    """The way from a track to one neighbour."""

    side: bool | None
    """The end of the track that it is at; None at a junction whose points are not in the file."""
    lies: Lies
    signals: tuple[Control, ...]
    """The stop signals that face a train going this way, the main one first."""
    routes_from: tuple[Control, ...]
    """The signals further back that have a route over it."""


@dataclass(frozen=True, slots=True)
class Section:
    """A track."""

    relay: Relay | None
    length_m: float | None
    least_time: int
    """To run through it."""
    entry: bool
    """Trains may come onto it unseen: a boundary, or a track whose neighbours are not given."""
    one_way_out: bool
    """Nothing says that trains do come in here."""
    siding: bool
    """A berth or a dead end, where vehicles are left."""
    has_points: bool
    joints: dict[str, Joint] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class PointRelays:
    """Each by position."""

    detection: dict[str, tuple[Relay, ...]]
    commands: dict[str, Relay]
    ends: dict[str, dict[str, Relay]]
    """Of the ends that are detected by themselves."""


@dataclass(frozen=True, slots=True)
class RouteWay:
    signal: str
    tracks: tuple[str, ...]
    points: tuple[tuple[str, str], ...]
    speed_kmph: float | None


class Layout:
    """With `speed_read`, somebody wants to hear of every change of a train's speed."""

    def __init__(self, plan: Plan, speed_read: bool = False) -> None:
        self.signals = {name: _control(plan, signal) for name, signal in plan.signals.items()}
        self.points = {name: _point_relays(plan, point) for name, point in plan.points.items()}
        self.sections = _sections(plan, self.signals)
        self.routes = {
            name: RouteWay(r.signal, r.tracks, tuple(r.points.items()), r.speed_kmph)
            for name, r in plan.routes.items()
        }
        self.routed = {route.signal for route in plan.routes.values() if route.tracks}
        """The signals whose routes are known."""
        self.track_inputs: dict[str, list[tuple[str, bool]]] = {}
        """The tracks that each input shows, with what it reads when they are occupied."""
        for name, section in self.sections.items():
            if relay := section.relay:
                self.track_inputs.setdefault(relay.input, []).append((name, relay.inverted))
        self.detections: dict[str, list[str]] = {}
        """The tracks that hold the points which each input detects."""
        for name, point in self.points.items():
            for relay in chain(*point.detection.values()):
                tracks = self.detections.setdefault(relay.input, [])
                tracks += (end.track for end in plan.points[name].ends)
        self.commanded: dict[str, list[tuple[str, str, Relay]]] = {}
        """The points that each input commands, and to which position."""
        for name, point in self.points.items():
            for lie, relay in point.commands.items():
                self.commanded.setdefault(relay.input, []).append((name, lie, relay))
        controls = _inputs(r for s in self.signals.values() for r in (*s.off, s.free))
        self.inputs = controls.union(self.detections, self.commanded, self.track_inputs)
        self.speed_read = speed_read

    def runs_through(self, before: str, track: str, after: str) -> bool:
        """Whether a train from `before` reaches `after` without reversing on `track`."""
        joints = self.sections[track].joints
        if before not in joints:
            return True  # it came from outside the yard
        side = joints[before].side
        return before != after if side is None else side != joints[after].side


def _inputs(relays: Iterable[Relay | None]) -> frozenset[str]:
    return frozenset(relay.input for relay in relays if relay)


def _control(plan: Plan, signal: Signal) -> Control:
    relays = plan.relays(signal)
    by_preference = (
        [relays[role] for role in ("HR",) if role in relays],
        [relays[role] for role in ("HECR", "HHECR", "DECR") if role in relays],
        [_back_contact(relays[role]) for role in ("RECR", "ASR") if role in relays][:1],
    )
    off = next(filter(None, by_preference), [])
    return Control(
        signal.name,
        signal.kind,
        tuple(off),
        relays.get("ASR"),
        signal.rear,
        signal.ahead,
        approach_tracks(plan, signal),
    )


def _back_contact(relay: Relay) -> Relay:
    return Relay(relay.input, not relay.inverted)


def _point_relays(plan: Plan, point: Point) -> PointRelays:
    detecting = {"normal": "NWKR", "reverse": "RWKR"}
    commanding = {"normal": "NWR", "reverse": "RWR"}
    return PointRelays(
        {lie: plan.detection(point, role) for lie, role in detecting.items()},
        {lie: relay for lie, role in commanding.items() if (relay := plan.relay(point, role))},
        {
            end.name: {lie: r for lie, role in detecting.items() if (r := plan.relay(end, role))}
            for end in point.ends
            if end.name
        },
    )


def _sections(plan: Plan, controls: dict[str, Control]) -> dict[str, Section]:
    posts: dict[tuple[str, str], list[Control]] = defaultdict(list)
    for signal in sorted(plan.signals.values(), key=lambda s: not controls[s.name].is_main):
        if signal.rear and signal.ahead and signal.kind != "distant":
            posts[signal.rear, signal.ahead].append(controls[signal.name])
    routes_from: dict[tuple[str, str], dict[Control, None]] = defaultdict(dict)
    for route in plan.routes.values():
        for joint in pairwise(running_order(plan, route)):
            if controls[route.signal] not in posts.get(joint, ()):
                routes_from[joint][controls[route.signal]] = None
    sides, lies = _sides(plan, posts), _lies(plan)
    pointed = {end.track for point in plan.points.values() for end in point.ends}
    with_legs = {track for track, _ in lies}
    signalled_from, signalled_onto = ({joint[end] for joint in posts} for end in (0, 1))
    sections = {}
    for name, track in plan.tracks.items():
        neighbours = sides.neighbours.get(name, [])
        sided = len(neighbours) <= 2 or name in with_legs
        sections[name] = Section(
            relay=plan.track_relay(track),
            length_m=track.length_m,
            least_time=max(0, round((track.length_m or 0) * 3600 / FASTEST_KMPH) - _STAMP_ERROR),
            entry=track.boundary or not track.next,
            one_way_out=not track.boundary
            or (name in signalled_onto and name not in signalled_from),
            siding=track.berth or len(neighbours) == 1,
            has_points=name in pointed or len(neighbours) > 2,
            joints={
                other: Joint(
                    sides.on_right[name, other] if sided else None,
                    lies.get((name, other), ()),
                    tuple(posts.get((name, other), ())),
                    tuple(routes_from.get((name, other), ())),
                )
                for other in neighbours
            },
        )
    return sections


def _sides(plan: Plan, signal_joints: Iterable[tuple[str, str]]) -> Sides:
    """A signal shows that its two tracks join, even where the file does not say so."""
    sides = find_sides(plan)
    more = [(a, b) for a, b in signal_joints if b not in sides.neighbours.get(a, ())]
    if not more:
        return sides
    known = {name: list(sides.neighbours.get(name, ())) for name in plan.tracks}
    for rear, ahead in more:
        known[rear].append(ahead)
    tracks = {name: replace(track, next=tuple(known[name])) for name, track in plan.tracks.items()}
    return find_sides(replace(plan, tracks=tracks))


def _lies(plan: Plan) -> dict[tuple[str, str], Lies]:
    """Ends that share a toe are in series. Ends with different toes are ways side by side."""
    ways: dict[tuple[str, str], dict[str | None, list[tuple[str, str]]]] = {}
    for point in plan.points.values():
        for end in point.ends:
            for leg, lie in ((end.normal, "normal"), (end.reverse, "reverse")):
                if leg and end.normal != end.reverse:
                    by_toe = ways.setdefault((end.track, leg), {})
                    by_toe.setdefault(end.toe, []).append((point.name, lie))
    toes = {(end.track, end.toe) for point in plan.points.values() for end in point.ends}
    return {
        joint: () if joint in toes else tuple(map(tuple, by_toe.values()))
        for joint, by_toe in ways.items()
    }
