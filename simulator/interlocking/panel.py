"""What the station master does at the panel."""

from collections.abc import Callable, Sequence
from itertools import combinations, islice

from simulator.interlocking.gear import OTHER, Block, Point
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.interlocking.yard import Yard
from simulator.timeline import Process, until

_PROTECTION_S = 130


class Panel:
    def __init__(self, yard: Yard) -> None:
        self.protecting = 0
        """Trains that have just arrived, and that the points have to stay set against."""
        self._yard, self._rng = yard, yard.rng

    def set_routes(self, routes: Sequence[Route]) -> Process:
        """Set a train's routes from the far end back, so that it meets the best aspects."""
        at_odds = any(one.conflicts_with(other) for one, other in combinations(routes, 2))
        for route in routes if at_odds else reversed(routes):
            yield from self.set_route(route)

    def set_route(self, route: Route) -> Process:
        signal = route.signal
        if isinstance(signal, WorkedSignal):
            yield from self.request(signal, route)
            yield from until(lambda: signal.hr.up or not route.rr.up)
            yield self._rng.uniform(1, 3)

    def request(self, signal: WorkedSignal, route: Route) -> Process:
        if signal.block:
            yield from self.take_line_clear(signal.block)
        while True:
            yield from until(lambda: signal.route is None and route.available)
            if signal.block and not signal.block.lcpr.up:  # the train in front has used it
                yield from self.take_line_clear(signal.block)
            yield from self._press(signal)
            if signal.route is None and route.available:
                signal.call(route)
                return

    def take_line_clear(self, block: Block) -> Process:
        yield from until(lambda: not block.tolr.up, every=3)
        yield self._rng.uniform(1, 4)
        block.lcpr.set(True)
        yield self._rng.uniform(2, 5)

    def lay_points(self, route: Route) -> Process:
        """Throw a route's points one by one, without calling it."""
        for point, position in route.points.items():
            yield from self.throw(point, position)

    def throw(self, point: Point, position: str, seconds: float | None = None) -> Process:
        yield from until(lambda: point.lie == position or (point.free and point.rested))
        if point.lie != position:
            yield from point.throw(position, seconds)

    def cancel(self, signal: WorkedSignal, route: Route, timer_s: float | None = None) -> Process:
        """Put a signal back, and have the timer free its route."""
        yield from self.put_back(signal, route)
        timer_s = timer_s or signal.timer_s + self._rng.uniform(-0.5, 0.5)
        yield from signal.release_by_timer(route, timer_s)
        if signal.block:
            signal.block.lcpr.set(False)

    def put_back(self, signal: WorkedSignal, route: Route, *, by_button: bool = True) -> Process:
        """Take back the request. From a VDU, no button is pressed."""
        cancel = islice(self._yard.contacts_of("signal_cancel").values(), 1)
        buttons = [*cancel, signal.gnr] if by_button else []
        for button in buttons:
            button.set(True)
            yield 0.1
        route.rr.set(False)
        yield 1.5
        for button in buttons:
            button.set(False)
        yield self._rng.uniform(2, 6)

    def protect(self, route: Route, standing: Callable[[], bool]) -> Process:
        """Set the points against the line that a train has come in on (General Rule 3.38)."""
        timeline = self._yard.timeline
        enough = timeline.now + _PROTECTION_S
        self.protecting += 1
        yield self._rng.uniform(15, 45)
        while standing() and timeline.now < enough:
            if route.detected and (point := self._point_to_turn(route)):
                yield from point.throw(OTHER[point.lie])
            yield 5
        self.protecting -= 1

    def _point_to_turn(self, route: Route) -> Point | None:
        """The turnout nearest the berth. A crossover would foul the other line."""
        along = [p for track in reversed(route.tracks) for p in route.points if track in p.tracks]
        turnouts = [point for point in along if len(point.tracks) == 1] or along
        return next((point for point in turnouts if point.free and point.rested), None)

    def _press(self, signal: WorkedSignal) -> Process:
        lingers = self._rng.random() < 0.02
        signal.gnr.set(True)
        signal.gnr.set(False, self._rng.uniform(4, 15) if lingers else self._rng.uniform(0.6, 1.8))
        yield 0.2
