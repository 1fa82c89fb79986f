"""A day's readings boiled down to a few figures for each piece of gear."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from statistics import fmean, median
from typing import NamedTuple

from runtime import clock
from stations.plan import Gear, Plan, Point, Signal, Supply
from stations.readings import Reading, Value

OPERATIONS, BOBS, VOLTS, TIMER = "operations", "bobs", "volts", "timer"
THROW_NORMAL, THROW_REVERSE = "throw-normal", "throw-reverse"
LOWEST, HIGHEST = "lowest-volts", "highest-volts"

_OPERATES_ON = {"NWKR": True, "RWKR": True, "HR": True, "RR": True, "LXCPR": True, "TPR": False}
"""The roles, and the state of each, that count as one operation."""
_LONGEST_BOB = {"TPR": 1000} | dict.fromkeys(
    ("NWKR", "RWKR", "RECR", "HECR", "HHECR", "DECR"), 2000
)
_LONGEST_THROW = 20 * clock.SECOND
"""Beyond this a point has failed or is being cranked, which says nothing of how it runs."""
_LONGEST_TIMER = 10 * clock.MINUTE


class Measure(NamedTuple):
    kind: str
    noun: str
    gear: str


_Watcher = Callable[[int, bool], None]


class Tally:
    def __init__(self, plan: Plan, states: Mapping[str, Value], start: int) -> None:
        """`states` are the inputs' values at `start`."""
        self.states = dict(states)
        self._counts: Counter[Measure] = Counter()
        self._durations: dict[Measure, list[int]] = defaultdict(list)
        self._begun: dict[object, int] = {}
        self._supplies = {
            name: _Voltage(one, states.get(name), start) for name, one in plan.supplies.items()
        }
        self._watchers: dict[str, list[tuple[bool, _Watcher]]] = defaultdict(list)
        self._latest = start
        for gear in plan.gear():
            relays = plan.relays(gear)
            for role, relay in relays.items():
                for watcher in self._watchers_of(gear, role, relays):
                    self._watchers[relay.input].append((relay.inverted, watcher))

    def feed(self, readings: Iterable[Reading]) -> None:
        states, watchers = self.states, self._watchers
        for time, name, value, stated in readings:
            before, states[name], self._latest = states.get(name), value, time
            if name in self._supplies:
                self._supplies[name].take(time, value)
            elif value != before and not (stated or value is None or before is None):
                for inverted, watcher in watchers.get(name, ()):
                    watcher(time, value != inverted)

    def figures(self) -> dict[Measure, float]:
        """Counts, median seconds, and volts."""
        return {
            **{measure: count for measure, count in self._counts.items() if count > 0},
            **{measure: median(ms) / clock.SECOND for measure, ms in self._durations.items()},
            **{
                Measure(kind, Supply.NOUN, name): volts
                for name, supply in self._supplies.items()
                for kind, volts in supply.until(self._latest).items()
            },
        }

    def _watchers_of(self, gear: Gear, role: str, wired: Mapping[str, object]) -> list[_Watcher]:
        def measure(kind: str) -> Measure:
            return Measure(kind, gear.NOUN, gear.name)

        watchers: list[_Watcher] = []
        if role in _OPERATES_ON:
            watchers.append(partial(self._count, measure(OPERATIONS), _OPERATES_ON[role]))
        if role in _LONGEST_BOB:
            undone = measure(OPERATIONS) if role in _OPERATES_ON else None
            watchers.append(partial(self._bob, measure(BOBS), role, undone))
        if isinstance(gear, Point):
            for kind, command, detection, other in (
                (THROW_NORMAL, "NWR", "NWKR", "RWKR"),
                (THROW_REVERSE, "RWR", "RWKR", "NWKR"),
            ):
                # Without its command relay, a throw is timed from the loss of the other detection.
                if role == (command if command in wired else other):
                    watchers.append(partial(self._start, measure(kind), role == command))
                if role == detection:
                    watchers.append(partial(self._stop, measure(kind), _LONGEST_THROW))
        if isinstance(gear, Signal) and role == "JSLR":
            watchers.append(partial(self._start, measure(TIMER), True))
        if isinstance(gear, Signal) and role == "NJPR":
            watchers.append(partial(self._stop, measure(TIMER), _LONGEST_TIMER))
        return watchers

    def _count(self, measure: Measure, when: bool, time: int, up: bool) -> None:
        self._counts[measure] += up == when

    def _bob(
        self, measure: Measure, role: str, undone: Measure | None, time: int, up: bool
    ) -> None:
        if not up:
            self._begun[measure, role] = time
        elif time - self._begun.pop((measure, role), -clock.DAY) <= _LONGEST_BOB[role]:
            self._counts[measure] += 1
            if undone:
                self._counts[undone] -= 1

    def _start(self, measure: Measure, when: bool, time: int, up: bool) -> None:
        if up == when:
            self._begun[measure] = time

    def _stop(self, measure: Measure, longest: int, time: int, up: bool) -> None:
        if up and (took := time - self._begun.pop(measure, -clock.DAY)) <= longest:
            self._durations[measure].append(took)


class _Voltage:
    """Weighted by time, as a logger reports a voltage only when it moves; without outages."""

    def __init__(self, supply: Supply, value: Value, since: int) -> None:
        self._live_above = supply.nominal / 2
        self._value, self._since = value, since
        self._held: Counter[float] = Counter()

    def take(self, time: int, value: Value) -> None:
        if self._value is not None and self._value > self._live_above:
            self._held[self._value] += time - self._since
        self._value, self._since = value, time

    def until(self, time: int) -> dict[str, float]:
        self.take(time, self._value)
        if not (held := +self._held):
            return {}
        mean = round(fmean(held.keys(), list(held.values())), 2)
        return {VOLTS: mean, LOWEST: min(held), HIGHEST: max(held)}
