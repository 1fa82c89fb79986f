"""Messages on one pair (manual, 1-11): an address block, then a data block.

    1 1 a a a a a a      0 d d d d d d d        card = a ÷ 2; word A or B = lowest bit of a

Parity is the serial port's business, which is set to that of the direction. A port asked to
mark errors (POSIX PARMRK) sends `FF 00 x` for a block x with bad parity or framing, `FF 00 00`
for a break, and `FF FF` for a good FF.
"""

from __future__ import annotations

from dataclasses import dataclass

from protocols.framing import Rejected

BLOCK_MS = 11 / 1.2
"""Start, eight bits, parity and stop at 1200 baud."""
CARDS = 32
BITS = 7

_ADDRESS = 0xC0
_MARK = 0xFF


@dataclass(frozen=True, slots=True)
class Word:
    address: int
    bits: int

    def encode(self) -> bytes:
        return bytes([_ADDRESS | self.address, self.bits])


def word_name(address: int) -> str:
    return f"{address // 2}{'AB'[address % 2]}"


class WordReader:
    """Blocks in, words out. It holds one address at most."""

    def __init__(
        self, *, marked: bool, window_ms: int, even_only: bool = False, opened: int = 0
    ) -> None:
        self._marked = marked
        self._window_ms = window_ms
        self._even_only = even_only
        self._marks = 0  # bytes of `FF 00` seen so far
        self._address: tuple[int, int, bool] | None = None  # block, time, whether sound
        self._clock = opened

    def feed(self, data: bytes) -> list[Word | Rejected]:
        """Read a capture, which has no times and so no window."""
        return [found for _, found in self.feed_at(self._clock, data)]

    def finish(self) -> list[Word | Rejected]:
        address, self._address = self._address, None
        return [] if address is None else [Rejected("cut short", bytes([address[0]]))]

    def feed_at(self, time: int, data: bytes) -> list[tuple[int, Word | Rejected]]:
        """Read bytes whose last arrived at `time`; the earlier ones are dated by the baud rate."""
        blocks = self._unmark(data) if self._marked else [(block, True) for block in data]
        found: list[tuple[int, Word | Rejected]] = []
        for index, (block, sound) in enumerate(blocks, 1):
            self._clock = max(self._clock, time - round((len(blocks) - index) * BLOCK_MS))
            if outcome := self._take(block, sound):
                found.append((self._clock, outcome))
        return found

    def _unmark(self, data: bytes) -> list[tuple[int, bool]]:
        blocks = []
        for byte in data:
            if (self._marks, byte) in ((0, _MARK), (1, 0)):
                self._marks += 1
            else:
                blocks.append((byte, self._marks == 0 or (self._marks, byte) == (1, _MARK)))
                self._marks = 0
        return blocks

    def _take(self, block: int, sound: bool) -> Word | Rejected | None:
        address, self._address = self._address, None
        if block >= _ADDRESS:
            self._address = (block, self._clock, sound)
            # A sound address with no data is no error: a change of state interrupts the scan there.
            return (
                Rejected("parity error", bytes([address[0]]))
                if address and not address[2]
                else None
            )
        if address is None:
            reason = "data with no address" if sound else "parity error" if block else "break"
            return Rejected("malformed address" if block & 0x80 else reason, bytes([block]))
        raw = bytes([address[0], block])
        if block & 0x80:
            return Rejected("malformed address", raw)
        if not (sound and address[2]):
            # A well-formed message wholly of the wrong parity came from the other pair.
            crosstalk = not (sound or address[2] or self._even_only)
            return Rejected("crosstalk" if crosstalk else "parity error", raw)
        if self._clock - address[1] > self._window_ms:
            return Rejected("data outside the window", raw)
        return Word(address[0] - _ADDRESS, block)
