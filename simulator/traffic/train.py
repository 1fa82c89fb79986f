"""A train and its driver, who obeys signals and speed limits and keeps booked stops."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf, sqrt
from random import Random

from simulator.interlocking.gear import Block
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.journey import Journey, Stretch
from simulator.traffic.services import Service

_SHORT_OF_SIGNAL_M = 10
_LONGEST_STEP_M = 120
_CRAWL = 1.5
"""The least mean speed over a step, in m/s: a step may begin and end at rest."""


class Train:
    def __init__(self, service: Service, journey: Journey, rng: Random) -> None:
        self.service, self.journey = service, journey
        self.position = 0.0
        """Of its head, in metres along the journey."""
        self.entered = self.cleared = 0
        """How many stretches its head has entered, and its tail has left."""
        self.stops: dict[int, float] = {}
        """Booked stops still to make: seconds, by the stretch that it stops short of."""
        self.standing = False
        self.on_clearing: Callable[[int], None] | None = None
        self.disregards: Route | None = None
        """A route whose signal the driver runs past."""
        self.speeding = False
        self.caution_kmph = inf
        self._stalled = 0
        self._came, self._waited = 0, False
        self._rng = rng
        self._zeal = rng.uniform(0.75, 1.0)
        self._block: Block | None = None

    @property
    def gone(self) -> bool:
        return self.cleared == len(self.journey)

    @contextmanager
    def stalled(self) -> Iterator[None]:
        """Stop at the next rail joint or so, whatever the signals say."""
        self._stalled += 1
        yield
        self._stalled -= 1

    def run(self) -> Process:
        journey, service = self.journey, self.service
        speed = self._permitted(0.0, self._stopping_place()[1])
        while not self.gone:
            before, stop = self._stopping_place()
            self._waited |= before == self.entered < len(journey)
            if self._stalled or stop <= self.position:
                yield from self._stand(before)
                speed = 0.0
                continue
            head = journey[self.entered].start if self.entered < len(journey) else inf
            tail = journey[self.cleared].end + service.length_m
            target = min(head, tail, stop, self.position + _LONGEST_STEP_M)
            metres = target - self.position
            reached = sqrt(speed * speed + 2 * service.acceleration * metres)
            reached = min(reached, self._permitted(target, stop))
            yield metres / max((speed + reached) / 2, _CRAWL)
            self.position, speed = target, reached
            if target == head:
                self._enter()
            if target == tail:
                self._clear()
        self._leave_block()

    def _stopping_place(self) -> tuple[int, float]:
        """The stretch that the train may not yet enter, and where to stop short of it."""
        journey = self.journey
        for at in range(self.entered, len(journey)):
            route = journey[at].route
            if route and (at in self.stops or self._at_danger(route)):
                stop = max(journey[at].start - _SHORT_OF_SIGNAL_M, journey[at - 1].start + 0.5)
                if stop >= self.position:
                    return at, stop
        return len(journey), inf

    def _at_danger(self, route: Route) -> bool:
        return not route.signal.hr.up and route is not self.disregards

    def _permitted(self, position: float, stop: float) -> float:
        """The highest speed at `position` from which every limit ahead can still be kept."""
        braking = 2 * self.service.braking
        top = min(self.service.top_kmph / 3.6 * self._zeal, self.caution_kmph / 3.6)
        squared = min(top**2, braking * (stop - position))
        if not self.speeding:
            for stretch in self.journey[self.cleared :]:
                room = braking * max(0.0, stretch.start - position)
                if room > squared:
                    break
                squared = min(squared, (stretch.limit * self._zeal) ** 2 + room)
        return sqrt(squared)

    def _stand(self, before: int) -> Process:
        self.standing = True
        if self._stalled:
            yield from until(lambda: not self._stalled)
        else:
            if before in self.stops:
                yield self.stops[before]
                del self.stops[before]
            route = self.journey[before].route
            yield from until(lambda: self._stalled or not (route and self._at_danger(route)), 2)
            yield self._rng.uniform(2, 20)
        self.standing = False

    def _enter(self) -> None:
        stretch = self.journey[self.entered]
        self.entered += 1
        self._note_wait(stretch)
        if stretch.route:
            stretch.route.trains += 1
        if stretch.track:
            stretch.track.occupy()
        if stretch.route and isinstance(signal := stretch.route.signal, WorkedSignal):
            if signal.block or signal.kind == "home":
                self._leave_block()
            self._block = signal.block or self._block

    def _note_wait(self, stretch: Stretch) -> None:
        """A train that has come up to a home signal at danger was kept waiting."""
        route, now = stretch.route, stretch.station.timeline.stamp
        if self._waited and route and route.signal.kind == "home":
            stretch.station.note("held-at-home", route.signal.name, self._came, "late-home-signal")
        self._came, self._waited = now, False

    def _clear(self) -> None:
        if track := self.journey[self.cleared].track:
            track.vacate()
        self.cleared += 1
        if self.on_clearing:
            self.on_clearing(self.cleared - 1)

    def _leave_block(self) -> None:
        if self._block:
            self._block.train_arrived()
            self._block = None
