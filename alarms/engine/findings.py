"""What the engine reports."""

from dataclasses import dataclass, replace
from typing import Any

from alarms.rulebook import RULE_FAILED


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One episode of a rule on a piece of gear. Once it has ended it never changes."""

    rule: str
    gear: str
    begins: int
    ends: int | None = None
    confirmed: bool
    at: int
    """The engine's time when this became known."""
    category: str
    title: str = ""
    text: str
    rule_version: str = ""
    inputs: tuple[str, ...] = ()
    """The inputs that show why."""

    @property
    def identity(self) -> tuple[str, str, int]:
        return self.rule, self.gear, self.begins


class Register:
    """The findings that stand, each under its annunciator's key, and those not yet reported."""

    def __init__(self, standing: dict[str, dict[str, Any]] | None = None) -> None:
        self.standing = {
            key: Finding(**{**fields, "inputs": tuple(fields["inputs"])})
            for key, fields in (standing or {}).items()
        }
        self.changed: dict[tuple[str, str, int], Finding] = {}

    def saved(self) -> dict[str, dict[str, Any]]:
        return {key: {**vars(f), "inputs": list(f.inputs)} for key, f in self.standing.items()}

    def put(self, key: str, finding: Finding) -> None:
        self.changed[finding.identity] = self.standing[key] = finding

    def end(self, key: str, time: int, at: int) -> None:
        finding = self.standing.pop(key)
        self.changed[finding.identity] = replace(finding, ends=max(time, finding.begins), at=at)

    def is_off(self, rule: str) -> bool:
        return failure_key(rule) in self.standing

    def switch_off(self, rule: str, reason: str, time: int, at: int) -> None:
        """End what a failed rule has raised, and say that it is no longer watching."""
        if self.is_off(rule):
            return
        for key in [key for key, finding in self.standing.items() if finding.rule == rule]:
            self.end(key, time, at)
        failure = Finding(
            rule=RULE_FAILED,
            gear=rule,
            begins=time,
            confirmed=True,
            at=at,
            category="maintenance",
            title="Rule switched off",
            text=f"Rule {rule} is switched off: {reason}"[:300],
        )
        self.put(failure_key(rule), failure)


def failure_key(rule: str) -> str:
    return f"{RULE_FAILED}/{rule}"
