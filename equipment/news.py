"""What a gateway puts in the inbox: a logbook's entries, and whatever a kind encloses."""

from dataclasses import dataclass, field
from typing import Any, Self, get_args

from protocols.logbook import Entry
from runtime.packing import pack, unpack

_ENTRIES = {entry.__name__: entry for entry in get_args(Entry)}


@dataclass(frozen=True)
class News:
    number: int
    """Counts up within one connection, so that a parcel delivered twice is known."""
    complete_to: int | None
    """Every change up to this time has been told. None if the equipment is not being heard."""
    entries: list[Entry] = field(default_factory=list)
    enclosures: list[tuple[str, Any]] = field(default_factory=list)

    def encode(self) -> bytes:
        entries = [
            [type(entry).__name__, *(getattr(entry, name) for name in entry.__slots__)]
            for entry in self.entries
        ]
        return pack([self.number, self.complete_to, entries, self.enclosures])

    @classmethod
    def decode(cls, payload: bytes | memoryview) -> Self:
        number, complete_to, entries, enclosures = unpack(payload)
        return cls(number, complete_to, [_ENTRIES[e[0]](*e[1:]) for e in entries], enclosures)
