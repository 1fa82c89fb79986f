"""What was found, and on what grounds."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

_T = TypeVar("_T", covariant=True)
_H = TypeVar("_H", bound=Hashable)

USUALLY = 0.8
"""For what rests on trains' paths, since two trains that move at once are now and then confused."""
NEARLY_ALWAYS = 0.95
"""Short of 1, so that a fault in the log does not undo what all the other trains show."""


@dataclass(frozen=True)
class Seen(Generic[_T]):
    what: _T
    times: int
    otherwise: int = 0

    @property
    def share(self) -> float:
        return self.times / (self.times + self.otherwise)

    @property
    def evidence(self) -> str:
        against = f"{_times(self.otherwise)} otherwise" if self.otherwise else "never otherwise"
        return f"seen {_times(self.times)}, {against}"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def commonest(observed: Iterable[_H]) -> Seen[_H] | None:
    counts = Counter(observed)
    for what, times in counts.most_common(1):
        return Seen(what, times, counts.total() - times)
    return None


@dataclass(frozen=True)
class Fact:
    noun: str
    gear: str
    says: str
    evidence: str = ""

    @property
    def subject(self) -> str:
        return f"{self.noun.replace('_', ' ').capitalize()} {self.gear}"

    def __str__(self) -> str:
        grounds = f" ({self.evidence})" if self.evidence else ""
        return f"{self.subject} {self.says}{grounds}."
