"""A train that a fault's script runs through one station, and signals step by step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from simulator.faults.scene import Scene
from simulator.interlocking.gear import Gate, Track
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.journey import Journey
from simulator.traffic.passages import Passage, routes_of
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
    def __init__(self, scene: Scene, move: Move, service: Service = PASSENGER) -> None:
        self._scene, self._panel, self._move = scene, scene.panel, move
        self._journey = Journey()
        self._journey.add_passage(scene.station, move.passage)
        self.train = Train(service, self._journey, scene.rng)
        self._at = next(n for n, each in enumerate(self._journey) if each.route is move.route)
        self._closed: list[Gate] = []
        self._started = False
        self._set: set[int] = set()

    def prepare(self) -> Process:
        yield from self.possess()
        yield from self.close_gates()

    def possess(self, *more: Track) -> Process:
        points = (point for route in routes_of(self._move.passage) for point in route.points)
        other_ends = (track for point in points for track in point.tracks)
        yield from self._scene.possess([*self._move.tracks, *other_ends, *more])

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
        """Set what can be set of the routes after the move's own."""
        yield from self._set_routes(range(self._at + 1, self._turns_at(after=self._at)))

    def bring_up(self) -> Process:
        """Start the train, and signal it as far as the move's signal."""
        self._started = True
        turn = min(self._turns_at(after=0), self._at)
        yield from self._set_routes(range(turn))
        self._scene.station.timeline.begin(self.train.run())
        yield from self._set_routes(range(turn, self._at))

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
        if not self._started:
            yield from self.bring_up()
        yield from self._set_routes(range(self._at, len(self._journey)))
        yield from until(lambda: self.train.gone, every=3)
        self.reopen_gates()

    def reopen_gates(self) -> None:
        while self._closed:
            self._closed.pop().release()

    def _turns_at(self, after: int) -> int:
        turns = (n for n, each in enumerate(self._journey) if each.turns_back and n > after)
        return next(turns, len(self._journey))

    def _set_routes(self, stretches: range) -> Process:
        for at in stretches:
            stretch = self._journey[at]
            if stretch.route and at not in self._set:
                self._set.add(at)
                if stretch.turns_back:
                    yield from self._arrival_before(at)
                yield from self._panel.set_route(stretch.route)

    def _arrival_before(self, at: int) -> Process:
        return until(lambda: self.train.cleared >= at - 1)
