"""Tries the proofs as inputs change, and gives verdicts on the inputs that keep failing them."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from alarms.engine.doubts.evidence import ENOUGH, PATIENCE, Tally, Telling, Verdict
from alarms.engine.doubts.lags import Lags
from alarms.engine.doubts.proofs import Claim, Proof, Proofs, State
from alarms.engine.doubts.theories import Inputs, Theories, Theory
from alarms.engine.doubts.traces import Trace
from stations.readings import Value

_BOUNCE = 100
_TAIL = 5000
"""What follows from a spell's end, such as a release relay's dropping, is over by then."""
_DURING, _MOVES = Claim.DURING, Claim.MOVES
_UNMOVING = ("dead", "stuck")


class Listener(Protocol):
    def contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        """A proof has failed over a spell of its subject."""

    def doubt(self, verdict: Verdict, time: int) -> None:
        """It may be about gear that is doubted already."""

    def clear(self, gear: str, time: int) -> None:
        """It has been seen to work."""


class Checks:
    """It has no timers: a spell is judged when it ends."""

    def __init__(
        self, proofs: Proofs, listener: Listener, is_blind_to: Callable[[str], bool]
    ) -> None:
        self._proofs, self._listener, self._is_blind_to = proofs, listener, is_blind_to
        self.traces = {name: Trace() for name in proofs.leaving}
        self._still: dict[str, Tally] = {}
        """For each input, the proofs that have disproved it since it last changed."""
        self._doubted: dict[str, tuple[str, str]] = {}
        """What each doubted input is suspected of, and the other input if that is a swap."""
        self._theories = Theories(proofs, self.traces, self._is_fair)
        self._lags = Lags(proofs.loggers, self.traces)
        self._leaving, self._echoes = proofs.leaving, proofs.echoes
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
        self._theories.restore(saved)
        for name, binding in sorted(saved["bindings"].items()):
            if name not in self.traces or binding != self._proofs.binding(name):
                self._acquit(name, time)
        for logger in self._lags.restore(saved["lags"]):
            self._listener.clear(logger, time)

    def take(self, time: int, name: str, value: Value, stated: bool) -> None:
        """A reading of an input in `traces`. It runs for most events, so the usual case is flat."""
        traces = self.traces
        trace = traces[name]
        was, begins = trace.value, trace.since
        if value is was:
            return
        if stated or was is None or (value is not True and value is not False):
            trace.value = value if isinstance(value, bool) else None
            trace.since = trace.before = trace.earlier = time
            if value is not None and name in self._still and name not in self._doubted:
                del self._still[name]
            return
        if time - begins < _BOUNCE and trace.before < begins:
            trace.value, trace.since, trace.before = value, trace.before, trace.earlier
            return
        if name in self._tested_by:
            for theory in self._theories.test(name, time):
                self._acquit(theory.inputs[0], time)
        doubted, halfway, cycle = self._doubted, (begins + time) // 2, trace.before + _TAIL
        for proof in self._leaving[name][was]:
            witness, claim = traces[proof[0]], proof[2]
            if doubted and proof[0] in doubted:
                self._try(proof, begins, time, cycle)
            elif claim is _DURING:
                if (witness.value is proof[1]) is not (witness.since <= halfway):
                    self._try(proof, begins, time, cycle)
            elif claim is not _MOVES or witness.since <= cycle:
                self._try(proof, begins, time, cycle)
        trace.value, trace.since, trace.before, trace.earlier = value, time, begins, trace.before
        if name in self._still:
            del self._still[name]
        if self._echoes and (name, value) in self._echoes:
            self._time_echoes((name, value), time)

    def _try(self, proof: Proof, begins: int, ends: int, cycle: int) -> None:
        holds = proof.holds(self.traces.__getitem__, ends, min(cycle, begins))
        if holds is False:
            self._contradicted(proof, begins, ends)
        elif holds and proof.witness in self._doubted:
            name, suspected = proof.witness, self._doubted[proof.witness][0]
            shown = proof.claim is _MOVES or proof.expected is (suspected == "dead")
            if suspected in _UNMOVING and shown and name not in self._still and not proof.rival:
                self._acquit(name, ends)

    def _contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        name, involved = proof.witness, proof.inputs()
        if not self._is_measurable(involved):
            return
        witness = self.traces[name]
        rewired = {n for n, (suspected, _) in self._doubted.items() if suspected not in _UNMOVING}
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
        if theories and theories[0].is_proved(credited):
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

    def _time_echoes(self, state: State, time: int) -> None:
        for echo in self._echoes[state]:
            if not any(name in self._doubted or self._is_blind_to(name) for name, _ in echo):
                match self._lags.take(echo, time):
                    case Verdict() as verdict:
                        self._listener.doubt(verdict, time)
                    case str(logger):
                        self._listener.clear(logger, time)
