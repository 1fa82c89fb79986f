"""The cards of one bus: their bits, and whether each is being scanned (manual, 2-5 to 2-9)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from protocols.dam.allocation import Bit
from protocols.dam.settings import Settings
from protocols.dam.words import BLOCK_MS, Word, word_name
from protocols.logbook import Logbook

# An address must recur in this many scans running before its card counts as fitted. Otherwise
# one corrupt address would be a card that fails for ever.
_SCANS_TO_LEARN = 3
_LONGEST_SCAN_MS = 64 * 2 * BLOCK_MS
# A full scan takes 1.17 s, more than the card's own second, and changes of state stretch it.
_SCAN_ALLOWANCE = 1.5


class Cards:
    def __init__(self, bus: str, opened: int, settings: Settings, logbook: Logbook) -> None:
        self._bus = bus
        self._settings = settings
        self._logbook = logbook
        self._opened = opened
        self._allocated: dict[int, list[Bit]] = {}
        self._sightings: dict[int, int] = defaultdict(int)
        self._fitted: set[int] = set()
        self._heard: dict[int, int] = {}
        self._bits: dict[int, int | None] = {}
        # A line that has just been opened may take a moment to deliver.
        self._excused_until = opened + round(settings.scan_fail_s * 1000)
        self.unscanned: dict[int, int] = {}
        """The cards in scan fail, each with the time since which it has been missed."""

    def allocate(self, time: int, bits: Iterable[Bit]) -> None:
        before = {bit.input for bits_ in self._allocated.values() for bit in bits_}
        self._allocated = defaultdict(list)
        for bit in bits:
            self._allocated[bit.address].append(bit)
            before.discard(bit.input)
        for name in before:
            self._logbook.note(time, name, None)
        self._bits.clear()
        self.excuse(time)

    def hear(self, time: int, word: Word) -> None:
        address = word.address
        if address not in self._fitted:
            recent = time - self._heard.get(address, time) <= _LONGEST_SCAN_MS * _SCAN_ALLOWANCE
            self._sightings[address] = self._sightings[address] + 1 if recent else 1
            if address in self._allocated or self._sightings[address] >= _SCANS_TO_LEARN:
                self._fitted.add(address)
        self._heard[address] = time
        if address in self._fitted:
            self._set(time, address, word.bits)

    def excuse(self, time: int) -> None:
        """The line could not be heard until `time`, which is not the fault of any card."""
        self._excused_until = max(self._excused_until, time)

    def blank(self, time: int) -> None:
        for address in self._expected():
            self._set(time, address, None)
            self._logbook.note(time, f"{self.card(address // 2)} SCAN OK", None)

    def advance(self, time: int) -> None:
        expected = self._expected()
        # Words that are not yet counted as fitted take their time in the scan too.
        scan_ms = len(expected | self._heard.keys()) * 2 * BLOCK_MS
        limit = max(self._settings.scan_fail_s * 1000, scan_ms * _SCAN_ALLOWANCE)
        last_scanned: dict[int, int] = {}
        for address in expected:
            heard = self._heard.get(address, self._opened)
            last_scanned[address // 2] = min(heard, last_scanned.get(address // 2, heard))
            if time - heard >= max(limit, self._settings.alarm_s * 1000):
                self._set(time, address, None)
        for card, heard in last_scanned.items():
            missed_since = max(heard, self._excused_until)
            if time - heard >= limit:
                self._logbook.note(time, f"{self.card(card)} SCAN OK", False)
                # When the whole line falls silent, no card is to blame.
                if max(self._heard.values(), default=0) - missed_since >= limit:
                    self.unscanned.setdefault(card, missed_since)
            elif heard > self._opened:
                self._logbook.note(time, f"{self.card(card)} SCAN OK", True)
                self._logbook.fault(time, "dam-scan-fail", self.card(card), None)
                self.unscanned.pop(card, None)
        # A card taken off the sheet, and never heard, is no longer missed.
        for card in self.unscanned.keys() - last_scanned.keys():
            self._logbook.note(time, f"{self.card(card)} SCAN OK", None)
            self._logbook.fault(time, "dam-scan-fail", self.card(card), None)
            del self.unscanned[card]

    def card(self, number: int) -> str:
        return f"{self._bus} CARD {number}"

    def _expected(self) -> set[int]:
        return self._fitted | self._allocated.keys()

    def _set(self, time: int, address: int, bits: int | None) -> None:
        if self._bits.get(address, -1) == bits:
            return
        self._bits[address] = bits
        # The whole word is kept too, so that bits missing from the sheet have a history.
        word = f"{self._bus} WORD {word_name(address)}"
        self._logbook.note(time, word, None if bits is None else float(bits))
        for bit in self._allocated.get(address, ()):
            value = None if bits is None else bool(bits >> bit.bit & 1) != bit.inverted
            self._logbook.note(time, bit.input, value)
