"""What each input of an interlocking says about the others, drawn from the plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product
from weakref import WeakKeyDictionary

from alarms.engine.doubts.proofs import Claim, Proof, Proofs
from alarms.engine.doubts.timings import Echo, Run, Timing
from alarms.engine.doubts.traces import State
from stations.plan import Gear, Plan, Point, Relay, Route, Signal

_PROCEED = ("HECR", "HHECR", "DECR")
_EXCLUSIVE_LAMPS = (("RECR", "HECR"), ("RECR", "HHECR"), ("RECR", "DECR"), ("HECR", "DECR"))
_NOT_MAIN = ("calling_on", "shunt", "distant")
_SETTING_TIME = 30_000
"""From asking for a route to its signal's coming off."""

_drawn: WeakKeyDictionary[Plan, Proofs] = WeakKeyDictionary()


def proofs_for(plan: Plan) -> Proofs:
    """Kept for as long as the plan is."""
    if plan not in _drawn:
        roles = defaultdict(list)
        for gear in plan.gear():
            for role, relay in plan.relays(gear).items():
                roles[relay.input].append((gear.name, role, relay.inverted))
        shared = {name for name, own in roles.items() if len({gear for gear, _, _ in own}) > 1}
        drawing = _Drawing(plan, shared)
        _drawn[plan] = Proofs(drawing.proofs, drawing.timings, dict(roles), plan.loggers)
    return _drawn[plan]


def _not(state: State | None) -> State | None:
    return state and (state[0], not state[1])


def _wired(*states: State | None) -> list[State]:
    return [state for state in states if state]


class _Drawing:
    """An input that serves several pieces of gear, like a shared timer, is left out."""

    def __init__(self, plan: Plan, shared: set[str]) -> None:
        self._plan, self._shared = plan, shared
        self.proofs: dict[Proof, None] = {}
        self.timings: list[Timing] = []
        self._routed = {track for route in plan.routes.values() for track in route.tracks}
        self._routes: dict[str, list[Route]] = defaultdict(list)
        for route in plan.routes.values():
            self._routes[route.signal].append(route)
        self._leading_to: dict[str | None, list[Signal]] = defaultdict(list)
        for signal in plan.signals.values():
            self._leading_to[signal.ahead].append(signal)
        for signal in plan.signals.values():
            self._aspects(signal)
            self._locking(signal)
            self._passing(signal)
            for route in self._routes[signal.name]:
                self._route(signal, route)
                if signal.kind not in _NOT_MAIN:
                    self._tracks_of(signal, route)
        for point in plan.points.values():
            self._point(point)
        self._tracks()
        self._gates_and_blocks()
        self._runs()

    # What the interlocking does.

    def _aspects(self, signal: Signal) -> None:
        hr, hhr, dr, red = (self._up(signal, role) for role in ("HR", "HHR", "DR", "RECR"))
        yellow, second, green = lamps = [self._up(signal, role) for role in _PROCEED]
        for one, other in _EXCLUSIVE_LAMPS:
            self._implies(self._up(signal, one), _not(self._up(signal, other)))
            self._implies(self._up(signal, other), _not(self._up(signal, one)))
        self._implies(green, dr)
        self._implies(second, hhr)
        self._suggests(dr, green)
        self._suggests(hhr, second, given=_wired(_not(dr or green)))
        self._suggests(yellow, _not(dr))
        if signal.kind == "distant":
            return
        self._implies(red, _not(hr))
        for relay in (dr, hhr):
            self._implies(red or _not(hr), _not(relay))
        for lamp in lamps:
            self._implies(lamp, hr)
            self._implies(_not(hr), _not(lamp))
            self._echo(hr, lamp if lamp is yellow and not (dr or green) else None)
        self._suggests(hr, yellow, given=_wired(_not(dr or green), _not(hhr or second)))
        self._suggests(hr, _not(red))
        self._suggests(_not(hr), red)
        self._echo(hr, _not(red))
        self._echo(_not(hr), red)

    def _locking(self, signal: Signal) -> None:
        hr, free, checked = (self._up(signal, role) for role in ("HR", "ASR", "UCR"))
        button, timer = self._up(signal, "GNR"), self._up(signal, "JSLR")
        self._implies(hr, checked)
        self._implies(hr, _not(free))
        self._implies(free, _not(hr))
        self._suggests(free, _not(checked))
        self._suggests(hr, _not(button))
        self._suggests(hr, _not(timer))
        self._moves(timer, self._up(signal, "NJPR"), stays=())
        # A fleeted signal stays locked from train to train, but then nobody asks for it again.
        if button:
            self._moves(hr, free, if_moved=[button], lead=_SETTING_TIME)
        releases = _wired(self._up(signal, "UYR1"), self._up(signal, "UYR2"))
        for release in releases:
            self._suggests(free, _not(release))
            train = self._clear(signal.ahead) or next((r for r in releases if r != release), None)
            self._moves(_not(free), release, if_moved=[train], unless_moved=_wired(timer))
        self._echo(_not(hr), _not(checked))

    def _passing(self, signal: Signal) -> None:
        """What a train does to the signal that it passes."""
        if signal.kind in _NOT_MAIN:
            return
        hr, red, free = (self._up(signal, role) for role in ("HR", "RECR", "ASR"))
        ahead, rear = self._clear(signal.ahead), self._clear(signal.rear)
        for effect in (_not(hr), red, self._up(signal, "UYR1")):
            self._echo(_not(ahead), effect)
        if red:
            self._moves(_not(red), hr, if_moved=[ahead])
            return
        self._suggests(_not(ahead), _not(hr))
        if free:
            self._moves(_not(free), hr, if_moved=[ahead])
        elif rear and all(
            other is signal or other.kind == "calling_on"
            for other in self._leading_to[signal.ahead]
        ):
            self._add(ahead, hr, Claim.AT_END, (not hr[1],) if hr else (), _wired(_not(rear)))

    def _route(self, signal: Signal, route: Route) -> None:
        """What a signal that is off proves of its route."""
        plan, siblings = self._plan, self._routes[signal.name]
        hr, free, asked = self._up(signal, "HR"), self._up(signal, "ASR"), self._up(route, "RR")
        self._implies(free, _not(asked))
        for name, lie in route.points.items():
            common = all(other.points.get(name) == lie for other in siblings)
            if common or asked:
                given = [] if common else _wired(asked)
                for detection in self._detected(name, lie):
                    self._implies(hr, detection, given=given)
                for detection in self._detected(name, "reverse" if lie == "normal" else "normal"):
                    self._implies(hr, _not(detection), given=given)
        if (lined := self._lined(route)) is None:
            return
        self._moves(hr, asked, lined, if_moved=_wired(free), stays=(False,), lead=_SETTING_TIME)
        for name in route.gates:
            self._implies(hr, self._up(plan.gates[name], "LXCPR"), given=lined)
            self._suggests(hr, _not(self._up(plan.gates[name], "LXRR")), given=lined)
        for handle in plan.crank_handles.values():
            if not route.points.keys().isdisjoint(handle.points):
                self._implies(hr, self._up(handle, "CHLR"), given=lined)
        if route.slot and signal.kind not in _NOT_MAIN:
            self._implies(hr, self._up(plan.slots[route.slot], "YR"), given=lined)
        if route.indicator:
            self._suggests(hr, self._up(signal, "UECR"), given=lined)
        self._implies(_not(hr), _not(self._up(signal, "UECR")))

    def _tracks_of(self, signal: Signal, route: Route) -> None:
        """A main signal's tracks are clear while it is off, and its train drops them in turn."""
        if not route.tracks or (lined := self._lined(route)) is None:
            return
        hr, locked = self._up(signal, "HR"), _not(self._up(signal, "ASR"))
        siblings, ahead = self._routes[signal.name], self._clear(route.tracks[0])
        for track, onward in zip(route.tracks, [*route.tracks[1:], None], strict=True):
            clear, beyond = self._clear(track), self._clear(onward)
            given = [] if all(track in other.tracks for other in siblings) else lined
            self._implies(hr, clear, given=given)
            if locked and beyond:
                self._moves(locked, clear, given=lined, if_moved=[beyond], stays=(True,))
                self._add(locked, _not(clear), Claim.FIRST, (), lined, rival=_not(beyond))
            elif clear != ahead and (locked or not given):
                self._moves(locked or hr, clear, lined, if_moved=[ahead], stays=(True,))
            for other in self._leading_to[track]:
                if onward and other.rear == onward and other.kind not in _NOT_MAIN:
                    self._implies(hr, self._up(other, "ASR"), given=lined)  # it faces the train
        for track in self._unrouted(route.tracks[0], signal.rear):
            self._moves(hr, self._clear(track), if_moved=[ahead])
        for track in self._unrouted(*self._way_out(signal, route)):
            self._moves(hr, self._clear(track), given=lined, if_moved=[ahead])

    def _point(self, point: Point) -> None:
        handles = [h for h in self._plan.crank_handles.values() if point.name in h.points]
        cranks = _wired(*(self._up(handle, "CHLR") for handle in handles))
        commands = {"normal": self._up(point, "NWR"), "reverse": self._up(point, "RWR")}
        for lie, other in permutations(commands):
            here, there = self._detected(point.name, lie), self._detected(point.name, other)
            for detected, opposite in product(here, there):
                self._implies(detected, _not(opposite))
            for detected in here[:1]:
                self._suggests(detected, _not(commands[other]))
                self._echo(commands[other], _not(detected))
                for opposite in there[:1]:
                    self._moves(_not(detected), commands[lie], cranks, [opposite], cranks)

    def _tracks(self) -> None:
        tracks = self._plan.tracks
        for track in tracks.values():
            circuit, counter = self._up(track, "TPR"), self._up(track, "AXPR")
            self._suggests(circuit, counter)
            # A track circuit also drops when it fails. The counter must follow it only for a train.
            if crossed := _wired(*map(self._clear, track.next[:2])):
                self._moves(_not(circuit), counter, if_moved=crossed)
            self._echo(_not(circuit), _not(counter))
            # No signal proves these tracks, but a train comes from somewhere and goes somewhere.
            for name in () if track.name in self._routed else track.next:
                others = [self._clear(n) for n in tracks[name].next if n != track.name]
                if others and all(others) and not tracks[name].boundary:
                    for state in (self._clear(name), _not(self._clear(name))):
                        occupied = _not(self._clear(track.name))
                        self._add(state, occupied, Claim.AT_END, (), _wired(*others))

    def _gates_and_blocks(self) -> None:
        for gate in self._plan.gates.values():
            closed, released = self._up(gate, "LXCPR"), self._up(gate, "LXRR")
            self._implies(_not(closed), released)
            self._suggests(_not(released), closed)
            self._moves(released, closed, stays=())
        for block in self._plan.blocks.values():
            signal = self._plan.signals.get(block.signal or "")
            hr = self._up(signal, "HR") if signal else None
            line_clear, on_line = self._up(block, "LCPR"), self._up(block, "TOLR")
            self._implies(hr, line_clear)
            self._suggests(on_line, _not(line_clear))
            self._suggests(hr, _not(on_line))
            self._moves(hr, on_line, stays=())

    def _runs(self) -> None:
        plan = self._plan
        loggers = {name: each.id for each in plan.loggers for name in each.digital.values()}
        clear = {name: state for name in plan.tracks if (state := self._clear(name))}
        logger = {name: loggers.get(state[0]) for name, state in clear.items()}
        lines = [(a, b) for a in clear for b in plan.tracks[a].next if b in clear]
        lines_out: list[tuple[str, ...]] = [(a, b) for a, b in lines if logger[a] != logger[b]]
        for _ in range(2):
            lines_out = [
                (*line, name)
                for line in lines_out
                for name in plan.tracks[line[-1]].next
                if name in clear and name not in line and logger[name] == logger[line[-1]]
            ]
        for line in lines_out:
            states = tuple(clear[name] for name in line)
            self.timings += Run(states, 0), Run(states[::-1], 2)

    # Finding the inputs.

    def _state(self, relay: Relay | None) -> State | None:
        if relay is None or relay.input in self._shared:
            return None
        return relay.input, not relay.inverted

    def _up(self, gear: Gear, role: str) -> State | None:
        return self._state(self._plan.relay(gear, role))

    def _clear(self, name: str | None) -> State | None:
        track = self._plan.tracks.get(name or "")
        return self._state(self._plan.track_relay(track)) if track else None

    def _detected(self, point: str, lie: str) -> list[State]:
        role = "NWKR" if lie == "normal" else "RWKR"
        return _wired(*map(self._state, self._plan.detection(self._plan.points[point], role)))

    def _lined(self, route: Route) -> list[State] | None:
        """The detection that tells a route from its signal's others, if there is enough."""
        lined: list[State] = []
        for other in self._routes[route.signal]:
            if other is not route:
                parting = (p for p, lie in route.points.items() if other.points.get(p, lie) != lie)
                telling = [s for p in parting for s in self._detected(p, route.points[p])]
                if not telling:
                    return None
                lined.append(telling[0])
        return list(dict.fromkeys(lined))

    def _way_out(self, signal: Signal, route: Route) -> tuple[str, str | None]:
        """A route's last track, and the only one that its train can go on to."""
        *_, before, last = (signal.rear, *route.tracks)
        onward = [name for name in self._plan.tracks[last].next if name != before]
        return last, onward[0] if len(onward) == 1 and not route.exit else None

    def _unrouted(self, before: str, name: str | None) -> Iterator[str]:
        """Up to two tracks of plain line in no route, going away from the track `before`."""
        seen = {before}
        while name and name not in self._routed and not self._plan.tracks[name].berth:
            yield name
            seen.add(name)
            onward = [other for other in self._plan.tracks[name].next if other not in seen]
            name = onward[0] if len(onward) == 1 and len(seen) < 3 else None

    # Drawing. A proof that lacks an input is left out.

    def _implies(
        self, subject: State | None, then: State | None, given: Iterable[State] = ()
    ) -> None:
        """Only a wrong-side failure or a wrong input can make it otherwise."""
        self._add(subject, then, Claim.DURING, (not then[1],) if then else (), given)

    def _suggests(
        self, subject: State | None, then: State | None, given: Iterable[State] = ()
    ) -> None:
        """An ordinary failure, or another way of wiring, can make it otherwise."""
        self._add(subject, then, Claim.DURING, (), given)

    def _moves(
        self,
        subject: State | None,
        witness: State | None,
        given: Iterable[State] = (),
        if_moved: Sequence[State | None] = (),
        unless_moved: Sequence[State] = (),
        stays: tuple[bool, ...] = (False, True),
        lead: int = 0,
    ) -> None:
        """`stays` is what it disproves, with True for the state that `witness` names."""
        if witness and all(if_moved):
            disproves = tuple(witness[1] == state for state in stays)
            self._add(
                subject,
                witness,
                Claim.MOVES,
                disproves,
                given,
                _wired(*if_moved),
                unless_moved,
                lead=lead,
            )

    def _add(
        self,
        subject: State | None,
        then: State | None,
        claim: Claim,
        disproves: tuple[bool, ...],
        given: Iterable[State],
        if_moved: Iterable[State] = (),
        unless_moved: Iterable[State] = (),
        rival: State | None = None,
        lead: int = 0,
    ) -> None:
        if not (subject and then) or subject[0] == then[0] or (claim is Claim.FIRST and not rival):
            return
        moved, still = (tuple(name for name, _ in states) for states in (if_moved, unless_moved))
        self.proofs[
            Proof(*then, claim, subject, disproves, tuple(given), moved, still, rival, lead)
        ] = None

    def _echo(self, cause: State | None, effect: State | None) -> None:
        if cause and effect:
            self.timings.append(Echo(cause, effect))
