"""Listens to the two-wire line between the interface unit and one control unit (§2.4)."""

from __future__ import annotations

from protocols.framing import Rejected
from protocols.hbd import packets
from protocols.hbd.indicator import Indicator
from protocols.hbd.settings import Settings
from protocols.logbook import Logbook
from protocols.sentence import Sentence

_MISSES_FOR_FAULT = 3  # §2.8.2


class LineMonitor:
    def __init__(self, name: str, settings: Settings, logbook: Logbook) -> None:
        self._side = packets.LEFT if settings.role == "left" else packets.RIGHT
        self._unit = f"{name} {settings.role.upper()}"
        self._settings = settings
        self._logbook = logbook
        self._indicator = Indicator(name, settings, logbook)
        self._reader = packets.PacketReader()
        self._unanswered = 0
        self._heard: int | None = None

    def receive(self, time: int, data: bytes) -> None:
        for packet in self._reader.feed(data):
            if isinstance(packet, Rejected):
                self._logbook.reject(time, packet)
                continue
            self._logbook.tally["good"] += 1
            self._logbook.fault(time, "hbd-line-silent", self._unit, None)
            self._heard = time
            if isinstance(packet, packets.LineReport):
                self._unanswered = 0
                self._indicator.hear_line(time, self._side, packet)
            elif isinstance(packet, packets.LineCommand):
                # An inquiry is known to be unanswered when the next one goes out.
                if self._unanswered >= _MISSES_FOR_FAULT:
                    self._indicator.answering(time, self._side, False)
                self._unanswered += 1
            else:
                self._logbook.oddity(time, "Not a packet of this line", packets.encode(packet))

    def advance(self, time: int) -> None:
        self._heard = time if self._heard is None else self._heard
        if time - self._heard >= self._settings.silent_s * 1000:
            text = Sentence("{gear}: nothing heard on the line", {"gear": self._unit})
            self._logbook.fault(time, "hbd-line-silent", self._unit, text)
            self._indicator.lose(time, self._side)
