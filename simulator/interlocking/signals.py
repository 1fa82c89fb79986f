"""Signal circuits: aspects and lamps, and the relay sequence from button to route release."""

from enum import IntEnum

from simulator.interlocking.gear import Block, Point, Track
from simulator.interlocking.relays import Relay, RelayRoom
from simulator.interlocking.routes import Route
from simulator.timeline import Process, until
from stations import plan


class Aspect(IntEnum):
    RED = 0
    YELLOW = 1
    DOUBLE_YELLOW = 2
    GREEN = 3


class Signal:
    """A signal that works by itself: a distant, an automatic or a gate signal."""

    def __init__(
        self, room: RelayRoom, signal: plan.Signal, rear: Track | None, ahead: Track | None
    ) -> None:
        self.name, self.kind = signal.name, signal.kind
        self.rear, self.ahead = rear, ahead
        self.routes: list[Route] = []
        self.hr, self.hhr, self.dr = (room.relay(signal, role) for role in ("HR", "HHR", "DR"))
        self.recr, self.hecr, self.hhecr, self.decr = (
            room.relay(signal, role) for role in ("RECR", "HECR", "HHECR", "DECR")
        )
        self.uecr = room.relay(signal, "UECR")
        self.ovsr = room.relay(signal, "OVSR", up=True)
        self.ovjslr, self.ovnjpr = room.relay(signal, "OVJSLR"), room.relay(signal, "OVNJPR")
        self.lamps = (self.recr, self.hecr, self.hhecr, self.decr)
        # A plan does not list a signal's aspects, so its wiring has to tell.
        self._has_red = self.kind != "distant" or self.recr.wired
        self._has_double_yellow = self.hhr.wired or self.hhecr.wired
        self._has_green = self.dr.wired or self.decr.wired
        self._has_yellow = self.hecr.wired or not self.decr.wired
        self._timeline, self._design = room.timeline, room.design

    @property
    def expects_train(self) -> bool:
        """A route is set from it, which no train has entered yet."""
        return False

    @property
    def aspect(self) -> Aspect:
        if not self.hr.up:
            return Aspect.RED
        if self.dr.up:
            return Aspect.GREEN
        return Aspect.DOUBLE_YELLOW if self.hhr.up else Aspect.YELLOW

    def connect(self) -> None:
        """Wire up the circuits, once every signal and route of the yard exists."""
        for relay in dict.fromkeys(self._controlling_relays()):
            relay.circuits.append(self._control)
        for relay in (self.hr, self.hhr, self.dr):
            relay.circuits.append(self._light)
        self._control()
        self._light()

    def _controlling_relays(self) -> list[Relay]:
        relays = [self.hr]
        for route in self.routes:
            relays += route.relays()
            if route.exit:
                relays += (route.exit.hr, route.exit.hhr, route.exit.dr)
        return relays

    def _control(self) -> None:
        route = self.routes[0] if self.routes else None
        clear = route is not None and route.clear and route.protected
        self.hr.set(clear or not self._has_red, 0.4 if clear else 0.2)
        self._step_up(self._earned(route) if route and clear else Aspect.RED)

    def _earned(self, route: Route) -> Aspect:
        """The best aspect that the route and the signal at its end allow."""
        if not self._has_yellow:
            return Aspect.GREEN
        if route.turns_out or self.kind in ("calling_on", "shunt"):
            return Aspect.YELLOW
        if route.exit is None:
            return Aspect.YELLOW if route.tracks[-1].plan.berth else Aspect.GREEN
        beyond = route.exit.aspect
        if beyond == Aspect.YELLOW and self._has_double_yellow:
            return Aspect.DOUBLE_YELLOW
        # Green at a home or a starter promises a clear run through the whole station.
        needed = Aspect.GREEN if self.kind in ("home", "starter") else Aspect.YELLOW
        if beyond >= needed:
            return Aspect.GREEN
        return min(beyond, Aspect.DOUBLE_YELLOW) or Aspect.YELLOW

    def _step_up(self, aspect: Aspect) -> None:
        double = self.hr.up and self._has_double_yellow and aspect >= Aspect.DOUBLE_YELLOW
        green = self.hr.up and self._has_green and aspect == Aspect.GREEN
        self.hhr.set(double, 0.05 if double else 0.2)
        self.dr.set(green, 0.08 if green else 0.2)

    def _light(self) -> None:
        aspect = self.aspect
        lit = (
            aspect == Aspect.RED and self.kind != "calling_on",
            aspect in (Aspect.YELLOW, Aspect.DOUBLE_YELLOW),
            aspect == Aspect.DOUBLE_YELLOW,
            aspect == Aspect.GREEN,
        )
        for lamp, burning in zip(self.lamps, lit, strict=True):
            design = self._design
            lamp.set(burning, design.lamp_lights_s if burning else design.lamp_goes_out_s)


class WorkedSignal(Signal):
    """A signal that is taken off from the panel, for one train at a time.

    RR calls the points; UCR checks the route; ASR drops to lock it; HR takes the signal off. The
    train puts it back, and proves its passage with UYR1 and UYR2, which let ASR pick again.
    While it is `fleeted`, its route stays locked and it clears again behind each train.
    """

    def __init__(
        self, room: RelayRoom, signal: plan.Signal, rear: Track | None, ahead: Track | None
    ) -> None:
        super().__init__(room, signal, rear, ahead)
        self.gnr, self.ucr, self.uyr1, self.uyr2, self.jslr, self.njpr = (
            room.relay(signal, role) for role in ("GNR", "UCR", "UYR1", "UYR2", "JSLR", "NJPR")
        )
        self.asr = room.relay(signal, "ASR", up=True)
        self.cojr = room.relay(signal, "COJR")
        self.semi_automatic = signal.semi_automatic
        self.fleeted = False
        self.block: Block | None = None
        self.timer_s = 120.0
        self.route: Route | None = None
        """The route that it holds, from the call to the release."""
        self._overlap_points: dict[Point, str] = {}
        self._locked = self._passed = self._arrived = self._releasing = False

    @property
    def expects_train(self) -> bool:
        return self.route is not None and not self._passed

    def call(self, route: Route) -> None:
        self._overlap_points = route.overlap.points if route.needs_overlap else {}
        if route.needs_overlap:
            self._timeline.begin(self._hold_overlap(route))
        self.route = route
        route.hold()
        if route.slot:
            route.slot.ask()
        route.rr.set(True)
        for point, position in (self._overlap_points | route.points).items():
            if point.lie != position:
                self._timeline.begin(point.throw(position))
            elif self._design.commands_every_point:
                point.confirm()
        if self._timed:
            self._timeline.begin(self._time_calling_on(route))

    def release_at_once(self, route: Route) -> Process:
        """With no train near, a route that is taken back needs no timer."""
        return self._release(route, ())

    def release_by_timer(self, route: Route, seconds: float) -> Process:
        self.jslr.set(True)
        yield seconds
        self.njpr.set(True)
        yield from self._release(route, (self.jslr, self.njpr))

    def _controlling_relays(self) -> list[Relay]:
        line_clear = [self.block.lcpr] if self.block else []
        gates = (gate.lxrr for route in self.routes for gate in route.gates)
        return [*super()._controlling_relays(), self.ucr, self.uecr, self.cojr, *line_clear, *gates]

    def _control(self) -> None:
        route = self.route
        if route is None or self._releasing:
            return
        if self._locked and not self.fleeted and self._train_is_passing(route):
            self._passed = True
            self.uyr1.set(True, 0.4)
            route.rr.set(False, 0.5)
            if self.block:
                self.block.train_entered()
        waiting = self._timed and not self.cojr.up
        checked = (
            route.rr.up
            and not self._passed
            and route.detected
            and all(point.detects(lie) for point, lie in self._overlap_points.items())
            and not (waiting and self._design.calling_on_checks_late)
        )
        self.ucr.set(checked, 0.5 if checked else 0.3)
        if self.ucr.up and not self._locked:
            self._locked = True
            self.asr.set(False, 0.3)
        off = checked and self.ucr.up and not waiting and self._may_be_off(route)
        if route.indicator:
            self.uecr.set(off, 0.4 if off else 0.5)
            off = off and self.uecr.up
        self.hr.set(off, 0.7 if off else 0.2)
        self._step_up(self._earned(route) if off else Aspect.RED)
        if self._passed and self._train_has_cleared(route):
            self._releasing = True
            self.uyr2.set(True, 0.2)
            self._timeline.begin(self._release(route, (self.uyr1, self.uyr2)), after=0.2)

    def _may_be_off(self, route: Route) -> bool:
        line_clear = self.block is None or self.block.lcpr.up
        slotted = route.slot is None or route.slot.yr.up
        clear = route.clear or self.kind == "calling_on"
        gates_locked = not any(gate.lxrr.up for gate in route.gates)
        return line_clear and slotted and gates_locked and route.protected and clear

    @property
    def _timed(self) -> bool:
        return self.kind == "calling_on" and self._design.calling_on_s > 0

    def _time_calling_on(self, route: Route) -> Process:
        """It proves that the train has come to a stand."""
        yield from until(lambda: (self.rear and not self.rear.tpr.up) or self.route is not route)
        shared = self._design.calling_on_timer_is_jslr
        self.jslr.set(shared)
        yield self._design.calling_on_s
        self.njpr.set(shared)
        self.cojr.set(self.route is route)
        yield 1
        self.jslr.set(False)
        self.njpr.set(False)

    def _hold_overlap(self, route: Route) -> Process:
        """Until the train passes the exit signal, or has been in the berth for the timer's time."""
        beyond, overlap, berth = route.exit or self, route.overlap, route.tracks[-1]
        for track in overlap.tracks:
            track.overlap_beyond.add(berth)
        for point in overlap.points:
            point.routes += 1
        yield from until(lambda: self._locked or self.route is not route, every=0.25)
        beyond.ovsr.set(False, 0.5)
        yield from until(lambda: berth.trains or not berth.taken)
        if berth.trains:
            beyond.ovjslr.set(True)
            runs_out = self._timeline.now + self.timer_s
            yield from until(lambda: self._timeline.now >= runs_out or not berth.trains)
            beyond.ovnjpr.set(berth.trains > 0)
        beyond.ovsr.set(True, 0.3)
        beyond.ovjslr.set(False, 1)
        beyond.ovnjpr.set(False, 1)
        for track in overlap.tracks:
            track.overlap_beyond.discard(berth)
        for point in overlap.points:
            point.routes -= 1

    def _train_is_passing(self, route: Route) -> bool:
        """Asking the rails stands in for the proving that tells a train from a failed track."""
        first = route.tracks[0]
        return not self._passed and not first.tpr.up and first.trains > 0

    def _train_has_cleared(self, route: Route) -> bool:
        if self._design.sectional_release and len(route.tracks) > 1:
            self._arrived = self._arrived or route.tracks[1].trains > 0
            return self._arrived and route.tracks[0].tpr.up
        self._arrived = self._arrived or route.tracks[-1].trains > 0
        return self._arrived and all(track.tpr.up for track in route.tracks[:-1] or route.tracks)

    def _release(self, route: Route, proof: tuple[Relay, ...]) -> Process:
        yield 0.3
        self.asr.set(True)
        yield 0.9
        for relay in proof:
            relay.set(False)
        self.cojr.set(False)
        if route.slot:
            route.slot.give_back()
        behind_train = self._passed and self._design.sectional_release
        self.route = None
        self._locked = self._passed = self._arrived = self._releasing = False
        yield from route.free(behind_train=behind_train)
