"""What every source of events comes down to: an input had a value at a time."""

from typing import NamedTuple

Value = bool | float | None
"""True for a relay that is picked up as wired, a number in real units, or None for unknown."""


class Reading(NamedTuple):
    time: int
    """Milliseconds since the epoch."""
    input: str
    """The input's name as the plan spells it."""
    value: Value
    stated: bool = False
    """From a snapshot or a log's first row: it gives the state, and is not a change."""
