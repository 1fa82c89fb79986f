"""The suspect inputs of a period: the engine's checks, and faults that raise no doubt. Pure."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from alarms.engine.doubts import words
from alarms.engine.doubts.checks import Checks
from alarms.engine.doubts.drawing import proofs_for
from alarms.engine.doubts.evidence import ENOUGH, Tally, Telling, Verdict
from alarms.engine.doubts.proofs import Proof
from stations.plan import Plan, Relay
from stations.readings import Reading, Value

OVERLAP = 2000
"""How long two relays that exclude each other may be up together, as one takes over."""
CHATTER_CHANGES, CHATTER_WITHIN = 10, 10_000

_EXCLUSIVE = (
    ("NWKR", "RWKR"), ("NWR", "RWR"), ("RECR", "HECR"), ("RECR", "HHECR"), ("RECR", "DECR"),
    ("HECR", "DECR"),
)  # fmt: skip


class Suspect(NamedTuple):
    """`problem` is `unheard`, `stuck`, `contradicts`, `chatters`, `inverted`, `swapped` or
    `lagging`."""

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
        self._hearing = _Hearing()
        self._checks = Checks(proofs_for(plan), self._hearing, is_blind_to=lambda name: False)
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
            if name in self._checks.traces:
                self._checks.take(time, name, value, stated)
            was = values.get(name)
            if value is was or not (value is None or isinstance(value, bool)):
                values[name] = value
                continue
            self._close(name, time)
            values[name], self._since[name] = value, time
            if value is None and not stated:
                self._note((name,), time)  # the logger itself says that it chatters
            elif value is not None and was is not None:
                (recent := self._recent[name]).append(time)
                if len(recent) == CHATTER_CHANGES and time - recent[0] <= CHATTER_WITHIN:
                    self._note((name,), time)

    def suspects(self, end: int) -> list[Suspect]:
        """Call it once, when the readings have ended."""
        for name in self._since:
            self._close(name, end)
        found = [*self._episodic(), *self._hearing.suspects(changed=self._recent)]
        if self._values:
            unheard = (name for name in self._plan.inputs if name not in self._values)
            found += (Suspect(name, "unheard", "Never reported") for name in unheard)
        return found

    def _close(self, name: str, time: int) -> None:
        """Account for the state that an input is about to leave."""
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


class _Hearing:
    """What the checks have had to say."""

    def __init__(self) -> None:
        self.verdicts: dict[str, Verdict] = {}
        self.against: dict[str, Tally] = defaultdict(Tally)

    def contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        self.against[proof.witness].add(Telling.of(proof), begins, ends)

    def missed(self, name: str, since: int, time: int) -> None:
        """That is no fault of the input."""

    def doubt(self, verdict: Verdict, time: int) -> None:
        self.verdicts[verdict.gear] = verdict

    def clear(self, gear: str, time: int) -> None:
        """It was suspect in the period all the same."""

    def suspects(self, changed: Collection[str]) -> Iterator[Suspect]:
        """Also each input that never moved, though a fused lamp or the like could explain it."""
        for name, verdict in self.verdicts.items():
            problem = "stuck" if verdict.suspected == "dead" else verdict.suspected
            yield _suspect(name, problem, verdict.evidence)
        for name, tally in self.against.items():
            if tally.occasions >= ENOUGH and name not in changed and name not in self.verdicts:
                yield _suspect(name, "stuck", tally)


def _suspect(name: str, problem: str, tally: Tally) -> Suspect:
    return Suspect(name, problem, "; ".join(map(str, words.evidence(tally))), tally.first)
