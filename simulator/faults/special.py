"""A train that a fault's script runs through one station, and signals step by step."""

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace

from simulator.faults.scene import Scene
from simulator.interlocking.gear import Gate, Track
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.journey import Journey
from simulator.traffic.passages import STANDING_ROOM_M, Passage, routes_of
from simulator.traffic.services import PASSENGER, Service
from simulator.traffic.station import Station
from simulator.traffic.train import Train


@dataclass(frozen=True)
class Move:
    """A route, with a passage that brings a train over it."""

    signal: WorkedSignal
    route: Route
    passage: Passage

    @property
    def tracks(self) -> list[Track]:
        return [step.track for step in self.passage]

    @property
    def follows_reversal(self) -> bool:
        last = max(at for at, step in enumerate(self.passage) if step.route is self.route)
        return any(step.turns_back for step in self.passage[: last + 1])

    @property
    def runs_through(self) -> bool:
        return not any(step.turns_back for step in self.passage)


def each_move(station: Station, *, calling_on: bool = False) -> Iterator[Move]:
    """Main-line moves, those without a reversal first."""
    for passage in sorted(station.passages.samples, key=_awkwardness):
        routes = routes_of(passage)
        if any(route.signal.kind == "calling_on" for route in routes) == calling_on:
            for route in routes:
                signal = route.signal
                main = calling_on or signal.kind != "shunt"
                if main and isinstance(signal, WorkedSignal) and signal.hr.wired:
                    yield Move(signal, route, passage)


def moves(
    suits: Callable[[Move], object], gear: Callable[[Move], str] = lambda move: move.signal.name
) -> Callable[[Station], dict[str, Move]]:
    """Sites for a fault that needs a train: the first move that `suits`, for each gear."""

    def sites(station: Station) -> dict[str, Move]:
        found: dict[str, Move] = {}
        for move in filter(suits, each_move(station)):
            found.setdefault(gear(move), move)
        return found

    return sites


def _awkwardness(passage: Passage) -> tuple[bool, bool]:
    shunts = any(route.signal.kind == "shunt" for route in routes_of(passage))
    return shunts, any(step.turns_back for step in passage)


class Special:
    def __init__(
        self,
        scene: Scene,
        move: Move,
        service: Service = PASSENGER,
        already_set: Collection[Route] = (),
    ) -> None:
        self._scene, self._panel, self._move = scene, scene.panel, move
        self._journey = journey = Journey()
        journey.add_passage(scene.station, move.passage)
        self._at = next(n for n, each in enumerate(journey) if each.route is move.route)
        self._turn = next((n for n, each in enumerate(journey) if each.turns_back), len(journey))
        if self._turn < len(journey):
            room = move.tracks[self._turn - 1].length - STANDING_ROOM_M
            service = replace(service, length_m=min(service.length_m, room))
        self.train = Train(service, journey, scene.rng)
        self._closed: list[Gate] = []
        self._started = False
        self._waiting = ExitStack()
        self._set = {at for at, stretch in enumerate(journey) if stretch.route in already_set}

    def prepare(self, *more: Track) -> Process:
        """Get the line. A train that must turn back before the move is brought in to wait."""
        yield from self.possess(*more)
        yield from self.close_gates()
        if self._turn <= self._at:
            yield from self._set_routes(range(self._turn))
            self._start()
            yield from until(lambda: self.train.standing)
            self._waiting.enter_context(self.train.stalled())
            reception = routes_of(self._move.passage[: self._turn])[-1]
            yield from self._panel.protect(reception, standing=lambda: True)

    def possess(self, *more: Track) -> Process:
        beside = (track for route in routes_of(self._move.passage) for track in route.extent)
        yield from self._scene.possess([*self._move.tracks, *beside, *more])

    def close_gates(self) -> Process:
        for gate in dict.fromkeys(gate for each in self._journey for gate in each.gates):
            self._closed.append(gate)
            yield from gate.close()

    def request(self) -> Process:
        """Call the move's own route, without waiting for its signal."""
        self._set.add(self._at)
        yield from self._panel.request(self._move.signal, self._move.route)

    def take_off(self) -> Process:
        yield from self.request()
        yield from until(lambda: self._move.signal.hr.up)
        yield 5

    def signal_beyond(self) -> Process:
        """Set the routes after the move's own, as far as the train goes without turning back."""
        last = self._turn if self._turn > self._at else len(self._journey)
        yield from self._set_routes(range(self._at + 1, last))

    def bring_up(self) -> Process:
        """Signal the train as far as the move's signal, and let it go."""
        yield from self._set_routes(range(self._at))
        self._waiting.close()
        self._start()

    def send_in(self, *more: Track) -> Process:
        """Get the line, take all its signals off, and let the train come."""
        yield from self.prepare(*more)
        yield from self.take_off()
        yield from self.signal_beyond()
        yield from self.bring_up()

    def stand_at_signal(self) -> Process:
        yield from self.bring_up()
        yield from until(lambda: self.train.standing and self.train.entered == self._at)

    def passes(self) -> Process:
        yield from until(lambda: self.train.entered > self._at, every=0.25)

    def run_past(self) -> Process:
        """Have the driver take no notice of the signal, which stays on."""
        self.train.disregards = self._move.route
        self._set.add(self._at)
        yield from self.bring_up()
        yield from self.passes()

    def finish(self) -> Process:
        """Signal the train out of the station, and wait until it has gone."""
        yield from self.bring_up()
        yield from self._set_routes(range(self._at, len(self._journey)))
        yield from until(lambda: self.train.gone, every=3)
        self.reopen_gates()

    def reopen_gates(self) -> None:
        while self._closed:
            self._closed.pop().release()

    def _start(self) -> None:
        if not self._started:
            self._started = True
            self._scene.station.timeline.begin(self.train.run())

    def _set_routes(self, stretches: range) -> Process:
        for at in stretches:
            stretch = self._journey[at]
            if stretch.route and at not in self._set:
                self._set.add(at)
                if at == self._turn:
                    yield from until(lambda: self.train.cleared >= self._turn - 1)
                yield from self._panel.set_route(stretch.route)
