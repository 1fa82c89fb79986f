"""The doubts that stand at a station, and which findings rest on them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from alarms.engine.doubts import words
from alarms.engine.doubts.checks import Checks
from alarms.engine.doubts.drawing import proofs_for
from alarms.engine.doubts.evidence import ENOUGH, UNMOVING, Verdict
from alarms.engine.doubts.lags import SAME_LAG
from alarms.engine.doubts.proofs import Proof
from alarms.engine.doubts.reach import Reach
from alarms.engine.doubts.second_opinion import SecondOpinion
from alarms.engine.findings import INPUT_DOUBTED, Doubt, Finding
from alarms.engine.incidents import Incidents
from alarms.engine.running import RunningRules
from alarms.engine.wiring import Wiring
from stations.plan import Plan

_MASS_DROPS = ("inputs-dropped-together", "power-failure")
_UNNOTICED = 2 * 3_600_000
"""How long wrong wiring may have brought on the same alarm before any proof showed it up."""
_OF_UNKNOWN_ONSET = ("inverted", "swapped")
_RUN_UP = 10_000
"""An alarm may end a little before the change from which the input is known to be wrong."""


class Doubts:
    """It hears the checks' verdicts, and tells `incidents` of them."""

    def __init__(
        self, plan: Plan, wiring: Wiring, rules: RunningRules, incidents: Incidents
    ) -> None:
        self._plan, self._wiring, self._rules, self._incidents = plan, wiring, rules, incidents
        proofs = proofs_for(plan)
        self._loggers = proofs.loggers
        self.checks = Checks(proofs, self, rules.is_blind_to)
        self.second: SecondOpinion | None = None
        """There is one while any doubt stands."""
        self._standing: dict[str, Finding] = {}
        self._reaches: dict[tuple[str, str], Reach] = {}

    def saved(self, time: int) -> dict[str, Any]:
        return {"checks": self.checks.saved(time), "second": self.second and self.second.saved()}

    def restore(self, saved: Mapping[str, Any], time: int) -> None:
        """`saved` is empty in the state of a release that had no doubts."""
        self._standing = {f.gear: f for f in self._incidents.standing() if f.doubt}
        if second := saved.get("second"):
            self.second = SecondOpinion(RunningRules(self._wiring, second["rules"]), self._loggers)
            self.second.restore(second, self._standing.values())
        self.checks.restore(saved.get("checks", {}), self._rules.latest, time)

    # What the rules find.

    def take(self, finding: Finding) -> None:
        """A finding of the rules, as it has changed."""
        if finding.rule in _MASS_DROPS:
            self.checks.disregard(finding.ends or finding.begins)
        doubted = None if self._incidents.stands(finding) else self._doubt_behind(finding)
        blind = doubted and doubted.doubt and doubted.doubt.suspected in UNMOVING
        if doubted and blind and finding.category == "safety":
            doubted = doubted if self._has_repeated(finding, doubted) else None
        self._incidents.take(finding, doubted.identity if doubted else None)

    def take_second(self, own: Finding) -> None:
        """A finding of the second opinion. What it raises too is real, whatever is doubted."""
        assert self.second is not None
        self.second.note(own)
        if own.ends is None:
            self._incidents.free(own.rule, own.gear, self.second.bears_out, own.at)

    # What the checks find.

    def contradicted(self, proof: Proof, begins: int, ends: int) -> None:
        """One contradiction is no finding."""

    def missed(self, name: str, since: int, time: int) -> None:
        """What a lost record brought on is one incident."""
        meanwhile = [f for f in self._incidents.remembered(time) if f.at >= since and not f.root]
        if len(meanwhile) > 1:
            likely = self._reach(name).is_likely_to_explain
            found = [f for f in meanwhile if f.begins >= since and likely(f)]
            if found:
                self._incidents.gather(found[0].identity, found[1:])

    def doubt(self, verdict: Verdict, time: int) -> None:
        if verdict.suspected == "swapped" and verdict.other in self._standing:
            # The doubt that stands is amended. If there are two, one is enough.
            verdict = verdict._replace(gear=verdict.other, other=verdict.gear)
            self.clear(verdict.other, time)
        earlier = self._standing.get(verdict.gear)
        told = earlier.doubt if earlier else None
        if told and told.suspected == verdict.suspected and abs(told.lag - verdict.lag) < SAME_LAG:
            return
        reach = self._reach(verdict.gear, verdict.other)
        explained = self._found_before(reach, verdict, time)
        begins = earlier.begins if earlier else self._beginning(verdict, explained, time)
        finding = _finding(verdict, reach, begins, time)
        self._standing[verdict.gear] = finding
        self._incidents.take(finding)
        self._incidents.gather(finding.identity, explained)
        self._reconsider(time)

    def clear(self, gear: str, time: int) -> None:
        if finding := self._standing.pop(gear, None):
            self._incidents.take(replace(finding, ends=time, at=time))
            self._reconsider(time)

    def _doubt_behind(self, finding: Finding) -> Finding | None:
        if self.second is None or self.second.bears_out(finding):
            return None
        for test in (Reach.is_likely_to_explain, Reach.may_explain):
            for gear, doubted in sorted(self._standing.items()):
                if doubted.doubt and test(self._reach(gear, doubted.doubt.other), finding):
                    return doubted
        return None

    def _has_repeated(self, finding: Finding, doubted: Finding) -> bool:
        """Whether a danger comes often enough to be put down to an input that tells nothing.

        The second opinion cannot see past such an input, so its silence is not enough. The first
        two alarms ring by themselves, and join the doubt when there is a third.
        """
        assert self.second is not None
        unconfirmed_since = max(self.second.last_found(finding), doubted.begins - 1)
        earlier = [
            other
            for other in self._incidents.remembered(finding.at)
            if (other.rule, other.gear) == (finding.rule, finding.gear)
            and unconfirmed_since < other.begins < finding.begins
        ]
        if len(earlier) >= ENOUGH - 1:
            self._incidents.gather(doubted.identity, earlier)
        return len(earlier) >= ENOUGH - 1

    def _found_before(self, reach: Reach, verdict: Verdict, time: int) -> list[Finding]:
        """What a new doubt explains of the past, for which there is no second opinion."""
        likely = [
            finding
            for finding in self._incidents.remembered(time)
            if reach.is_likely_to_explain(finding)
            and not (self.second and self.second.bears_out(finding))
        ]
        since, unnoticed = [], []
        for finding in likely:
            if finding.ends is None or finding.ends > verdict.onset - _RUN_UP:
                since.append(finding)
            elif (
                verdict.suspected in _OF_UNKNOWN_ONSET and finding.ends > verdict.onset - _UNNOTICED
            ):
                unnoticed.append(finding)
        later = {(finding.rule, finding.gear) for finding in since}
        counts = Counter((finding.rule, finding.gear) for finding in unnoticed)
        repeating = {fault for fault, count in counts.items() if count > 1 and fault in later}
        return [f for f in unnoticed if (f.rule, f.gear) in repeating] + since

    def _beginning(self, verdict: Verdict, explained: list[Finding], time: int) -> int:
        """With its first alarm, so that marking the input from then does away with them all."""
        first = min([verdict.evidence.first, *(f.begins for f in explained if not f.root)])
        past = (f for f in self._incidents.remembered(time) if f.doubt and f.gear == verdict.gear)
        return max([first, *((doubted.ends or 0) + 1 for doubted in past)])

    def _reconsider(self, time: int) -> None:
        if not self._standing:
            self.second = None
            return
        if self.second is None:
            copy = RunningRules(self._wiring, self._rules.state())
            self.second = SecondOpinion(copy, self._loggers)
        self.second.suppose(self._standing.values(), self._rules.latest, time)

    def _reach(self, gear: str, other: str = "") -> Reach:
        if (gear, other) not in self._reaches:
            late, ahead = (
                [name for name, logger in self._loggers.items() if logger == wanted]
                for wanted in (gear, other)
            )
            inputs = late or [name for name in (gear, other) if name]
            self._reaches[gear, other] = Reach(self._plan, self._wiring, inputs, ahead)
        return self._reaches[gear, other]


def _finding(verdict: Verdict, reach: Reach, begins: int, time: int) -> Finding:
    suspects = () if verdict.suspected == "lagging" else (verdict.gear, verdict.other)
    sentence, unwatched = words.headline(verdict), reach.unwatched()
    return Finding(
        rule=INPUT_DOUBTED,
        gear=verdict.gear,
        begins=begins,
        confirmed=True,
        at=time,
        category="maintenance",
        title=words.TITLE,
        text=str(sentence)[:300],
        sentence=sentence,
        story=(*words.evidence(verdict.evidence), words.unwatched(unwatched)),
        inputs=tuple(dict.fromkeys(filter(None, (*suspects, *verdict.evidence.inputs())))),
        doubt=Doubt(verdict.suspected, verdict.other, verdict.lag, unwatched),
    )
