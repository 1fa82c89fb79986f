"""Watches one or both pairs of a DAM system, as its receiving control cards do.

Theory of operation. Each pair has a `Reception` (is the line sound?) and `Cards` (is each card
scanned, and what are its bits?). A fault that lasts `scan_fail_s` is a momentary alarm. If it
lasts `alarm_s` it is confirmed, the system alarm is raised, and the bits concerned become
unknown. On a dual link the cards hear only what `DualLink` vouches for, so they run a little
behind the clock.

Allocated bits have the names on the sheet. All other inputs start with the system's name.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from protocols.dam.allocation import Bit
from protocols.dam.cards import Cards
from protocols.dam.diagnosis import Symptoms, suspect
from protocols.dam.dual_link import TEST_BITS, DualLink
from protocols.dam.reception import Reception
from protocols.dam.settings import Direction, Settings
from protocols.dam.words import Word, WordReader
from protocols.framing import Rejected
from protocols.logbook import Logbook
from protocols.sentence import Sentence


@dataclass
class _Pair:
    bus: str
    reader: WordReader
    reception: Reception
    cards: Cards


class Monitor:
    def __init__(
        self,
        name: str,
        opened: int,
        settings: Settings,
        logbook: Logbook,
        marking_ports: Collection[Direction] = (),
    ) -> None:
        self._name = name
        self._opened = opened
        self._settings = settings
        self._logbook = logbook
        self._pairs: dict[Direction, _Pair] = {}
        for direction in settings.directions:
            bus = f"{name} {direction.upper()}"
            marked = direction in marking_ports if settings.marked is None else settings.marked
            reader = WordReader(
                marked=marked,
                window_ms=settings.window_ms,
                even_only=settings.even_only,
                opened=opened,
            )
            reception = Reception(opened, settings.scan_fail_s * 1000)
            self._pairs[direction] = _Pair(
                bus, reader, reception, Cards(bus, opened, settings, logbook)
            )
        self._dual = DualLink(opened, settings.test_s * 1000) if settings.dual_link else None
        self._receiver_ok = ""
        self._receiver_failed = False
        self._alarmed = False
        self._roll_called = False

    def horizon(self, time: int) -> int:
        """The time up to which every change of a bit has been told."""
        return self._dual.horizon if self._dual else time

    def allocate(self, time: int, bits: Sequence[Bit]) -> None:
        time = self.horizon(time)
        for direction, pair in self._pairs.items():
            pair.cards.allocate(time, [bit for bit in bits if bit.direction == direction])
        wanted = _plain(self._settings.receiver_ok)
        self._receiver_ok = next((bit.input for bit in bits if _plain(bit.input) == wanted), "")
        self._receiver_failed &= bool(self._receiver_ok)

    def receive(self, time: int, data: bytes, direction: Direction | None = None) -> None:
        direction = direction or self._settings.direction
        pair = self._pairs[direction]
        for heard, word in pair.reader.feed_at(time, data):
            if isinstance(word, Rejected):
                self._logbook.reject(heard, Rejected(f"{word.reason} on the {direction}", word.raw))
                pair.reception.error(heard, word.reason)
                continue
            self._logbook.tally["good"] += 1
            pair.reception.word(heard)
            if self._dual:
                self._dual.hear((heard, direction, word))
            else:
                pair.cards.hear(heard, word)

    def advance(self, time: int) -> None:
        horizon = self._follow_dual_link(time, self._dual) if self._dual else time
        symptoms, lasted = {}, [0]
        for direction, pair in self._pairs.items():
            line_for = self._judge_line(time, pair)
            lasted += [line_for, self._judge_cards(horizon, pair)]
            symptoms[direction] = Symptoms(
                silent=pair.reception.serial_data is False,
                corrupt=line_for >= self._settings.scan_fail_s * 1000,
                unscanned=tuple(sorted(pair.cards.unscanned)),
            )
        self._judge_receiver(time)
        self._judge_system(
            time, max(lasted), suspect(symptoms, receiver_failed=self._receiver_failed)
        )

    def _judge_line(self, time: int, pair: _Pair) -> int:
        """Report on reception, and return how long it has been faulty."""
        reception = pair.reception
        reception.advance(time)
        since = reception.faulty_since
        self._logbook.note(time, f"{pair.bus} SD OK", reception.serial_data)
        self._logbook.note(time, f"{pair.bus} RX FAULT", since is not None)
        if since is None:
            if time - self._opened >= self._settings.scan_fail_s * 1000:
                self._logbook.fault(time, "dam-receive-fault", pair.bus, None)
            return 0
        lasted = time - since
        if lasted >= self._settings.scan_fail_s * 1000 / 2:
            pair.cards.excuse(time)
        if lasted >= self._settings.scan_fail_s * 1000:
            figures = {"gear": pair.bus, "cause": reception.cause}
            text = Sentence("{gear}: receive fault ({cause})", figures)
            self._lasting_fault(time, "dam-receive-fault", pair.bus, text, lasted)
        return lasted

    def _judge_cards(self, time: int, pair: _Pair) -> int:
        """Report on scanning, and return how long the worst card has been missed."""
        if self._dual and self._dual.local:
            pair.cards.blank(time)
        else:
            pair.cards.advance(time)
        for card, since in pair.cards.unscanned.items():
            gear = pair.cards.card(card)
            text = Sentence("{gear}: scan fail", {"gear": gear})
            self._lasting_fault(time, "dam-scan-fail", gear, text, time - since)
        return time - min(pair.cards.unscanned.values(), default=time)

    def _judge_receiver(self, time: int) -> None:
        receiver_ok = self._logbook.value(self._receiver_ok)
        if receiver_ok is not None or not self._receiver_ok:
            self._receiver_failed = receiver_ok is False
            off = Sentence("{gear}: Receiver OK is off", {"gear": self._name})
            text = off if self._receiver_failed else None
            self._logbook.fault(time, "dam-receiver-not-ok", self._name, text)

    def _judge_system(self, time: int, lasted: int, suspected: str) -> None:
        alarm_ms = self._settings.alarm_s * 1000
        # The field waits its own five seconds before it drops Receiver OK.
        self._alarmed = bool(suspected) and (
            self._alarmed or self._receiver_failed or lasted >= alarm_ms
        )
        self._logbook.note(time, f"{self._name} SUSPECT", suspected)
        # Until a fault has had time to show, an alarm from before a restart must stand.
        settled = not suspected and self.horizon(time) - self._opened >= alarm_ms
        if self._alarmed or settled or self._logbook.value(f"{self._name} SYSTEM OK") is not None:
            self._logbook.note(time, f"{self._name} SYSTEM OK", not self._alarmed)
            figures = {"gear": self._name, "suspect": suspected}
            text = Sentence("{gear}: system alarm. {suspect}", figures) if self._alarmed else None
            self._logbook.fault(time, "dam-system-alarm", self._name, text)
        if settled and not self._roll_called and not (self._dual and None in self._dual.sound):
            self._roll_called = True
            self._logbook.roll_call(time)

    def _follow_dual_link(self, time: int, dual: DualLink) -> int:
        for heard, direction, word in dual.advance(time):
            # The test bits turn over every cycle, and are not worth storing.
            quiet = Word(0, word.bits & ~TEST_BITS) if word.address == 0 else word
            self._pairs[direction].cards.hear(heard, quiet)
        for pair in self._pairs.values():
            pair.cards.excuse(dual.unbroken_since)
        self._logbook.note(time, f"{self._name} LOCAL CONTROL", dual.local)
        for number, sound in enumerate(dual.sound, 1):
            link = f"{self._name} LINK {number}"
            self._logbook.note(time, f"{link} OK", sound)
            if sound is not None:
                text = Sentence("{gear}: its test bit does not come back inverted", {"gear": link})
                self._logbook.fault(time, "dam-link-fault", link, None if sound else text)
        return dual.horizon

    def _lasting_fault(self, time: int, alarm: str, gear: str, text: Sentence, lasted: int) -> None:
        confirmed = lasted >= self._settings.alarm_s * 1000
        self._logbook.fault(time, alarm, gear, text, confirmed=confirmed)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()
