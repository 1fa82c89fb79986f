"""Other ways that the inputs might be wired. Each is kept for as long as the proofs pass on it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from alarms.engine.doubts.evidence import ENOUGH, FORGOTTEN_AFTER, PATIENCE, Tally, Telling, Verdict
from alarms.engine.doubts.proofs import Proof, Proofs
from alarms.engine.doubts.traces import Trace

MOST_THEORIES = 100
_MOST_SUSPECTS = 12

Inputs = tuple[str, ...]
"""One that is inverted, or two that are swapped."""


@dataclass
class Theory:
    inputs: Inputs
    onset: int
    cured: Tally = field(default_factory=Tally)
    """The contradictions that it does away with."""
    count: int = 0
    """How many those are, whatever their occasions."""
    accused: dict[str, int] = field(default_factory=dict)
    """In how many of them each of its inputs was the witness."""
    accepted: bool = False
    failed: Tally = field(default_factory=Tally)
    """Once it is accepted, the proofs in a row that have failed on it."""

    def is_proved(self, witness: str, rivals: Iterable["Theory"]) -> bool:
        """It must keep putting its own inputs right, and not only silence an accuser."""
        if witness not in self.inputs or sum(self.accused.values()) < 2:
            return False
        matched = any(r is not self and _standing(r) <= _standing(self) for r in rivals)
        one_sided = not set(self.inputs) <= set(self.cured.inputs())
        return self.cured.occasions >= (PATIENCE if matched or one_sided else ENOUGH)

    def verdict(self) -> Verdict:
        name, other = (*self.inputs, "")[:2]
        return Verdict(name, "swapped" if other else "inverted", self.onset, self.cured, other)


class Theories:
    def __init__(
        self, proofs: Proofs, traces: Mapping[str, Trace], is_fair: Callable[[Proof, Inputs], bool]
    ) -> None:
        self._proofs, self._traces, self._is_fair = proofs, traces, is_fair
        self._live: dict[Inputs, Theory] = {}
        self._suspects: dict[str, int] = {}
        """The inputs that had a part in the latest contradictions, and when, oldest first."""
        self.tested_by: dict[str, list[Theory]] = {}
        """For each input, the theories that its changes put to the test."""

    def saved(self, time: int) -> dict[str, Any]:
        self._forget(time)
        theories = [
            {
                **vars(theory),
                "inputs": list(theory.inputs),
                "accused": dict(theory.accused),
                "cured": theory.cured.saved(),
                "failed": theory.failed.saved(),
            }
            for theory in self._live.values()
        ]
        return {"theories": theories, "suspects": [list(pair) for pair in self._suspects.items()]}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self._suspects = {name: time for name, time in saved["suspects"] if name in self._traces}
        for fields in saved["theories"]:
            tallies = {key: Tally.restored(fields[key]) for key in ("cured", "failed")}
            copies = {"inputs": tuple(fields["inputs"]), "accused": dict(fields["accused"])}
            self._add(Theory(**{**fields, **tallies, **copies}))

    def inputs(self) -> set[str]:
        return {name for inputs in self._live for name in inputs}

    def drop(self, names: Collection[str], but: Theory | None = None) -> None:
        """The theories about any of these inputs."""
        for theory in list(self._live.values()):
            if theory is not but and any(name in names for name in theory.inputs):
                self._remove(theory)

    def drop_misled_by(self, name: str) -> None:
        """Those that explained, in some other way, what this input's being wrong explains."""
        for theory in list(self._live.values()):
            if not theory.accepted and name not in theory.inputs and name in theory.cured.inputs():
                self._remove(theory)

    def drop_credited_since(self, time: int) -> None:
        for theory in list(self._live.values()):
            if not theory.accepted and theory.cured.last >= time:
                self._remove(theory)

    def test(self, name: str, time: int) -> Iterator[Theory]:
        """An input is about to change. Yields the accepted theories that no longer hold."""
        for theory in list(self.tested_by[name]):
            if failed := self._fails(theory.inputs, name, time):
                if not theory.accepted:
                    self._remove(theory)
                    continue
                theory.failed.add(Telling.of(failed), self._traces[name].since, time)
                if theory.failed.occasions >= ENOUGH - 1:
                    yield theory

    def propose(self, proof: Proof, time: int, barred: Collection[str]) -> None:
        """Take up whatever would do away with a contradiction."""
        self._forget(time)
        involved = list(dict.fromkeys(proof.inputs()))
        for name in involved:
            self._suspects.pop(name, None)
            self._suspects[name] = time
        while len(self._suspects) > _MOST_SUSPECTS:
            del self._suspects[next(iter(self._suspects))]
        pairs = [(name, other) for name in involved for other in self._proofs.beside(name)]
        pairs += product(involved, reversed(self._suspects))
        swaps = (tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1])
        for inputs in dict.fromkeys((*((name,) for name in involved), *swaps)):
            if len(self._live) >= MOST_THEORIES:
                return
            if inputs in self._live or any(name in barred for name in inputs):
                continue
            if not self._fails(inputs, proof.subject[0], time):
                self._add(Theory(inputs, min(self._traces[name].before for name in inputs)))

    def credit(self, proof: Proof, time: int) -> list[Theory]:
        """Returns the theories that explain a contradiction, best first."""
        self._forget(time)
        involved, begins = proof.inputs(), self._traces[proof.subject[0]].since
        credited = [
            theory
            for theory in self.tested_by.get(proof.subject[0], ())
            if any(name in involved for name in theory.inputs)
            and self._is_fair(proof, theory.inputs)
        ]
        for theory in credited:
            theory.cured.add(Telling.of(proof), begins, time)
            theory.count += 1
            theory.failed = Tally()
            if proof.witness in theory.inputs:
                theory.accused[proof.witness] = theory.accused.get(proof.witness, 0) + 1
        return sorted(credited, key=lambda theory: (*_standing(theory), theory.inputs))

    def tried(self, theories: Iterable[Theory]) -> list[Theory]:
        return [each for each in theories if each.cured.occasions > 1 and self._is_tried(each)]

    def _is_tried(self, theory: Theory) -> bool:
        """An input that has not worked meanwhile would fit many a theory."""
        worked = all(self._traces[name].before > theory.cured.first for name in theory.inputs)
        return worked or sum(count > 1 for count in theory.accused.values()) == 2

    def _fails(self, inputs: Inputs, name: str, time: int) -> Proof | None:
        """The proof, if any, that would fail on this wiring as an input is about to change."""
        traces, (one, *rest) = self._traces, inputs
        if rest:
            rewired = {one: traces[rest[0]], rest[0]: traces[one]}
            subject = {one: rest[0], rest[0]: one}.get(name, name)
        else:
            rewired, subject = {one: traces[one].inverted()}, name

        def trace_of(name: str) -> Trace:
            return rewired.get(name) or traces[name]

        spell = trace_of(subject)
        for proof in self._proofs.leaving[subject][bool(spell.value)]:
            if (
                not rewired.keys().isdisjoint(proof.inputs())
                and proof.holds(trace_of, time, spell.before) is False
                and self._is_fair(proof, inputs)
            ):
                return proof
        return None

    def _testers(self, theory: Theory) -> set[str]:
        subjects = self._proofs.subjects
        return set(theory.inputs).union(*(subjects.get(name, ()) for name in theory.inputs))

    def _add(self, theory: Theory) -> None:
        self._live[theory.inputs] = theory
        for name in self._testers(theory):
            self.tested_by.setdefault(name, []).append(theory)

    def _remove(self, theory: Theory) -> None:
        del self._live[theory.inputs]
        for name in self._testers(theory):
            self.tested_by[name] = [other for other in self.tested_by[name] if other is not theory]
            if not self.tested_by[name]:
                del self.tested_by[name]

    def _forget(self, time: int) -> None:
        stale = time - FORGOTTEN_AFTER
        self._suspects = {name: at for name, at in self._suspects.items() if at > stale}
        for theory in list(self._live.values()):
            if theory.count and theory.cured.last <= stale and not theory.accepted:
                self._remove(theory)


def _standing(theory: Theory) -> tuple[int, int]:
    """Less is better: it explains more, or as much with one input."""
    return -theory.count, len(theory.inputs)
