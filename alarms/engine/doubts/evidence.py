"""Contradictions, counted, and the verdicts that they come to."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alarms.engine.doubts.proofs import Claim, Proof

ENOUGH = 3
"""Occasions. A real failure looks the same as a wrong input, until it has repeated."""
PATIENCE = 2 * ENOUGH
"""The occasions to wait for where another explanation is as good."""
APART = 60_000
"""Contradictions closer together than this are one occasion."""
FORGOTTEN_AFTER = 12 * 3_600_000
UNMOVING = ("dead", "stuck")
_MOST_TOLD = 4


class Telling(NamedTuple):
    """What a contradiction was: `one` read `read`, or stayed so, when `other` read `state`."""

    claim: str
    one: str
    read: bool
    other: str
    state: bool

    @classmethod
    def of(cls, proof: Proof) -> "Telling":
        read = proof.claim is not Claim.MOVES and not proof.expected
        return cls(proof.claim.name, proof.witness, read, *(proof.rival or proof.subject))


@dataclass
class Tally:
    occasions: int = 0
    first: int = 0
    last: int = 0
    told: dict[Telling, int] = field(default_factory=dict)
    """The first few sorts of contradiction, and how many there were of each."""

    def add(self, telling: Telling, begins: int, ends: int) -> bool:
        """A contradiction over a spell. Returns whether it was a new occasion."""
        if telling in self.told or len(self.told) < _MOST_TOLD:
            self.told[telling] = self.told.get(telling, 0) + 1
        if self.occasions and (begins < self.last or ends < self.last + APART):
            return False
        self.first = self.first if self.occasions else ends
        self.occasions, self.last = self.occasions + 1, ends
        return True

    def inputs(self) -> list[str]:
        return list(dict.fromkeys(name for told in self.told for name in (told.one, told.other)))

    def saved(self) -> list[Any]:
        return [self.occasions, self.first, self.last, [[*t, n] for t, n in self.told.items()]]

    @classmethod
    def restored(cls, saved: list[Any]) -> "Tally":
        occasions, first, last, told = saved
        return cls(occasions, first, last, {Telling(*telling): n for *telling, n in told})


class Verdict(NamedTuple):
    """Against an input or, if it is `lagging`, a logger."""

    gear: str
    suspected: str
    onset: int
    """The earliest that it can have been wrong."""
    evidence: Tally
    other: str = ""
    lag: int = 0
