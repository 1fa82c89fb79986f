"""The bit allocation book: which input each bit carries."""

from __future__ import annotations

from dataclasses import dataclass

from protocols.dam.settings import Direction


@dataclass(frozen=True, slots=True)
class Bit:
    direction: Direction
    address: int
    bit: int
    input: str
    inverted: bool = False
    """The bit is wired to a back contact: set means that the relay is down."""
