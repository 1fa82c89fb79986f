"""The part that an input plays, and a railway's own ways of naming it."""

from typing import NamedTuple

from stations import plan
from stations.plan import name_key

GEAR: tuple[type[plan.Gear], ...] = (
    plan.Track, plan.Point, plan.Signal, plan.Route, plan.Gate, plan.CrankHandle, plan.Block,
    plan.Slot, plan.SubRoute,
)  # fmt: skip


class Part(NamedTuple):
    """`gear` is as the name gives it: it may be a point's end (`23A`) or shared (`S/SH-7`).

    A contact's `role` is its kind, and it is `inverted` if it is active when down. A supply's
    `role` is its nominal voltage.
    """

    noun: str
    gear: str
    role: str
    inverted: bool = False


class NamePattern(NamedTuple):
    """`*DETN` for the names that end so. In `part.gear`, `*` is what it was in the name."""

    pattern: str
    part: Part | None
    """None if such names play no part, whatever they look like."""

    def stands_for(self, name: str) -> str | None:
        """What `*` is in `name`, if the name fits."""
        key, (start, star, end) = name_key(name), name_key(self.pattern).partition("*")
        if not star:
            return key if key == start else None
        if key.startswith(start) and key.endswith(end) and len(key) > len(start + end):
            return key[len(start) : len(key) - len(end)]
        return None
