"""Shunting: engines that leave their trains and join them again, and moves that set back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from simulator.faults.scene import Scene, working
from simulator.interlocking.gear import Gate, Track
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.interlocking.yard import Yard
from simulator.timeline import Process, until
from simulator.traffic.journey import limit_kmph
from simulator.traffic.rake import Rake
from simulator.traffic.station import Station
from simulator.workings.ways import Leg, Place, find_way

_ENGINE_M = 21
_SHORT_OF_SIGNAL_M = 12
_SHORTEST_BERTH_M = 200
_LEFT_STANDING = ("points-not-set-against-occupied-line", "late-home-signal", "calling-on")
"""Points have to lead to the vehicles for the engine's sake, and it may be called on to them."""

Way = list[Leg]


@dataclass(frozen=True)
class Visit:
    """A train's way in to a berth, and what is then done with it."""

    entry: Track
    arrival: Way
    departure: Way
    away: Way | None = None
    """Its engine's way, round the train or out of the station."""
    fresh_entry: Track | None = None
    fresh: Way | None = None
    """Another engine's way onto the train."""

    @property
    def berth(self) -> Place:
        return self.arrival[-1].end

    def tracks(self) -> Iterator[Track | None]:
        yield from (self.entry, self.fresh_entry)
        for leg in (*self.arrival, *self.departure, *(self.away or ()), *(self.fresh or ())):
            yield from leg.tracks
            if leg.route:
                yield from leg.route.extent


def _is_out(place: Place) -> bool:
    return place.track.plan.boundary


def _receptions(station: Station) -> Iterator[tuple[Track, Way]]:
    """For each berth and direction, a way in on main signals without reversing."""
    for entry in station.passages.entries:
        for berth in station.yard.tracks.values():
            if berth.plan.berth and berth.length >= _SHORTEST_BERTH_M:
                way = _way_to(station.yard, Place(entry, None), berth)
                if way and _is_plain(way):
                    yield entry, way


def _is_plain(way: Way) -> bool:
    return not any(leg.reverses or (leg.route and leg.route.permissive) for leg in way)


def _way_to(yard: Yard, start: Place, berth: Track, *, occupied: bool = False) -> Way | None:
    return find_way(yard, start, lambda end: end.track is berth, [berth] if occupied else [])


def _way_out(yard: Yard, start: Place) -> Way | None:
    """For a whole train, which may change ends where it stands and nowhere else."""
    way = find_way(yard, start, lambda end: _is_out(end) and end.track.tpr.wired)
    return way if way and not any(leg.reverses for leg in way[1:]) else None


def _visits(
    plan: Callable[[Station, Track, Way], Visit | None],
) -> Callable[[Station], dict[str, Visit]]:
    def sites(station: Station) -> dict[str, Visit]:
        visits = (plan(station, entry, arrival) for entry, arrival in _receptions(station))
        return {visit.berth.track.name: visit for visit in visits if visit}

    return sites


class Shunter:
    """Brings a visit's train in, and takes it and its engines along their ways."""

    def __init__(self, scene: Scene, visit: Visit) -> None:
        self._scene, self._visit, self._rng = scene, visit, scene.rng
        room = visit.berth.track.length - 120
        self.train = Rake.outside(self._rng.uniform(min(100, room), min(room, 600)))
        self._closed: list[Gate] = []
        self._ready: set[Route] = set()

    def receive(self) -> Process:
        yield from self._scene.possess(self._visit.tracks())
        yield from self.bring_in(self.train, self._visit.entry, self._visit.arrival)
        yield self._rng.uniform(30, 120)

    def despatch(self) -> Process:
        yield self._rng.uniform(60, 300)
        yield from self.follow(self.train, self._visit.departure)

    def bring_in(self, rake: Rake, entry: Track, way: Way) -> Process:
        """Main signals are taken off beforehand; for the others, it must come to a stand."""
        yield from self._close_gates(way)
        for leg in way:
            if leg.reverses or (leg.route and leg.route.permissive):
                break
            if leg.route:
                yield from self._set(leg.route)
        yield from rake.draw([entry], _SHORT_OF_SIGNAL_M, 40)
        yield from self.follow(rake, way)

    def follow(self, rake: Rake, way: Way) -> Process:
        """Go leg by leg. At the end, leave the station, or couple to the train if it is there."""
        blocks = []
        yield from self._close_gates(way)
        for leg in way:
            route = leg.route
            if leg.reverses:
                yield self._rng.uniform(15, 60)
                rake.reverse()
            if route:
                yield from self._set(route)
                self._ready.remove(route)
                route.trains += 1
                if isinstance(route.signal, WorkedSignal) and route.signal.block:
                    blocks.append(route.signal.block)
            kmph = min(40, limit_kmph(route)) * self._rng.uniform(0.6, 0.95)
            if leg is way[-1] and _is_out(leg.end):
                yield from rake.leave(leg.tracks, kmph)
            elif rake is not self.train and leg.end.track in self.train.under:
                yield from self._couple(rake, leg)
            else:
                into_berth = rake is self.train and leg is way[-1]
                yield from rake.draw(leg.tracks, 50 if into_berth else _SHORT_OF_SIGNAL_M, kmph)
        for block in blocks:
            block.train_arrived()
        while self._closed:
            self._closed.pop().release()

    def _couple(self, engine: Rake, leg: Leg) -> Process:
        """The train keeps the direction that it came in with."""
        train, from_behind = self.train, leg.end == self._visit.berth
        beyond = train.room_ahead if from_behind else train.room_behind
        yield from engine.draw(leg.tracks, beyond + train.length, 10)
        engine.couple(train)
        if not from_behind:
            engine.reverse()
        self.train = engine

    def _set(self, route: Route) -> Process:
        if route not in self._ready:
            self._ready.add(route)
            yield from self._scene.panel.set_route(route)
            yield from until(lambda: route.signal.hr.up)

    def _close_gates(self, way: Way) -> Process:
        crossed = {track.name for leg in way for track in leg.tracks}
        interlocked = {gate for leg in way if leg.route for gate in leg.route.gates}
        for gate in self._scene.yard.gates.values():
            if (gate in interlocked or gate.plan.track in crossed) and gate not in self._closed:
                self._closed.append(gate)
                yield from gate.close()


def _run_round(station: Station, entry: Track, arrival: Way) -> Visit | None:
    yard, berth = station.yard, arrival[-1].end
    away = find_way(yard, berth, lambda end: end == berth, [berth.track])
    departure = _way_out(yard, berth)
    if not away or not departure or any(_is_out(leg.end) for leg in away):
        return None
    return Visit(entry, arrival, departure, away)


@working("run-round", at=_visits(_run_round), also=_LEFT_STANDING)
def _engine_runs_round(scene: Scene, visit: Visit) -> Process:
    shunter = Shunter(scene, visit)
    yield from shunter.receive()
    yield from shunter.follow(shunter.train.uncouple(_ENGINE_M), visit.away or [])
    yield from shunter.despatch()


def _engine_change(station: Station, entry: Track, arrival: Way) -> Visit | None:
    yard, berth = station.yard, arrival[-1].end
    away, departure = find_way(yard, berth, _is_out, [berth.track]), _way_out(yard, berth)
    if not away or not departure:
        return None
    for other in reversed(station.passages.entries):
        if fresh := _way_to(yard, Place(other, None), berth.track, occupied=True):
            return Visit(entry, arrival, departure, away, other, fresh)
    return None


@working("engine-change", at=_visits(_engine_change), also=_LEFT_STANDING)
def _engine_is_changed(scene: Scene, visit: Visit) -> Process:
    """The vehicles are left stabled, and another engine is shunted or called on to them."""
    shunter = Shunter(scene, visit)
    yield from shunter.receive()
    yield from shunter.follow(shunter.train.uncouple(_ENGINE_M), visit.away or [])
    yield scene.rng.uniform(120, 900)
    entry = visit.fresh_entry or visit.entry
    yield from shunter.bring_in(Rake.outside(_ENGINE_M), entry, visit.fresh or [])
    yield from shunter.despatch()


def _division(station: Station, entry: Track, arrival: Way) -> Visit | None:
    departure = _way_out(station.yard, arrival[-1].end)
    return Visit(entry, arrival, departure) if departure and not departure[0].reverses else None


@working("train-divides", at=_visits(_division), also=_LEFT_STANDING[:1])
def _train_leaves_in_two_parts(scene: Scene, visit: Visit) -> Process:
    shunter = Shunter(scene, visit)
    yield from shunter.receive()
    yield from shunter.follow(shunter.train.uncouple(shunter.train.length / 2), visit.departure)
    yield from shunter.despatch()


def _unsignalled_behind(yard: Yard, arrival: Way) -> list[Track]:
    """The tracks in rear of the berth that a move can go to and fro on, passing no signal."""
    tracks = []
    for track, behind in pairwise(reversed(arrival[-1].tracks)):
        joint = {track, behind}
        if any({signal.rear, signal.ahead} == joint for signal in yard.signals.values()):
            break
        tracks.append(behind)
    return tracks


def _setting_back(station: Station, entry: Track, arrival: Way) -> Visit | None:
    departure = _way_out(station.yard, arrival[-1].end)
    possible = _unsignalled_behind(station.yard, arrival)
    return Visit(entry, arrival, departure) if departure and possible else None


@working("set-back", at=_visits(_setting_back), also=_LEFT_STANDING[:1])
def _train_sets_back(scene: Scene, visit: Visit) -> Process:
    """A goods train does so once, a little way. A tamper does so again and again."""
    shunter, rng = Shunter(scene, visit), scene.rng
    tamper = rng.random() < 0.5
    train = shunter.train
    train.length = 30 if tamper else train.length
    yield from shunter.receive()
    behind = _unsignalled_behind(scene.yard, visit.arrival)
    for _ in range(rng.randint(2, 4) if tamper else 1):
        back = behind[: rng.randint(1, len(behind)) if tamper else 1]
        train.reverse()
        yield from train.draw(back, back[-1].length * rng.uniform(0.2, 0.5), rng.uniform(5, 12))
        yield rng.uniform(20, 120)
        train.reverse()
        forward = [*reversed(back), visit.berth.track]
        front = forward.index(train.under[-1] or back[-1])
        yield from train.draw(forward[front + 1 :], 50, rng.uniform(5, 12))
        yield rng.uniform(20, 60)
    yield from shunter.despatch()
