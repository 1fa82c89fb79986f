"""What the engine reports."""

from dataclasses import dataclass, replace
from typing import Any

from alarms.rulebook import RULE_FAILED
from protocols.sentence import Sentence

INPUT_DOUBTED = "input-doubted"

Identity = tuple[str, str, int]
"""A finding's rule, gear and beginning."""


@dataclass(frozen=True)
class Doubt:
    """What an `input-doubted` finding holds against its gear: an input, or a whole logger."""

    suspected: str
    """`dead` (it stays down), `stuck` (it stays up), `inverted`, `swapped` or `lagging`."""
    other: str = ""
    """The other input of a swap, or the logger that a lagging one is behind."""
    lag: int = 0
    """How far behind, in ms."""
    unwatched: tuple[tuple[str, str], ...] = ()
    """Each (rule, gear) that reads the input, and so cannot be relied on meanwhile."""

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "unwatched": [list(pair) for pair in self.unwatched]}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Doubt":
        return cls(**{**saved, "unwatched": tuple(map(tuple, saved["unwatched"]))})


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One episode of a rule on a piece of gear. Once it has ended, only its `root` may change."""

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
    sentence: Sentence | None = None
    """What `text` was made from."""
    story: tuple[Sentence, ...] = ()
    """What is known of it, a line each. It may grow while the finding stands."""
    rule_version: str = ""
    inputs: tuple[str, ...] = ()
    """The inputs that show why."""
    root: Identity | None = None
    """The finding that leads its incident, which has no root itself. Joining leaves `at` alone."""
    doubt: Doubt | None = None

    @property
    def identity(self) -> Identity:
        return self.rule, self.gear, self.begins

    def saved(self) -> dict[str, Any]:
        return {
            **vars(self),
            "inputs": list(self.inputs),
            "sentence": self.sentence and list(self.sentence),
            "story": [list(line) for line in self.story],
            "root": self.root and list(self.root),
            "doubt": self.doubt and self.doubt.as_json(),
        }

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Finding":
        """An earlier release saved fewer fields."""
        fields = {**saved, "inputs": tuple(saved["inputs"])}
        fields["story"] = tuple(Sentence(*line) for line in saved.get("story", ()))
        if saved.get("sentence"):
            fields["sentence"] = Sentence(*saved["sentence"])
        if saved.get("root"):
            fields["root"] = tuple(saved["root"])
        if saved.get("doubt"):
            fields["doubt"] = Doubt.from_json(saved["doubt"])
        return cls(**fields)


class Register:
    """The findings that stand, each under its annunciator's key, and a journal of changes."""

    def __init__(self, standing: dict[str, dict[str, Any]] | None = None) -> None:
        self.standing = {key: Finding.restored(saved) for key, saved in (standing or {}).items()}
        self.journal: list[Finding] = []

    def saved(self) -> dict[str, dict[str, Any]]:
        return {key: finding.saved() for key, finding in self.standing.items()}

    def put(self, key: str, finding: Finding) -> None:
        self.standing[key] = finding
        self.journal.append(finding)

    def end(self, key: str, time: int, at: int) -> None:
        finding = self.standing.pop(key)
        self.journal.append(replace(finding, ends=max(time, finding.begins), at=at))

    def is_off(self, rule: str) -> bool:
        return failure_key(rule) in self.standing

    def switch_off(self, rule: str, reason: str, time: int, at: int) -> None:
        """End what a failed rule has raised, and say that it is no longer watching."""
        if self.is_off(rule):
            return
        for key in [key for key, finding in self.standing.items() if finding.rule == rule]:
            self.end(key, time, at)
        said = Sentence("Rule {rule} is switched off: {why}", {"rule": rule, "why": reason[:220]})
        failure = Finding(
            rule=RULE_FAILED,
            gear=rule,
            begins=time,
            confirmed=True,
            at=at,
            category="maintenance",
            title="Rule switched off",
            text=str(said),
            sentence=said,
        )
        self.put(failure_key(rule), failure)


def failure_key(rule: str) -> str:
    return f"{RULE_FAILED}/{rule}"
