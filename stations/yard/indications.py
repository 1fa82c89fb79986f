"""How each part of the panel is lit: a list of cases, of which the first that holds is shown.

`static/screens/panel.js` has the same few lines as `Indication.state`, and nothing else of this.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Literal, NamedTuple

from stations.plan import Contact, Gear, Plan, Point, PointEnd, Relay, Signal, Supply, Track
from stations.readings import Value
from stations.yard.network import Lie

_DETECTION = {"normal": "NWKR", "reverse": "RWKR"}
_OTHER_WAY = {"normal": "reverse", "reverse": "normal"}


class Test(NamedTuple):
    input: str
    comparison: Literal["is", "<", ">"]
    operand: Value

    def holds(self, values: Mapping[str, Value]) -> bool:
        value = values.get(self.input)
        if self.comparison == "is":
            return value is self.operand
        if value is None or self.operand is None:
            return False
        return value < self.operand if self.comparison == "<" else value > self.operand


Tests = tuple[Test, ...]


def _all(relays: Iterable[Relay], up: bool = True) -> Tests:
    return tuple(Test(relay.input, "is", up != relay.inverted) for relay in relays)


class Case(NamedTuple):
    state: str
    tests: Tests = ()


class Indication(tuple[Case, ...]):
    """Its last case has no tests."""

    def state(self, values: Mapping[str, Value]) -> str:
        return next(case.state for case in self if all(t.holds(values) for t in case.tests))


_UNMONITORED = Indication([Case("unmonitored")])


def end_in(point: Point, track: str) -> PointEnd | None:
    """The point's end in a track, if it has only one there."""
    ends = [end for end in point.ends if end.track == track]
    return ends[0] if len(ends) == 1 else None


class Wiring:
    """Makes the indications of one station."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._locking: dict[str, list[Case]] = {}
        for route in plan.routes.values():
            signal = plan.signals[route.signal]
            locked = self._tests(signal, ASR=False) or self._tests(signal, HR=True)
            self._lock(locked, route.tracks, route.points)
            if beyond := plan.signals.get(route.exit or ""):
                held = self._tests(beyond, OVSR=False)
                self._lock(held, route.overlap.tracks, route.overlap.points)
        for part in plan.sub_routes.values():
            for case in self._sub_route_locked(part):
                self._lock(case.tests, part.tracks, {})

    def _lock(self, tests: Tests, tracks: Iterable[str], lies: Mapping[str, str]) -> None:
        """A relay does not say which route is locked, so the light runs as the points lead."""
        for track in tracks if tests else ():
            for name, lie in lies.items():
                if any(end.track == track for end in self._plan.points[name].ends):
                    tests += _all(self._plan.detection(self._plan.points[name], _DETECTION[lie]))
            self._locking.setdefault(track, []).append(Case("locked", tests))

    def of(self, gear: Gear) -> Indication:
        """The state of a piece of gear as a whole."""
        if isinstance(gear, Supply | Contact):
            return self._own_input(gear)
        if isinstance(gear, Track):
            return self.rail(gear, ())
        if isinstance(gear, Point):
            return self.lie(gear)
        if isinstance(gear, Signal):
            return self._signal(gear)
        if gear.NOUN == "gate":
            return self._either(gear, self._wired(gear, "LXCPR", "LXCR", "LXLR"), "closed", "open")
        if gear.NOUN == "crank_handle":
            return self._either(gear, self._wired(gear, "CHLR", "CHKR"), "in", "out")
        if gear.NOUN == "slot":
            return self._first(
                self._case("received", gear, YR=True),
                self._case("given", gear, YGR=True),
                *self._unknown(gear, "YR", "YGR"),
                otherwise="no-slot",
            )
        if gear.NOUN == "sub_route":
            locked = self._sub_route_locked(gear)
            return self._first(*locked, *self._unknown(gear, *gear.ROLES), otherwise="free")
        return self._first(
            self._case("train-on-line", gear, TOLR=True),
            *self._unknown(gear, "TOLR", "LCPR", "TGTR", "TCFR"),
            self._case("line-clear", gear, LCPR=True),
            self._case("train-going-to", gear, TGTR=True),
            self._case("train-coming-from", gear, TCFR=True),
            otherwise="line-closed",
        )

    def lie(self, point: Point, end: PointEnd | None = None) -> Indication:
        """Of the whole point, or of one end where that is detected by itself."""
        normal, reverse = (self._detection(point, end, lie) for lie in _DETECTION)
        return self._first(
            *(Case("unknown", (Test(relay.input, "is", None),)) for relay in normal + reverse),
            *(Case("undetected", _all(both)) for both in product(normal, reverse)),
            Case("normal", _all(normal)) if normal else None,
            Case("reverse", _all(reverse)) if reverse else None,
            otherwise="undetected" if normal and reverse else "unknown",
        )

    def rail(self, track: Track, lies: Iterable[Lie], *, blade: bool = False) -> Indication:
        """A leg that the points lie away from stays dark, and its `blade` opens a gap."""
        role = self._wired(track, "TPR", "AXPR")
        lies = list(lies)
        away = [self._lying_away(track, *lie) for lie in lies]
        gap = [Case("gap", away[-1])] if blade and away and away[-1] else []
        if not self._plan.relay(track, role):
            return Indication([*gap, *_UNMONITORED])
        return self._first(
            *gap,
            *self._unknown(track, role),
            *(Case("clear", tests) for tests in away if tests),
            self._case("occupied", track, **{role: False}),
            *dict.fromkeys(self._locking.get(track.name, ())),
            otherwise="clear",
        )

    def lamps(self, signal: Signal) -> list[tuple[str, Indication]]:
        """Each lamp's colour and indication, from the post outwards."""
        colours = {"RECR": "red", "HECR": "yellow", "DECR": "green", "HHECR": "yellow"}
        proved = {role for role in colours if self._plan.relay(signal, role)}
        lamps = {role: self._either(signal, role, "lit", "dark") for role in proved}
        # Where lamps are not proved, show what the control relays call for.
        if "RECR" not in proved and signal.kind not in ("calling_on", "distant"):
            lamps["RECR"] = self._either(signal, "HR", "dark", "lit")
        if proved <= {"RECR"}:
            higher = self._case("dark", signal, DR=True)
            lamps["HECR"] = Indication(
                [*filter(None, [higher]), *self._either(signal, "HR", "lit", "dark")]
            )
            if higher:
                lamps["DECR"] = self._either(signal, "DR", "lit", "dark")
        for role, colour in (("AMKR", "marker"), (self._wired(signal, "UECR", "UHR"), "indicator")):
            if self._plan.relay(signal, role):
                colours[role], lamps[role] = colour, self._either(signal, role, "lit", "dark")
        return [(colour, lamps[role]) for role, colour in colours.items() if role in lamps]

    def _signal(self, signal: Signal) -> Indication:
        lamps = {role: False for role in signal.ROLES[:4] if self._plan.relay(signal, role)}
        all_proved = "RECR" in lamps and len(lamps) > 1
        return self._first(
            *self._unknown(signal, *lamps, "HR"),
            self._case("red", signal, RECR=True),
            self._case("green", signal, DECR=True),
            self._case("double-yellow", signal, HHECR=True),
            self._case("yellow", signal, HECR=True),
            self._case("blank", signal, **lamps) if all_proved else None,
            self._case("off", signal, HR=True),
            self._case("blank", signal, RECR=False, HR=False),
            otherwise="on",
        )

    def _own_input(self, gear: Supply | Contact) -> Indication:
        for name in self._plan.inputs_of(gear):
            unknown = Case("unknown", (Test(name, "is", None),))
            if isinstance(gear, Contact):
                active = _all(filter(None, [self._plan.contact_relay(gear)]))
                return self._first(unknown, Case("active", active), otherwise="idle")
            dead = Case("standing-by", (Test(name, "<", gear.nominal / 2),))
            return self._first(
                unknown,
                dead if gear.standby else None,
                Case("low", (Test(name, "<", gear.min),)),
                Case("high", (Test(name, ">", gear.max),)),
                otherwise="in-use" if gear.standby else "ok",
            )
        return _UNMONITORED

    def _sub_route_locked(self, part: Gear) -> list[Case]:
        ways = ({"TLSR": False}, {"TRSR": False}, {"ULR": True})
        return [case for way in ways if (case := self._case("locked", part, **way))]

    def _detection(self, point: Point, end: PointEnd | None, lie: str) -> tuple[Relay, ...]:
        own = self._plan.relay(end, _DETECTION[lie]) if end and end.name else None
        return (own,) if own else self._plan.detection(point, _DETECTION[lie])

    def _lying_away(self, track: Track, name: str, lie: str) -> Tests:
        point = self._plan.points[name]
        end = end_in(point, track.name)
        detected = _all(self._detection(point, end, _OTHER_WAY[lie]))
        return detected and detected + _all(self._detection(point, end, lie), up=False)

    def _wired(self, gear: Gear, *roles: str) -> str:
        """The first of them that is monitored, or else the first."""
        return next((role for role in roles if self._plan.relay(gear, role)), roles[0])

    def _either(self, gear: Gear, role: str, up: str, down: str) -> Indication:
        picked = self._case(up, gear, **{role: True})
        return self._first(*self._unknown(gear, role), picked, otherwise=down)

    def _unknown(self, gear: Gear, *roles: str) -> list[Case]:
        relays = filter(None, (self._plan.relay(gear, role) for role in roles))
        return [Case("unknown", (Test(relay.input, "is", None),)) for relay in relays]

    def _case(self, state: str, gear: Gear, /, **roles: bool) -> Case | None:
        return Case(state, tests) if (tests := self._tests(gear, **roles)) else None

    def _tests(self, gear: Gear, /, **roles: bool) -> Tests:
        """That each role is up or down as given; empty unless all of them are monitored."""
        tests = tuple(
            Test(relay.input, "is", up != relay.inverted)
            for role, up in roles.items()
            if (relay := self._plan.relay(gear, role))
        )
        return tests if len(tests) == len(roles) else ()

    @staticmethod
    def _first(*cases: Case | None, otherwise: str) -> Indication:
        wired = [case for case in cases if case]
        return Indication([*wired, Case(otherwise)]) if wired else _UNMONITORED
