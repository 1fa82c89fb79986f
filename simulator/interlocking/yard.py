"""All the gear of one station, wired together as its plan says."""

from random import Random

from simulator.interlocking.design import Design
from simulator.interlocking.gear import Block, Gate, Point, Slot, Track
from simulator.interlocking.relays import Relay, RelayRoom
from simulator.interlocking.routes import Overlap, Route
from simulator.interlocking.signals import Signal, WorkedSignal
from simulator.interlocking.supplies import Supply
from simulator.timeline import Timeline
from stations import plan as drawn

_SELF_WORKING = ("distant", "automatic", "gate")


class Yard:
    def __init__(self, plan: drawn.Plan, timeline: Timeline, design: Design, rng: Random) -> None:
        self.plan, self.timeline, self.rng = plan, timeline, rng
        self.room = room = RelayRoom(plan, timeline, design, rng)
        self.tracks = {name: Track(room, track) for name, track in plan.tracks.items()}
        for track in self.tracks.values():
            track.neighbours = [self.tracks[name] for name in track.plan.next]
        self.points = {name: self._point(point) for name, point in plan.points.items()}
        self.crank_handles = {n: self._crank_handle(each) for n, each in plan.crank_handles.items()}
        self.gates = {name: Gate(room, gate, rng) for name, gate in plan.gates.items()}
        self.slots = {name: Slot(room, slot, rng) for name, slot in plan.slots.items()}
        self.blocks = {name: Block(room, block) for name, block in plan.blocks.items()}
        self.supplies = {name: Supply(room, each, rng) for name, each in plan.supplies.items()}
        self.contacts = {name: room.contact(each) for name, each in plan.contacts.items()}
        self.signals = {name: self._signal(signal) for name, signal in plan.signals.items()}
        self.routes = {n: self._route(route) for n, route in plan.routes.items() if route.tracks}
        self.signals_at: dict[Track | None, list[Signal]] = {}
        """Signals by the track in rear of them."""
        for signal in self.signals.values():
            self.signals_at.setdefault(signal.rear, []).append(signal)
        self._connect()

    def contacts_of(self, kind: str) -> dict[str, Relay]:
        return {
            name: relay
            for name, relay in self.contacts.items()
            if self.plan.contacts[name].kind == kind and relay.wired
        }

    def facing(self, track: Track, came_from: Track | None) -> list[Signal]:
        """The signals that a train on `track` has in front of it."""
        signals = self.signals_at.get(track, [])
        return [signal for signal in signals if signal.ahead and signal.ahead is not came_from]

    def plain_line(self, track: Track, came_from: Track | None) -> Track | None:
        """The next track, if a train can reach it without a route."""
        onward = [other for other in track.neighbours if other is not came_from]
        return onward[0] if len(onward) == 1 and not onward[0].has_points else None

    def _point(self, point: drawn.Point) -> Point:
        tracks = [self.tracks[end.track] for end in point.ends if end.track]
        for track in tracks:
            track.has_points = True
        return Point(self.room, point, tracks, self.rng)

    def _crank_handle(self, handle: drawn.CrankHandle) -> Relay:
        relay = self.room.relay(handle, "CHLR", up=True)
        for name in handle.points:
            self.points[name].crank_handles.append(relay)
        return relay

    def _signal(self, signal: drawn.Signal) -> Signal:
        by_itself = (
            signal.kind in _SELF_WORKING
            and not self.plan.relay(signal, "ASR")
            and not any(r.points for r in self.plan.routes.values() if r.signal == signal.name)
        )
        rear, ahead = self.tracks.get(signal.rear or ""), self.tracks.get(signal.ahead or "")
        return (Signal if by_itself else WorkedSignal)(self.room, signal, rear, ahead)

    def _route(self, route: drawn.Route) -> Route:
        exit_signal = self.signals.get(route.exit or "")
        tracks = [self.tracks[name] for name in route.tracks]
        if exit_signal and exit_signal.rear in tracks:
            # What a plan lists beyond the exit signal is the overlap, which no train is given.
            del tracks[tracks.index(exit_signal.rear) + 1 :]
        built = Route(
            name=route.name,
            signal=self.signals[route.signal],
            exit=exit_signal,
            tracks=tracks,
            points={self.points[name]: position for name, position in route.points.items()},
            gates=[self.gates[name] for name in route.gates],
            speed_kmph=route.speed_kmph,
            rr=self.room.relay(route, "RR"),
            overlap=Overlap(
                [self.tracks[name] for name in route.overlap.tracks],
                {self.points[name]: lie for name, lie in route.overlap.points.items()},
            ),
            slot=self.slots.get(route.slot or ""),
            indicator=route.indicator,
        )
        built.signal.routes.append(built)
        return built

    def _plain_route(self, signal: Signal, first: Track) -> Route:
        """For a signal that the plan gives no route: the plain line up to the next signal."""
        tracks, came_from = [first], signal.rear
        while not (signals := self.facing(tracks[-1], came_from)):
            onward = self.plain_line(tracks[-1], came_from)
            if onward is None or onward in tracks:
                break
            came_from = tracks[-1]
            tracks.append(onward)
        main = next((each for each in signals if each.kind not in ("calling_on", "shunt")), None)
        names = {track.name for track in tracks}
        gates = [gate for gate in self.gates.values() if gate.plan.track in names]
        unwired = Relay(self.room, None, False, False)
        return Route(signal.name, signal, main, tracks, {}, gates, None, unwired)

    def _connect(self) -> None:
        for name, block in self.plan.blocks.items():
            if isinstance(signal := self.signals.get(block.signal or ""), WorkedSignal):
                signal.block = self.blocks[name]
        for signal in self.signals.values():
            if not signal.routes and signal.ahead and not signal.ahead.has_points:
                signal.routes.append(self._plain_route(signal, signal.ahead))
        for signal in self.signals.values():
            signal.connect()
        for supply in self.supplies.values():
            self.timeline.begin(supply.wander())
