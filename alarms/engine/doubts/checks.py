"""Tries the proofs as inputs change, and gives verdicts on the inputs that keep failing them."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol
from weakref import proxy

from alarms.engine.doubts.evidence import APART, ENOUGH, PATIENCE, UNMOVING, Tally, Telling, Verdict
from alarms.engine.doubts.lags import Lags
from alarms.engine.doubts.proofs import Claim, Entry, Proof, Proofs
from alarms.engine.doubts.theories import Inputs, Theories, Theory
from alarms.engine.doubts.traces import State, Trace
from stations.readings import Value

_BOUNCE = 100
_TAIL = 5000
"""What follows from a spell's end, such as a release relay's dropping, is over by then."""
_DURING, _AT_END, _MOVES = Claim.DURING, Claim.AT_END, Claim.MOVES


class Listener(Protocol):
    def contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        """A proof has failed over a spell of its subject."""

    def missed(self, name: str, since: int, time: int) -> None:
        """An input has changed to what it has read from `since`, so a record of it was lost."""

    def doubt(self, verdict: Verdict, time: int) -> None:
        """It may be about gear that is doubted already."""

    def clear(self, gear: str, time: int) -> None:
        """It has been seen to work."""


class Checks:
    """It has no timers: a spell is judged when it ends."""

    def __init__(
        self, proofs: Proofs, listener: Listener, is_blind_to: Callable[[str], bool]
    ) -> None:
        self._proofs, self._is_blind_to = proofs, is_blind_to
        # With no cycle of references, a discarded engine is freed at once.
        self._listener: Listener = proxy(listener)
        own: Checks = proxy(self)
        self.traces = {name: Trace() for name in proofs.leaving}
        self._still: dict[str, Tally] = {}
        """For each input, the proofs that have disproved it since it last changed."""
        self._doubted: dict[str, tuple[str, str]] = {}
        """What each doubted input is suspected of, and the other input if that is a swap."""
        self._repeated_at = self._unsettled_until = 0
        self._theories = Theories(proofs, self.traces, lambda *case: own._is_fair(*case))
        self._lags = Lags(proofs.loggers)
        self._quick, self._timings = proofs.quick, proofs.timings
        self._tested_by = self._theories.tested_by

    def saved(self, time: int) -> dict[str, Any]:
        theories = self._theories.saved(time)
        suspects = {*self._still, *self._doubted, *self._theories.inputs()}
        return {
            "traces": {
                name: [t.value, t.since, t.before, t.earlier]
                for name, t in self.traces.items()
                if t.since
            },
            "still": {name: tally.saved() for name, tally in self._still.items()},
            "doubted": {name: list(doubt) for name, doubt in self._doubted.items()},
            "bindings": {name: self._proofs.binding(name) for name in suspects},
            "repeated_at": self._repeated_at if time <= self._repeated_at + APART else 0,
            "unsettled_until": self._unsettled_until if time <= self._unsettled_until else 0,
            "lags": self._lags.saved(),
            **theories,
        }

    def restore(self, saved: Mapping[str, Any], latest: Mapping[str, Value], time: int) -> None:
        """Whatever was held against an input is dropped if the plan now binds it otherwise."""
        traces = saved.get("traces", {})
        for name, trace in self.traces.items():
            value = latest.get(name)
            if name in traces and traces[name][0] is value:
                trace.value, trace.since, trace.before, trace.earlier = traces[name]
            elif isinstance(value, bool):
                self.traces[name] = Trace(value, time, time)
        if not saved:
            return
        self._still = {name: Tally.restored(tally) for name, tally in saved["still"].items()}
        self._doubted = {name: tuple(doubt) for name, doubt in saved["doubted"].items()}
        self._repeated_at, self._unsettled_until = saved["repeated_at"], saved["unsettled_until"]
        self._theories.restore(saved)
        for name, binding in sorted(saved["bindings"].items()):
            if name not in self.traces or binding != self._proofs.binding(name):
                self._acquit(name, time)
        for logger in self._lags.restore(saved["lags"]):
            self._listener.clear(logger, time)

    def take(self, time: int, name: str, value: Value, stated: bool) -> None:
        """A reading of an input in `traces`."""
        trace = self.traces[name]
        was, begins = trace.value, trace.since
        if stated or was is None or value is not (not was):
            if value is not was:
                self._restate(name, value, time)
            elif not stated and was is not None and time > begins + _TAIL:
                self._repeated(name, begins, time)
        elif time - begins < _BOUNCE and trace.before < begins:
            trace.value, trace.since, trace.before = not was, trace.before, trace.earlier
        else:
            if self._tested_by and name in self._tested_by:
                for theory in self._theories.test(name, time):
                    self._acquit(theory.inputs[0], time)
            if entries := self._quick[was].get(name):
                self._end_spell(entries, begins, time, trace.before + _TAIL)
            trace.earlier, trace.before = trace.before, begins
            trace.value, trace.since = not was, time
            if self._still:
                self._still.pop(name, None)
            if self._timings and (name, not was) in self._timings:
                self._time_loggers((name, not was), time)

    def disregard(self, time: int) -> None:
        """Many inputs dropped or came back at `time`, which proves nothing of any one of them."""
        self._unsettled_until = max(self._unsettled_until, time + _TAIL)
        self._theories.drop_credited_since(time - _TAIL)
        for name, tally in list(self._still.items()):
            if tally.last >= time - _TAIL and name not in self._doubted:
                del self._still[name]

    def _restate(self, name: str, value: Value, time: int) -> None:
        self.traces[name] = Trace(value if isinstance(value, bool) else None, time, time)
        if value is not None and name not in self._doubted:
            self._still.pop(name, None)

    def _repeated(self, name: str, since: int, time: int) -> None:
        """A source that repeats many of its readings has lost nothing."""
        if time > self._repeated_at + APART:
            self._listener.missed(name, since, time)
        self._repeated_at = time

    def _end_spell(self, entries: list[Entry], begins: int, ends: int, cycle: int) -> None:
        """This is where the time goes, so a proof that plainly cannot fail is not tried."""
        traces, doubted, halfway = self.traces, self._doubted, (begins + ends) // 2
        for claim, name, expected, other, state, proof in entries:
            witness = traces[name]
            if claim is _DURING:
                passes = (witness.value is expected) is (witness.since <= halfway)
            elif claim is _MOVES:
                passes = witness.since > cycle
            elif claim is _AT_END:
                passes = witness.value is expected
            else:
                rival = traces[other]
                came = witness.since if witness.value is expected else witness.before
                passes = came <= (rival.since if rival.value is state else rival.before)
                other = ""
            if passes and not (doubted and name in doubted):
                continue
            if other and (given := traces[other]).value is not state and given.since <= halfway:
                continue
            self._try(proof, begins, ends, cycle)

    def _try(self, proof: Proof, begins: int, ends: int, cycle: int) -> None:
        holds = proof.holds(self.traces.__getitem__, ends, min(cycle, begins))
        if holds is False:
            self._contradicted(proof, begins, ends)
        elif holds and proof.witness in self._doubted:
            name, suspected = proof.witness, self._doubted[proof.witness][0]
            shown = proof.claim is _MOVES or proof.expected is (suspected == "dead")
            if suspected in UNMOVING and shown and name not in self._still and not proof.rival:
                self._acquit(name, ends)

    def _contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        name, involved = proof.witness, proof.inputs()
        if ends <= self._unsettled_until or not self._is_measurable(involved):
            return
        witness = self.traces[name]
        rewired = {n for n, (suspected, _) in self._doubted.items() if suspected not in UNMOVING}
        fair = name not in rewired and self._is_fair(proof, (name,))
        if fair:
            self._listener.contradicted(proof, begins, ends)
        # A relay may only be slow to move. It needs no theory until it has missed two turns.
        slow = proof.claim is _MOVES and name not in self._still
        if fair and not slow and not (name in self._doubted and name in self._still):
            self._theories.propose(proof, ends, rewired)
        credited = [] if slow else self._theories.credit(proof, ends)
        if not fair:
            return
        if witness.value in proof.disproves and (proof.claim is _MOVES or witness.since <= begins):
            self._still.setdefault(name, Tally()).add(Telling.of(proof), begins, ends)
        tally, theories = self._still.get(name), self._theories.tried(credited)
        if tally:  # the simpler explanation stands, unless a theory explains more
            count = sum(tally.told.values())
            theories = [each for each in theories if each.count > count or name in each.inputs]
        if theories and theories[0].is_proved(name, credited):
            self._accept(theories[0], ends)
        elif tally and tally.occasions >= (PATIENCE if theories else ENOUGH):
            self._call_unmoving(name, tally, ends)

    def _call_unmoving(self, name: str, tally: Tally, time: int) -> None:
        if name not in self._doubted:
            trace = self.traces[name]
            suspected = "stuck" if trace.value else "dead"
            self._doubted[name] = suspected, ""
            self._theories.drop_misled_by(name)
            self._listener.doubt(Verdict(name, suspected, trace.since, tally), time)

    def _accept(self, theory: Theory, time: int) -> None:
        theory.accepted, verdict = True, theory.verdict()
        self._theories.drop(theory.inputs, but=theory)
        self._doubted[verdict.gear] = verdict.suspected, verdict.other
        if verdict.other:
            self._doubted[verdict.other] = verdict.suspected, verdict.gear
        self._listener.doubt(verdict, time)
        for name, tally in sorted(self._still.items()):
            if name not in theory.inputs and not set(theory.inputs).isdisjoint(tally.inputs()):
                self._acquit(name, time)

    def _acquit(self, name: str, time: int) -> None:
        self._still.pop(name, None)
        self._theories.drop([name])
        if name in self._doubted:
            _, partner = self._doubted.pop(name)
            self._listener.clear(name, time)
            if partner:
                self._acquit(partner, time)

    def _is_fair(self, proof: Proof, accused: Inputs) -> bool:
        """Whether all that the proof goes by can be believed, but for the inputs in question."""
        involved = proof.inputs()
        doubted = any(name in self._doubted and name not in accused for name in involved)
        return not doubted and self._is_measurable(involved)

    def _is_measurable(self, inputs: list[str]) -> bool:
        return not (any(map(self._is_blind_to, inputs)) or self._lags.upsets(inputs))

    def _time_loggers(self, state: State, time: int) -> None:
        for timing in self._timings[state]:
            inputs = (name for name, _ in timing.triggers())
            delay = timing.delay(self.traces, time)
            if delay is None or any(n in self._doubted or self._is_blind_to(n) for n in inputs):
                continue
            match self._lags.take(timing, delay, time):
                case Verdict() as verdict:
                    self._listener.doubt(verdict, time)
                case str(logger):
                    self._listener.clear(logger, time)
