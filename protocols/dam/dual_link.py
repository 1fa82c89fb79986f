"""The two test bits of a dual link (manual, A1-5).

The office turns over bits 0 and 1 of word 0A every cycle, one for each link, and the field
returns them inverted. Under local control the links are looped back, so the bits return as
they were sent, and so does every other control: what looks like indications is an echo.

A bit's cycle is judged by how it spent most of it, inverted or not. Three cycles alike prove
the link or show it looped. A stuck bit alternates, and a dead link has no cycles; either fails
after `test_s`. An echo must never reach the yard, so words are held until the cycles before
and after theirs have both come back inverted. With both links failed nothing can vouch for
them, and they pass as heard.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from protocols.dam.settings import Direction
from protocols.dam.words import Word

TEST_BITS = 0b11

Heard = tuple[int, Direction, Word]

_CYCLES = 3
_SKEW_MS = 250  # how much later one port may deliver than the other
_MOST_HELD = 20_000


@dataclass
class _TestBit:
    sound_at: int
    sent: bool | None = None
    returned: bool | None = None
    balance: int = 0  # time inverted less time not inverted, in this cycle
    reckoned_at: int = 0
    cycles: deque[tuple[bool, int]] = field(default_factory=lambda: deque(maxlen=_CYCLES))
    """The last few cycles: whether each was inverted, and when it ended."""

    def reckon(self, time: int) -> None:
        if self.sent is not None and self.returned is not None:
            self.balance += (time - self.reckoned_at) * (1 if self.sent != self.returned else -1)
        self.reckoned_at = time

    def ran(self, *, inverted: bool) -> bool:
        return [was for was, _ in self.cycles] == [inverted] * _CYCLES


class DualLink:
    def __init__(self, opened: int, test_ms: float) -> None:
        self._test_ms = test_ms
        self._bits = (_TestBit(opened), _TestBit(opened))
        self._arrived: list[Heard] = []
        self._held: deque[Heard] = deque(maxlen=_MOST_HELD)
        self._released: list[Heard] = []
        self.local: bool | None = None
        self.sound: list[bool | None] = [None, None]
        self.horizon = opened
        """All words up to this time have been released or thrown away."""
        self.unbroken_since = opened
        """No word has been thrown away since this time."""

    def hear(self, heard: Heard) -> None:
        self._arrived.append(heard)

    def advance(self, time: int) -> list[Heard]:
        """The words that can now be believed, in order."""
        settled = time - _SKEW_MS
        self._arrived.sort(key=lambda heard: heard[0])
        for heard in self._arrived:
            if heard[0] <= settled:
                self._test(*heard)
                self._held.append(heard)
        self._arrived = [heard for heard in self._arrived if heard[0] > settled]
        for link, bit in enumerate(self._bits):
            if settled - bit.sound_at >= self._test_ms:
                self.sound[link] = False
        if self.sound == [False, False]:
            self._release(settled if self.local else self.horizon, settled)
            self.local = None
        released, self._released = self._released, []
        return released

    def _test(self, time: int, direction: Direction, word: Word) -> None:
        for link, bit in enumerate(self._bits) if word.address == 0 else ():
            value = bool(word.bits >> link & 1)
            bit.reckon(time)
            if direction == "indications":
                bit.returned = value
                continue
            if bit.sent not in (None, value):
                bit.cycles.append((bit.balance > 0, time))
                bit.balance = 0
                self._judge(time, link)
            bit.sent = value

    def _judge(self, time: int, link: int) -> None:
        bit, other = self._bits[link], self._bits[1 - link]
        if bit.ran(inverted=True):
            self.local = False
            self._release(bit.cycles[0][1], bit.cycles[1][1])
        elif bit.ran(inverted=False) and not (other.ran(inverted=True) and self.sound[1 - link]):
            self.local = True
            self._release(time, time)
        else:
            return
        bit.sound_at, self.sound[link] = time, True

    def _release(self, start: int, end: int) -> None:
        if start > self.horizon:
            self.unbroken_since = start
        self.horizon = max(self.horizon, end)
        while self._held and self._held[0][0] < end:
            if (heard := self._held.popleft())[0] >= start:
                self._released.append(heard)
