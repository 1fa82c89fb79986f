"""How each part of the panel is lit: a list of cases, of which the first that holds is shown.

`static/screens/panel.js` has the same few lines as `Indication.state`, and nothing else of this.
"""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from stations.plan import Contact, Gear, Plan, Point, Signal, Supply, Track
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


class Case(NamedTuple):
    state: str
    tests: tuple[Test, ...] = ()


class Indication(tuple[Case, ...]):
    """Its last case has no tests."""

    def state(self, values: Mapping[str, Value]) -> str:
        return next(case.state for case in self if all(t.holds(values) for t in case.tests))


_UNMONITORED = Indication([Case("unmonitored")])


class Wiring:
    """Makes the indications of one station."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._locking: dict[str, list[Case]] = {}
        for route in plan.routes.values():
            signal = plan.signals[route.signal]
            tests = self._tests(signal, ASR=False) or self._tests(signal, HR=True)
            lies = [(plan.points[name], lie) for name, lie in route.points.items()]
            # ASR does not say which route is locked, so the light runs as far as the points lead.
            for track in route.tracks if tests else ():
                for point, lie in lies:
                    if any(end.track == track for end in point.ends):
                        tests += self._tests(point, **{_DETECTION[lie]: True})
                self._locking.setdefault(track, []).append(Case("locked", tests))

    def of(self, gear: Gear) -> Indication:
        """The state of a piece of gear as a whole."""
        if isinstance(gear, Supply | Contact):
            return self._own_input(gear)
        if isinstance(gear, Track):
            return self.rail(gear, ())
        if isinstance(gear, Point):
            return self._first(
                *self._unknown(gear, "NWKR", "RWKR"),
                self._case("undetected", gear, NWKR=True, RWKR=True),
                self._case("normal", gear, NWKR=True),
                self._case("reverse", gear, RWKR=True),
                self._case("undetected", gear, NWKR=False, RWKR=False),
                otherwise="unknown",
            )
        if isinstance(gear, Signal):
            return self._signal(gear)
        if gear.NOUN == "gate":
            return self._either(gear, "LXCPR", "closed", "open")
        if gear.NOUN == "crank_handle":
            return self._either(gear, "CHLR", "in", "out")
        return self._first(
            self._case("train-on-line", gear, TOLR=True),
            *self._unknown(gear, "TOLR", "LCPR"),
            self._case("line-clear", gear, LCPR=True),
            otherwise="line-closed",
        )

    def rail(self, track: Track, lies: Iterable[Lie], *, blade: bool = False) -> Indication:
        """A leg that the points lie away from stays dark, and its `blade` opens a gap."""
        role = "TPR" if self._plan.relay(track, "TPR") else "AXPR"
        lies = list(lies)
        away = [self._lying_away(*lie) for lie in lies]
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
                active = Case("active", (Test(name, "is", gear.active == "up"),))
                return self._first(unknown, active, otherwise="idle")
            low, high = Test(name, "<", gear.min), Test(name, ">", gear.max)
            return self._first(unknown, Case("low", (low,)), Case("high", (high,)), otherwise="ok")
        return _UNMONITORED

    def _lying_away(self, point: str, lie: str) -> tuple[Test, ...]:
        gear = self._plan.points[point]
        detected = self._tests(gear, **{_DETECTION[_OTHER_WAY[lie]]: True})
        return detected and detected + self._tests(gear, **{_DETECTION[lie]: False})

    def _either(self, gear: Gear, role: str, up: str, down: str) -> Indication:
        picked = self._case(up, gear, **{role: True})
        return self._first(*self._unknown(gear, role), picked, otherwise=down)

    def _unknown(self, gear: Gear, *roles: str) -> list[Case]:
        relays = filter(None, (self._plan.relay(gear, role) for role in roles))
        return [Case("unknown", (Test(relay.input, "is", None),)) for relay in relays]

    def _case(self, state: str, gear: Gear, /, **roles: bool) -> Case | None:
        return Case(state, tests) if (tests := self._tests(gear, **roles)) else None

    def _tests(self, gear: Gear, /, **roles: bool) -> tuple[Test, ...]:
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
