"""One fault, one incident: each finding is put under the one that it comes of.

A finding joins a doubt that it rests on; failing that, an earlier showing of the same fault;
failing that, its cause. An effect is often raised before its cause, which has a longer wait: a
signal flies back in 2 s, and the track that threw it back is called failed after 10. So each new
finding is tried as both, and those that have ended are remembered for a while.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from alarms.causes import Causes
from alarms.engine.findings import INPUT_DOUBTED, Finding, Identity
from alarms.engine.recurrence import Working, working
from stations.plan import Plan
from stations.readings import Value

REMEMBERED_FOR = 12 * 3_600_000
"""A signal that is seldom used takes this long to bring a doubt on its input."""
MOST_REMEMBERED = 200
_ABOUT = 5000
"""A use of the gear this near to an alarm is the use that the alarm is about."""


@dataclass
class _Fault:
    """One that shows when its gear is used. It is open until the gear is seen to work."""

    leader: Identity
    shown_until: int | None = None
    """The end of its latest alarm."""
    worked_at: int | None = None


class Incidents:
    def __init__(self, plan: Plan, causes: Causes, latest: Mapping[str, Value]) -> None:
        self._plan, self._causes, self._latest = plan, causes, latest
        self.changed: dict[Identity, Finding] = {}
        self._standing: dict[Identity, Finding] = {}
        self._ended: dict[Identity, Finding] = {}
        """In the order of their ending."""
        self._fixed: set[Identity] = set()
        """Leaders that must stay so, since some that they lead have been forgotten."""
        self._faults: dict[tuple[str, str, Working], _Fault] = {}
        self.awaited: set[str] = set()
        """The inputs that could show an open fault to be mended."""

    def saved(self, time: int) -> dict[str, Any]:
        self._forget(time)
        return {
            "findings": [finding.saved() for finding in (*self.standing(), *self._ended.values())],
            "fixed": sorted(map(list, self._fixed)),
            "faults": [
                [rule, gear, list(sign), list(fault.leader), fault.shown_until, fault.worked_at]
                for (rule, gear, sign), fault in self._faults.items()
            ],
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        for finding in map(Finding.restored, saved["findings"]):
            self._keep(finding)
        self._fixed = set(map(tuple, saved.get("fixed", ())))
        for rule, gear, sign, leader, *times in saved.get("faults", ()):
            if self._plan.find_input(sign[0]):
                self._faults[rule, gear, Working(*sign)] = _Fault(tuple(leader), *times)
        self._await()

    def standing(self) -> list[Finding]:
        return [self._standing[identity] for identity in sorted(self._standing)]

    def stands(self, finding: Finding) -> bool:
        return finding.identity in self._standing

    def remembered(self, time: int) -> list[Finding]:
        self._forget(time)
        return sorted(self._known(), key=_in_order)

    def take(self, finding: Finding, doubt: Identity | None = None) -> None:
        """A finding as it has changed, and the doubt that it rests on if it is new."""
        self._forget(finding.at)
        if known := self._standing.get(finding.identity):
            self._put(replace(finding, root=known.root) if known.root else finding)
        elif doubt:
            self._put(replace(finding, root=doubt))
        else:
            self._put(finding)
            self._place(finding)
        if finding.ends is not None:
            for (rule, gear, _), fault in self._faults.items():
                if (rule, gear) == (finding.rule, finding.gear) and fault.shown_until is None:
                    fault.shown_until = finding.ends

    def gather(self, root: Identity, findings: Iterable[Finding]) -> None:
        """Put under `root` the incidents that are led by any of `findings`."""
        for finding in findings:
            if finding.root is None and not finding.doubt:
                self._move(finding, root)

    def free(self, rule: str, gear: str, is_real: Callable[[Finding], bool], time: int) -> None:
        """Take from under their doubts the findings that have proved real."""
        self._forget(time)
        for finding in [f for f in self._known() if f.rule == rule and f.gear == gear]:
            if _is_doubted(finding) and is_real(finding):
                self._put(freed := replace(finding, root=None))
                self._place(freed)

    def see(self, time: int, name: str, value: Value) -> None:
        """A change of an input that is `awaited`."""
        for key, fault in list(self._faults.items()):
            if (sign := key[2]).input == name and sign.value is value:
                if not sign.faultless:
                    del self._faults[key]
                elif fault.shown_until is not None and time > fault.shown_until + _ABOUT:
                    fault.worked_at = fault.worked_at or time
        self._await()

    def _place(self, finding: Finding) -> None:
        if finding.doubt:
            return
        sign = working(self._plan, finding.rule, finding.gear, self._latest)
        fault = self._faults.get((finding.rule, finding.gear, sign)) if sign else None
        if fault and fault.worked_at and fault.worked_at < finding.begins - _ABOUT:
            fault = None
        others = []
        if self._causes.involves(finding.rule):
            others = [f for f in self._known() if self._causes.involves(f.rule)]
            others = sorted((f for f in others if not _is_doubted(f)), key=_in_order)
        root = fault.leader if fault else self._flap_of(finding) or self._cause_of(finding, others)
        if root and root != finding.identity:
            self._put(replace(finding, root=root))
        root = root or finding.identity
        for other in others:
            leads = other.root is None and other.identity not in (root, finding.identity)
            if leads and self._causes.explains(finding, other):
                self._move(other, root)
        if sign:
            self._faults[finding.rule, finding.gear, sign] = _Fault(root, finding.ends)
            self.awaited.add(sign.input)

    def _flap_of(self, finding: Finding) -> Identity | None:
        """The incident of the same alarm, if that ended only a moment before."""
        for other in reversed(self._ended.values()) if finding.category != "safety" else ():
            if (other.rule, other.gear) == (
                finding.rule,
                finding.gear,
            ) and other.begins < finding.begins:
                just_now = other.ends is not None and finding.begins - other.ends <= _ABOUT
                return other.root or other.identity if just_now and not _is_doubted(other) else None
        return None

    def _cause_of(self, finding: Finding, others: Iterable[Finding]) -> Identity | None:
        for other in others:
            if other.identity != finding.identity and self._causes.explains(other, finding):
                return other.root or other.identity
        for (rule, gear, sign), fault in self._faults.items():
            if not sign.faultless and self._causes.always_explains(rule, gear, finding):
                return fault.leader
        return None

    def _move(self, leader: Finding, root: Identity) -> None:
        """With all that it leads."""
        if leader.identity in self._fixed:
            return
        for finding in [leader, *(f for f in self._known() if f.root == leader.identity)]:
            self._put(replace(finding, root=root))
        for key, fault in list(self._faults.items()):
            if fault.leader == leader.identity:
                fault.leader = root
                if root[0] == INPUT_DOUBTED:
                    del self._faults[key]

    def _known(self) -> list[Finding]:
        return [*self._standing.values(), *self._ended.values()]

    def _put(self, finding: Finding) -> None:
        self.changed[finding.identity] = finding
        self._keep(finding)

    def _keep(self, finding: Finding) -> None:
        if finding.ends is None:
            self._standing[finding.identity] = finding
        else:
            self._standing.pop(finding.identity, None)
            self._ended[finding.identity] = finding

    def _forget(self, time: int) -> None:
        while self._ended:
            oldest = next(iter(self._ended.values()))
            if len(self._ended) <= MOST_REMEMBERED and oldest.at > time - REMEMBERED_FOR:
                return
            del self._ended[oldest.identity]
            self._fixed.discard(oldest.identity)
            if oldest.root in self._standing or oldest.root in self._ended:
                self._fixed.add(oldest.root)

    def _await(self) -> None:
        self.awaited.clear()
        self.awaited.update(sign.input for _, _, sign in self._faults)


def _is_doubted(finding: Finding) -> bool:
    return finding.root is not None and finding.root[0] == INPUT_DOUBTED


def _in_order(finding: Finding) -> tuple[int, str, str]:
    return finding.begins, finding.rule, finding.gear
