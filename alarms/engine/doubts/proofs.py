"""Statements that hold between a station's inputs, and how one is tried."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from alarms.engine.doubts.timings import Timing
from alarms.engine.doubts.traces import State, Trace
from stations.plan import Logger

_SHORTEST_SPELL = 4000
"""A witness is read halfway through a spell, so each half must outlast any repeater's lag."""
_OUT_OF_TURN = 1000


class Claim(Enum):
    """What a proof expects of its witness, over one spell of its subject."""

    DURING = auto()
    """It reads `expected` halfway through."""
    AT_END = auto()
    """It reads `expected` as the spell ends."""
    MOVES = auto()
    """It has changed since the subject's last such spell."""
    FIRST = auto()
    """It comes to read `expected` before the input of `rival` comes to that state."""


class Proof(NamedTuple):
    """Tried each time that a spell of the state `subject` ends."""

    witness: str
    expected: bool
    claim: Claim
    subject: State
    disproves: tuple[bool, ...]
    """What the witness cannot truly stay at. The rest is what an ordinary failure would show: a
    lamp may be fused, so a dark one disproves nothing."""
    given: tuple[State, ...] = ()
    if_moved: tuple[str, ...] = ()
    unless_moved: tuple[str, ...] = ()
    rival: State | None = None
    lead: int = 0
    """How long before the spell `if_moved` may have moved, as a button does."""

    def inputs(self) -> list[str]:
        states = (self.subject, *self.given, *filter(None, [self.rival]))
        return [self.witness, *(name for name, _ in states), *self.if_moved]

    def holds(self, trace_of: Callable[[str], Trace], ends: int, cycle: int) -> bool | None:
        """None if it does not apply. `cycle` is when the subject's last such spell was over."""
        witness, expected, claim, subject, _, given, if_moved, unless_moved, rival, lead = self
        begins = trace_of(subject[0]).since
        if claim is not Claim.AT_END and ends - begins < _SHORTEST_SPELL:
            return None
        time = ends if claim is Claim.AT_END else (begins + ends) // 2
        for name, value in given:
            if trace_of(name).at(time) is not value:
                return None
        if rival:
            own = trace_of(witness).first_read(expected, begins)
            other = trace_of(rival[0]).first_read(rival[1], begins)
            return None if own is None or other is None else own <= other + _OUT_OF_TURN
        if claim is not Claim.MOVES:
            return None if (read := trace_of(witness).at(time)) is None else read is expected
        for name in if_moved:
            if not trace_of(name).moved_since(begins - lead):
                return None
        for name in unless_moved:
            if trace_of(name).moved_since(begins - lead) is not False:
                return None
        return trace_of(witness).moved_since(cycle)


Entry = tuple[Claim, str, bool, str, bool, Proof]
"""A proof's claim, witness and expectation, then its rival or first condition, if it has one. It is
a plain tuple for speed."""


class Proofs:
    """All of a station's, indexed. Never changed once made."""

    def __init__(
        self,
        proofs: Iterable[Proof],
        timings: Iterable[Timing],
        roles: Mapping[str, object],
        loggers: Iterable[Logger],
    ) -> None:
        self._roles = roles
        self._channels = {name: (lg.id, at) for lg in loggers for at, name in lg.digital.items()}
        self._on_channel = {channel: name for name, channel in self._channels.items()}
        self.loggers = {name: f"Logger {number}" for name, (number, _) in self._channels.items()}
        self.leaving: dict[str, tuple[list[Proof], list[Proof]]] = {}
        """For every input that is checked, the proofs to try as it leaves down, and up."""
        self.quick: tuple[dict[str, list[Entry]], dict[str, list[Entry]]] = {}, {}
        """The same, by the state left and then by input."""
        self.subjects: dict[str, set[str]] = defaultdict(set)
        """For each input, the subjects of the proofs that it has a part in."""
        for proof in proofs:
            inputs = proof.inputs()
            if proof.claim in (Claim.AT_END, Claim.FIRST) and self._spans_loggers(inputs):
                continue  # a few seconds between their clocks would upset it
            for name in (*inputs, *proof.unless_moved):
                self.leaving.setdefault(name, ([], []))
                self.subjects[name].add(proof.subject[0])
            subject, left = proof.subject
            self.leaving[subject][left].append(proof)
            other = proof.rival or next(iter(proof.given), ("", False))
            entry = proof.claim, proof.witness, proof.expected, *other, proof
            self.quick[left].setdefault(subject, []).append(entry)
        self.timings: dict[State, list[Timing]] = {}
        """Those that compare two loggers, under each change that may complete them."""
        for timing in timings:
            for state in timing.triggers() if self._spans_loggers(timing.compared()) else ():
                self.leaving.setdefault(state[0], ([], []))
                self.timings.setdefault(state, []).append(timing)

    def beside(self, name: str) -> list[str]:
        """The checked inputs on the channels next to an input's."""
        logger, channel = self._channels.get(name, (-1, 0))
        near = (self._on_channel.get((logger, channel + step), "") for step in (-1, 1))
        return [other for other in near if other in self.leaving]

    def binding(self, name: str) -> str:
        """All that the plan says of an input. A doubt does not outlive it."""
        return repr((self._roles.get(name), self._channels.get(name)))

    def _spans_loggers(self, inputs: Iterable[str]) -> bool:
        return len({self.loggers.get(name) for name in inputs} - {None}) > 1
