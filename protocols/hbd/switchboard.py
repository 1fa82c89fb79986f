"""The dispatcher's switchboard's side of the channel to an interface unit (§2.5).

Theory of operation. One request is out at a time: a command if one waits, else a receipt that
is owed, else the next inquiry of the round. The first report from the address asked is its
response. Any other report is a message of the unit's own, and is owed a receipt. Three
requests in a row with no response mean that the unit is silent.

The unit relays a command over a slow line, so its response may show the old state. A command
is therefore done when any report shows the state commanded, and its target is asked again and
again until then. A command is never sent twice: the dispatcher decides that.

Call `advance` only once the logbook is stored, since what it returns may be a receipt.
"""

from __future__ import annotations

from dataclasses import dataclass

from protocols.framing import Rejected
from protocols.hbd import packets
from protocols.hbd.indicator import Indicator
from protocols.hbd.settings import Settings
from protocols.logbook import Logbook
from protocols.sentence import Sentence

_MISSES_FOR_SILENCE = 3
_ACK = b"\x06"


@dataclass(frozen=True, slots=True)
class Outcome:
    """How the command with this ticket ended; `failure` is empty if it was carried out."""

    ticket: int
    failure: str = ""


@dataclass
class _Order:
    ticket: int
    command: packets.Command
    sent: int | None = None


class Switchboard:
    def __init__(self, name: str, settings: Settings, logbook: Logbook) -> None:
        self._name = name
        self._settings = settings
        self._logbook = logbook
        self._indicator = Indicator(name, settings, logbook)
        self._reader = packets.PacketReader()
        self._asked: tuple[str, int] | None = None
        self._misses = 0
        self._to_ask: list[str] = []
        self._next_round = 0.0
        self._acks_owed = 0
        self._order: _Order | None = None
        self._outcomes: list[Outcome] = []
        self._disobeyed: dict[str, str] = {}

    @property
    def busy(self) -> bool:
        return self._order is not None

    def command(self, ticket: int, command: packets.Command) -> None:
        if self.busy:
            raise RuntimeError("one command at a time")
        self._order = _Order(ticket, command)

    def outcomes(self) -> list[Outcome]:
        outcomes, self._outcomes = self._outcomes, []
        return outcomes

    def receive(self, time: int, data: bytes) -> None:
        for packet in self._reader.feed(data):
            match packet:
                case Rejected():
                    self._logbook.reject(time, packet)
                case packets.SignReport(target, mode):
                    self._hear(time, packet, target, mode)
                case packets.SounderReport(sounding):
                    self._hear(
                        time, packet, packets.SOUNDER, packets.ON if sounding else packets.OFF
                    )
                case packets.SensorReport():
                    self._hear(time, packet, packets.SENSORS, "")
                case _:
                    self._logbook.oddity(
                        time, "Not a report to a switchboard", packets.encode(packet)
                    )

    def advance(self, time: int) -> bytes:
        """Run the timers, and return the bytes to send now."""
        if self._asked and time - self._asked[1] >= self._settings.reply_s * 1000:
            self._miss(time)
        order = self._order
        if (
            order
            and order.sent is not None
            and time - order.sent >= self._settings.command_s * 1000
        ):
            self._give_up(time, order)
        acks, self._acks_owed = _ACK * self._acks_owed, 0
        request = None if self._asked else self._next_request(time)
        if request is None:
            return acks
        self._asked = (request.target, time)
        return acks + packets.encode(request)

    def _next_request(self, time: int) -> packets.Command | None:
        if self._order and self._order.sent is None:
            self._order.sent = time
            return self._order.command
        if not self._to_ask and time >= self._next_round:
            self._next_round = time + self._settings.poll_s * 1000
            self._to_ask = [packets.SENSORS, packets.LEFT, packets.RIGHT, packets.SOUNDER]
        if self._to_ask:
            return packets.Command(self._to_ask.pop(0), packets.INQUIRE)
        return packets.Command(self._order.command.target, packets.INQUIRE) if self._order else None

    def _hear(self, time: int, report: packets.Packet, target: str, mode: str) -> None:
        self._logbook.tally["good"] += 1
        self._logbook.fault(time, "hbd-unit-silent", self._name, None)
        self._misses = 0
        self._indicator.hear(time, report)
        if self._asked and self._asked[0] == target:
            self._asked = None
        elif self._settings.receipt == "ack":
            self._acks_owed += 1
        elif self._settings.receipt == "inquiry" and target not in self._to_ask:
            self._to_ask.insert(0, target)
        order = self._order
        if order and order.sent is not None and order.command == packets.Command(target, mode):
            failed = isinstance(report, packets.SignReport) and report.failed
            if not failed:
                self._order = None
                self._outcomes.append(Outcome(order.ticket))
                self._obeyed(time, target)
        elif self._disobeyed.get(target) == mode and not getattr(report, "failed", False):
            self._obeyed(time, target)

    def _miss(self, time: int) -> None:
        self._asked = None
        self._misses += 1
        if self._misses >= _MISSES_FOR_SILENCE:
            text = Sentence("{gear}: the interface unit does not answer", {"gear": self._name})
            self._logbook.fault(time, "hbd-unit-silent", self._name, text)
            self._logbook.lose(time, f"{self._name} ")

    def _give_up(self, time: int, order: _Order) -> None:
        target, mode = order.command.target, order.command.command
        gear = self._indicator.gear(target)
        failure = f"“{packets.MODES[mode]}” not carried out in {self._settings.command_s:g} s"
        self._order, self._disobeyed[target] = None, mode
        self._outcomes.append(Outcome(order.ticket, failure))
        text = Sentence(
            "{gear}: command “{mode}” not carried out in {seconds} s",
            {"gear": gear, "mode": packets.MODES[mode], "seconds": f"{self._settings.command_s:g}"},
        )
        self._logbook.fault(time, "hbd-command-failed", gear, text)

    def _obeyed(self, time: int, target: str) -> None:
        self._disobeyed.pop(target, None)
        self._logbook.fault(time, "hbd-command-failed", self._indicator.gear(target), None)
