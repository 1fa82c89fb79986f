"""A DAM office and field, as heard on their two pairs."""

from __future__ import annotations

import random
from collections.abc import Iterable

from protocols.dam.allocation import Bit
from protocols.dam.settings import DIRECTIONS, Direction, Settings
from protocols.dam.words import BLOCK_MS, Word
from simulator.equipment.machine import Machine, Port

_CYCLE_MS = 800
_RETURN_MS = 60  # for a test bit to reach the field and come back
_MOST_CATCH_UP_MS = 10_000


class RemoteControl(Machine):
    FAULTS = {
        "card-dead": "The last indications card is no longer scanned",
        "field-silent": "The field stops sending",
        "office-silent": "The office stops sending, and Receiver OK drops",
        "receiver-failed": "The field demultiplexing bus fails, and Receiver OK drops",
        "noisy-line": "One block in three on the indications pair is corrupt",
        "crosstalk": "The indications pair carries the controls instead",
        "link-2-dead": "The test bit of link 2 stops coming back",
        "local-control": "Local control is taken, and the links are looped back (not a fault)",
    }

    def __init__(self, bits: Iterable[Bit], settings: Settings | None = None) -> None:
        super().__init__()
        self.settings = settings or Settings()
        self._bits = {bit.input: bit for bit in bits}
        self._words: dict[Direction, dict[int, int]] = {
            direction: {0: 0, 1: 0} for direction in DIRECTIONS
        }
        for bit in self._bits.values():
            self._words[bit.direction] |= {bit.address & ~1: 0, bit.address | 1: 0}
        for name in self._bits:
            self.set(name, False)

    def port(self, direction: Direction) -> Port:
        return _Pair(self, direction)

    def set(self, name: str, up: bool) -> None:
        """Pick or drop the relay of this name, if a bit carries it."""
        if bit := self._bits.get(name):
            words, mask = self._words[bit.direction], 1 << bit.bit
            words[bit.address] = words[bit.address] & ~mask | mask * (up != bit.inverted)

    def words(self, now: float, direction: Direction) -> dict[int, int]:
        """What the multiplexing cards that answer now hold."""
        if direction == "indications" and self.faults & {"local-control", "crosstalk"}:
            return self.words(now - _RETURN_MS, "controls")
        if {"controls": "office-silent", "indications": "field-silent"}[direction] in self.faults:
            return {}
        self.set(self.settings.receiver_ok, not self.faults & {"office-silent", "receiver-failed"})
        words = dict(self._words[direction])
        if self.settings.dual_link:
            words[0] |= self._test_bits(now, direction)
        if direction == "indications" and "card-dead" in self.faults:
            last = max(words) // 2
            words = {address: bits for address, bits in words.items() if address // 2 != last}
        return words

    def _test_bits(self, now: float, direction: Direction) -> int:
        if direction == "controls":
            return 0b11 * int(now // _CYCLE_MS % 2)
        returned = self._test_bits(now - _RETURN_MS, "controls") ^ 0b11
        return returned & 0b01 if "link-2-dead" in self.faults else returned


class _Pair(Port):
    """A multiplexing control card: changes of state first, else the background scan."""

    def __init__(self, system: RemoteControl, direction: Direction) -> None:
        self._system, self._direction = system, direction
        self._sent: dict[int, int] = {}
        self._scanned = -1
        self._clock: float | None = None
        self._chance = random.Random(0)

    def speak(self, now: int) -> bytes:
        self._clock = now if self._clock is None else max(self._clock, now - _MOST_CATCH_UP_MS)
        heard = b""
        while self._clock + 2 * BLOCK_MS <= now:
            self._clock += 2 * BLOCK_MS
            if words := self._system.words(self._clock, self._direction):
                heard += b"".join(map(self._receive, self._next_word(words).encode()))
        return heard

    def _next_word(self, words: dict[int, int]) -> Word:
        changed = (
            address for address, bits in words.items() if self._sent.get(address, bits) != bits
        )
        address = next(changed, None)
        if address is None:
            later = (each for each in words if each > self._scanned)
            address = self._scanned = min(later, default=min(words))
        self._sent[address] = words[address]
        return Word(address, words[address])

    def _receive(self, block: int) -> bytes:
        """The block as it leaves the listener's UART, which expects this pair's parity."""
        settings = self._system.settings
        faults = self._system.faults if self._direction == "indications" else frozenset()
        sender = "controls" if "crosstalk" in faults else self._direction
        sound = settings.parity(sender) == settings.parity(self._direction)
        if "noisy-line" in faults and self._chance.random() < 1 / 3:
            # With no parity to go by, only damage to the format can be seen.
            block, sound = (
                block ^ (1 << self._chance.randrange(8) if settings.marked else 0x80),
                False,
            )
        if not settings.marked:
            return bytes([block])
        return bytes([block] * (2 if block == 0xFF else 1)) if sound else bytes([0xFF, 0, block])
