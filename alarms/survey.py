"""Input validation: inputs that cannot be believed are the other source of wrong alarms. Pure."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from stations.plan import Gear, Plan, Relay
from stations.readings import Reading, Value

ENOUGH = 3
"""How often gear must have worked before an input's stillness means anything."""
OVERLAP = 2000
"""How long two relays that exclude each other may be up together, as one takes over."""
CHATTER_CHANGES, CHATTER_WITHIN = 10, 10_000

_EXCLUSIVE = (
    ("NWKR", "RWKR"), ("NWR", "RWR"), ("RECR", "HECR"), ("RECR", "HHECR"), ("RECR", "DECR"),
    ("HECR", "DECR"),
)  # fmt: skip

_Picks = Callable[[str], int]
# How often a role must have moved, from how often the gear's other roles picked.
_WITNESSES: dict[str, Callable[[_Picks], int]] = {
    **dict.fromkeys(("RECR", "ASR", "UCR"), lambda picks: picks("HR")),
    **dict.fromkeys(("UYR1", "UYR2"), lambda picks: picks("ASR") - picks("JSLR")),
    "HR": lambda picks: max(picks("ASR"), picks("DR")),
    "HECR": lambda picks: picks("HR") - sum(map(picks, ("DR", "DECR", "HHR", "HHECR"))),
    "HHR": lambda picks: picks("HHECR"),
    "DR": lambda picks: picks("DECR"),
    "DECR": lambda picks: picks("DR"),
    "JSLR": lambda picks: picks("NJPR"),
    "NJPR": lambda picks: picks("JSLR"),
    **dict.fromkeys(("NWR", "RWR"), lambda picks: min(picks("NWKR"), picks("RWKR"))),
    **dict.fromkeys(("NWKR", "RWKR"), lambda picks: min(picks("NWR"), picks("RWR"))),
    "TPR": lambda picks: picks("AXPR"),
    "AXPR": lambda picks: picks("TPR"),
    "LXRR": lambda picks: picks("LXCPR"),
    "LXCPR": lambda picks: picks("LXRR"),
    "LCPR": lambda picks: picks("TOLR"),
}


class Suspect(NamedTuple):
    """`problem` is `unheard`, `stuck`, `contradicts`, `chatters` or `inverted`."""

    input: str
    problem: str
    text: str
    first: int | None = None


class Survey:
    """Feed it readings in order, then ask for its suspects."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._values: dict[str, Value] = {}
        self._since: dict[str, int] = {}
        self._changes: Counter[tuple[str, bool]] = Counter()
        self._time_spent: Counter[tuple[str, Value]] = Counter()
        self._recent: dict[str, deque[int]] = defaultdict(lambda: deque(maxlen=CHATTER_CHANGES))
        self._episodes: dict[tuple[str, ...], list[int]] = {}
        """[how many, the first, the latest] of an input's chatter, or of a pair's overlap."""
        self._partners: dict[str, list[tuple[Relay, Relay]]] = defaultdict(list)
        for gear in plan.gear():
            relays = plan.relays(gear)
            for pair in ((relays[a], relays[b]) for a, b in _EXCLUSIVE if {a, b} <= relays.keys()):
                for relay in pair:
                    self._partners[relay.input].append(pair)

    def feed(self, readings: Iterable[Reading]) -> None:
        values = self._values
        for time, name, value, stated in readings:
            was = values.get(name)
            if value is was or not (value is None or isinstance(value, bool)):
                values[name] = value
                continue
            self._close(name, time)
            values[name], self._since[name] = value, time
            if value is None and not stated:
                self._note((name,), time)  # the logger itself says that it chatters
            elif value is not None and was is not None:
                self._changes[name, value] += 1
                (recent := self._recent[name]).append(time)
                if len(recent) == CHATTER_CHANGES and time - recent[0] <= CHATTER_WITHIN:
                    self._note((name,), time)

    def suspects(self, end: int) -> list[Suspect]:
        """Call it once, when the readings have ended."""
        for name in self._since:
            self._close(name, end)
        found = [*self._episodic(), *self._stuck(), *self._inverted()]
        if self._values:
            unheard = (name for name in self._plan.inputs if name not in self._values)
            found += (Suspect(name, "unheard", "Never reported") for name in unheard)
        return found

    def _close(self, name: str, time: int) -> None:
        """Account for the state that an input is about to leave."""
        if name in self._since:
            self._time_spent[name, self._values[name]] += time - self._since[name]
        for pair in self._partners.get(name, ()):
            if all(self._values.get(relay.input) is (not relay.inverted) for relay in pair):
                began = max(self._since[relay.input] for relay in pair)
                if time - began > OVERLAP:
                    self._note((pair[0].input, pair[1].input), began)

    def _note(self, inputs: tuple[str, ...], time: int) -> None:
        episodes = self._episodes.setdefault(inputs, [1, time, time])
        episodes[0] += time - episodes[2] > (CHATTER_WITHIN if len(inputs) == 1 else 0)
        episodes[2] = time

    def _episodic(self) -> Iterator[Suspect]:
        for (name, *partner), (count, first, _) in self._episodes.items():
            times = "once" if count == 1 else f"{count} times"
            if partner:
                yield Suspect(name, "contradicts", f"Up together with {partner[0]}, {times}", first)
            else:
                yield Suspect(name, "chatters", f"Chattered {times}", first)

    def _picks(self, gear: Gear, role: str) -> int:
        relay = self._plan.relay(gear, role)
        return self._changes[relay.input, not relay.inverted] if relay else 0

    def _stuck(self) -> Iterator[Suspect]:
        uses = self._uses_by_trains()
        for gear in self._plan.gear():
            for role, relay in self._plan.relays(gear).items():
                name = relay.input
                moved = self._changes[name, True] or self._changes[name, False]
                if moved or self._values.get(name) is None:
                    continue
                worked = uses[gear.name, role]
                if role in _WITNESSES:
                    worked = max(worked, _WITNESSES[role](partial(self._picks, gear)))
                if worked >= ENOUGH:
                    state = "up" if self._values[name] else "down"
                    text = f"Stayed {state} while {gear.NOUN} {gear.name} worked {worked} times"
                    yield Suspect(name, "stuck", text)

    def _uses_by_trains(self) -> Counter[tuple[str, str]]:
        """What each signalled move must have worked, by gear and role."""
        plan, uses = self._plan, Counter[tuple[str, str]]()
        routes_from = Counter(route.signal for route in plan.routes.values())
        for route in plan.routes.values():
            signal = plan.signals[route.signal]
            moves = self._picks(signal, "HR") - self._picks(signal, "JSLR")
            if routes_from[route.signal] > 1:
                moves = min(moves, self._picks(route, "RR"))
            uses.update({(track, "TPR"): moves for track in route.tracks})
            uses[route.name, "RR"] += moves
        for block in plan.blocks.values():
            if block.signal:
                moves = self._picks(plan.signals[block.signal], "HR")
                uses.update({(block.name, "LCPR"): moves, (block.name, "TOLR"): moves})
        return uses

    def _inverted(self) -> Iterator[Suspect]:
        for track in self._plan.tracks.values():
            relay = self._plan.relay(track, "TPR")
            if relay and not track.berth and self._picks(track, "TPR") >= ENOUGH:
                clear = self._time_spent[relay.input, not relay.inverted]
                occupied = self._time_spent[relay.input, relay.inverted]
                if occupied > 4 * clear:
                    share = occupied / (occupied + clear)
                    text = f"Shows {track.name} occupied {share:.0%} of the time: a back contact?"
                    yield Suspect(relay.input, "inverted", text)
