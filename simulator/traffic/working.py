"""How one train is worked along the line: given tracks, signalled, and tidied up after."""

from random import Random

from simulator.interlocking.gear import Gate
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.control import Authority
from simulator.traffic.journey import Journey
from simulator.traffic.passages import STANDING_ROOM_M
from simulator.traffic.services import Service
from simulator.traffic.train import Train

_NOTICE_M = 3200
"""A station starts on its gates and routes when the train is this far off."""
_STABLED_SHARE = 0.04
_STABLED_S = (1200, 5400)


class Working:
    def __init__(self, service: Service, journey: Journey, rng: Random) -> None:
        self.train = Train(service, journey, rng)
        self._journey, self._rng = journey, rng
        self._timeline, self._control = journey[0].station.timeline, journey[0].station.control
        overlaps = {
            at + len(route.tracks) - 1: route.overlap.extent
            for at, stretch in enumerate(journey)
            if (route := stretch.route) and route.overlap
        }
        self._authority = Authority([stretch.track for stretch in journey], overlaps=overlaps)
        self._stage_ends = [at for at in range(2, len(journey)) if self._can_stand_before(at)]
        self._signalled = 0
        self._gates: dict[int, list[Gate]] = {}
        """Gates closed for this train, by the last stretch that needs them."""
        self.train.on_clearing = self._cleared
        for at in self._stage_ends:
            if self._must_stop_before(at) or rng.random() < service.stopping:
                self.train.stops[at] = rng.uniform(*service.dwell_s)
                if self._is_loop_before(at) and rng.random() < _STABLED_SHARE:
                    self.train.stops[at] = rng.uniform(*_STABLED_S)

    def admit(self) -> bool:
        """Put the train on the line, if the controller will have it."""
        admitted = not self._control.possessions_waiting and self._take_next_stage()
        if admitted:
            self._timeline.begin(self._work())
        return admitted

    def _can_stand_before(self, at: int) -> bool:
        stretch, rear = self._journey[at], self._journey[at - 1].track
        if stretch.turns_back:
            return True
        return (
            stretch.route is not None
            and isinstance(stretch.route.signal, WorkedSignal)
            and rear is not None
            and (rear.plan.berth or not (stretch.station.has_berths or rear.plan.boundary))
            and (rear.plan.berth or stretch.route.signal.kind != "home")
            and not rear.has_points
            and rear.length >= self.train.service.length_m + STANDING_ROOM_M
        )

    def _is_loop_before(self, at: int) -> bool:
        """Where a train can be left for long, on a railway that does so."""
        reception = next((each.route for each in reversed(self._journey[:at]) if each.route), None)
        return self._journey[at].station.everyday and reception is not None and reception.turns_out

    def _must_stop_before(self, at: int) -> bool:
        """To change ends, and to begin or end a shunt move."""
        routes = [stretch.route for stretch in self._journey[: at + 1] if stretch.route]
        return self._journey[at].turns_back or any(r.signal.kind == "shunt" for r in routes[-2:])

    def _take_next_stage(self) -> bool:
        reach = self._authority.reach
        further = next((at for at in self._stage_ends if at > reach), len(self._journey))
        return self._control.extend(self._authority, further)

    def _work(self) -> Process:
        journey = self._journey
        while self._signalled < len(journey):
            yield from until(self._next_station_may_act, every=3)
            first = last = self._signalled
            station = journey[first].station
            while last < self._authority.reach and journey[last].station is station:
                last += 1
            self._signalled = last
            yield from self._close_gates(first, last)
            routes = [stretch.route for stretch in journey[first:last] if stretch.route]
            if first:
                yield from station.panel.set_routes(routes)
            else:
                yield from self._bring_in(routes)

    def _bring_in(self, routes: list[Route]) -> Process:
        panel, rng = self._journey[0].station.panel, self._rng
        late = bool(routes) and rng.random() < 0.25
        if late and not any(routes[0].conflicts_with(other) for other in routes[1:]):
            # The first signal is taken off with the train already in sight.
            yield from panel.set_routes(routes[1:])
            yield from until(lambda: routes[0].available)
            self._timeline.begin(self.train.run())
            yield rng.uniform(2, 20)
            yield from panel.set_route(routes[0])
        else:
            self._timeline.begin(self._appear(routes))
            yield from panel.set_routes(routes)

    def _appear(self, routes: list[Route]) -> Process:
        worked = (route.signal for route in routes if isinstance(route.signal, WorkedSignal))
        if signal := next(worked, None):
            yield from until(lambda: signal.hr.up, every=3)
        yield self._rng.uniform(2, 30)
        yield from self.train.run()

    def _next_station_may_act(self) -> bool:
        journey, authority, first = self._journey, self._authority, self._signalled
        if journey[first].start - self.train.position > _NOTICE_M:
            return False
        while (
            authority.reach < len(journey)
            and authority.reach not in self.train.stops
            and journey[authority.reach].station is journey[first].station
            and self._take_next_stage()
        ):
            pass
        return authority.reach > first

    def _close_gates(self, first: int, last: int) -> Process:
        needed = {gate: at for at in range(first, last) for gate in self._journey[at].gates}
        for gate, at in needed.items():
            self._gates.setdefault(at, []).append(gate)
            yield from gate.close()

    def _cleared(self, at: int) -> None:
        journey = self._journey
        self._control.give_back(journey[at].track)
        for gate in self._gates.pop(at, ()):
            gate.release()
        berth = journey[at + 1].track if at + 2 < len(journey) else None
        if berth and berth.plan.berth and self._signalled <= at + 2:
            routes = (stretch.route for stretch in reversed(journey[: at + 2]))
            if route := next(filter(None, routes), None):
                panel = journey[at].station.panel
                self._timeline.begin(panel.protect(route, lambda: self.train.entered <= at + 2))
