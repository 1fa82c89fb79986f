"""The doubts that stand at a station, and which findings rest on them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from alarms.engine.annunciator import Annunciator, Watch
from alarms.engine.doubts import words
from alarms.engine.doubts.checks import Checks
from alarms.engine.doubts.evidence import Verdict
from alarms.engine.doubts.proofs import Proof, Proofs
from alarms.engine.doubts.second_opinion import SecondOpinion
from alarms.engine.findings import INPUT_DOUBTED, Doubt, Finding
from alarms.engine.incidents import Incidents
from alarms.engine.running import RunningRules
from alarms.engine.wiring import Wiring

_UNNOTICED = 2 * 3_600_000
"""How long an input may have brought on the same alarm before any proof showed it up."""


class Doubts:
    """It hears the checks' verdicts, and tells `incidents` of them."""

    def __init__(
        self, proofs: Proofs, wiring: Wiring, rules: RunningRules, incidents: Incidents
    ) -> None:
        self._proofs, self._wiring, self._rules, self._incidents = proofs, wiring, rules, incidents
        self.checks = Checks(proofs, self, rules.is_blind_to)
        self.second: SecondOpinion | None = None
        """There is one while any doubt stands."""
        self._standing: dict[str, Finding] = {}

    def saved(self, time: int) -> dict[str, Any]:
        return {"checks": self.checks.saved(time), "second": self.second and self.second.saved()}

    def restore(self, saved: Mapping[str, Any], time: int) -> None:
        """`saved` is empty in the state of a release that had no doubts."""
        self._standing = {f.gear: f for f in self._incidents.standing() if f.doubt}
        if second := saved.get("second"):
            rules = RunningRules(self._wiring, second["rules"])
            self.second = SecondOpinion(rules, self._proofs.loggers)
            self.second.restore(second, self._standing.values())
        self.checks.restore(saved.get("checks", {}), self._rules.latest, time)

    def contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        """One contradiction is no finding."""

    def doubt(self, verdict: Verdict, time: int) -> None:
        if verdict.suspected == "swapped" and verdict.other in self._standing:
            # The doubt that stands is amended. If there are two, one is enough.
            verdict = verdict._replace(gear=verdict.other, other=verdict.gear)
            self.clear(verdict.other, time)
        earlier = self._standing.get(verdict.gear)
        told = earlier.doubt if earlier else None
        if told and told.suspected == verdict.suspected and abs(told.lag - verdict.lag) < 1000:
            return
        finding = self._finding(verdict, time)
        self._standing[verdict.gear] = finding = replace(
            finding, begins=earlier.begins if earlier else finding.begins
        )
        self._incidents.take(finding)
        self._incidents.gather(finding.identity, self._explained_by(finding, verdict.onset))
        self._reconsider(time)

    def clear(self, gear: str, time: int) -> None:
        if finding := self._standing.pop(gear, None):
            self._incidents.take(replace(finding, ends=time, at=time))
            self._reconsider(time)

    def take(self, finding: Finding) -> None:
        """A finding of the rules, as it has changed."""
        doubt = None
        if self.second and not self.second.bears_out(finding):
            doubts = sorted(self._standing.values(), key=lambda doubt: doubt.identity)
            shown = [doubt for doubt in doubts if self._shows(doubt, finding)]
            doubt = next(iter(shown or [d for d in doubts if self._reads(d, finding)]), None)
        self._incidents.take(finding, doubt and doubt.identity)

    def take_second(self, own: Finding) -> None:
        """A finding of the second opinion. What it raises too is real, whatever is doubted."""
        assert self.second is not None
        self.second.note(own)
        if own.ends is None:
            self._incidents.free(own.rule, own.gear, self.second.bears_out, own.at)

    def _explained_by(self, doubted: Finding, onset: int) -> list[Finding]:
        """What was found before the doubt, when there was no second opinion to go by."""
        about = [
            finding
            for finding in self._incidents.remembered()
            if self._shows(doubted, finding)
            and self._reads(doubted, finding)
            and not (self.second and self.second.bears_out(finding))
        ]
        since = {(f.rule, f.gear) for f in about if f.ends is None or f.ends >= onset}
        earliest = onset - _UNNOTICED
        return [f for f in about if (f.rule, f.gear) in since and (f.ends or onset) >= earliest]

    def _reconsider(self, time: int) -> None:
        if not self._standing:
            self.second = None
            return
        if self.second is None:
            copy = RunningRules(self._wiring, self._rules.state())
            self.second = SecondOpinion(copy, self._proofs.loggers)
        self.second.suppose(self._standing.values(), self._rules.latest, time)

    def _shows(self, doubted: Finding, finding: Finding) -> bool:
        """Whether what is doubted is among a finding's evidence."""
        assert doubted.doubt is not None
        if doubted.doubt.suspected == "lagging":
            loggers = {self._proofs.loggers.get(name) for name in finding.inputs}
            return doubted.gear in loggers and len(loggers - {None}) > 1
        return doubted.gear in finding.inputs or doubted.doubt.other in finding.inputs

    def _reads(self, doubted: Finding, finding: Finding) -> bool:
        assert doubted.doubt is not None
        return (finding.rule, finding.gear) in doubted.doubt.unwatched

    def _finding(self, verdict: Verdict, time: int) -> Finding:
        if verdict.suspected == "lagging":
            loggers = self._proofs.loggers
            late = {name for name, logger in loggers.items() if logger == verdict.gear}
            suspects, watches = [], self._watches(late) & self._watches(loggers.keys() - late)
        else:
            suspects = list(filter(None, (verdict.gear, verdict.other)))
            watches = self._watches(suspects)
        unwatched = tuple((w.rule.name, w.gear) for w in _gravest_first(watches, suspects))
        sentence = words.headline(verdict)
        return Finding(
            rule=INPUT_DOUBTED,
            gear=verdict.gear,
            begins=verdict.evidence.first,
            confirmed=True,
            at=time,
            category="maintenance",
            title=words.TITLE,
            text=str(sentence)[:300],
            sentence=sentence,
            story=(*words.evidence(verdict.evidence), words.unwatched(unwatched)),
            inputs=tuple(dict.fromkeys((*suspects, *verdict.evidence.inputs()))),
            doubt=Doubt(verdict.suspected, verdict.other, verdict.lag, unwatched),
        )

    def _watches(self, inputs: Collection[str]) -> set[Watch]:
        """The rules, each on its gear, that read any of these."""
        watches = set()
        for circuit in (self._wiring.prompt, self._wiring.guarded):
            front = {circuit.relays[name] for name in inputs if name in circuit.relays}
            reached = set(front)
            while front := {c for cell in front for c in circuit.readers.get(cell, ())} - reached:
                reached |= front
            elements = (circuit.elements[cell >> 2] for cell in reached)
            watches |= {each.watch for each in elements if isinstance(each, Annunciator)}
        return watches


def _gravest_first(watches: Iterable[Watch], suspects: Collection[str]) -> list[Watch]:
    """Those that the inputs are evidence for, and among them safety."""

    def order(watch: Watch) -> tuple[bool, bool, str, str]:
        remote = not any(name in watch.evidence for name in suspects)
        return remote, watch.rule.category != "safety", watch.rule.name, watch.gear

    return sorted(watches, key=order)
