"""The CMU's side of one line to a logger network.

Theory of operation. The caller owns the line, the disk and the clock, and goes round one loop:

    records = session.receive(bytes_read, now)     # empty bytes if the read timed out
    put them on disk, calling session.congested() if that takes long; then session.stored()
    session.tick(now)
    write(session.outgoing()); collect session.outcomes(); read until session.deadline()

Nothing that lets the far end forget a record (an acknowledgement, or `82` after an upload) is
produced before `stored`. Every attempt at a command or a poll has a sequence number of its own, so
a reply can be matched to the very request that caused it. For polls that is what makes `82` safe:
it releases whatever the FEP sent last, so a late reply to an earlier poll must not earn one.
"""

from collections import deque
from dataclasses import dataclass, field
from itertools import cycle

from protocols.s99.commands import REPLY, Command, CommandType, Ports, answers
from protocols.s99.crc import Crc
from protocols.s99.framer import Framer, Received
from protocols.s99.frames import CMU, EVERY_LOGGER, FEP, RECORDS_PER_UPLOAD, Message, acknowledge
from protocols.s99.records import RECORD_SIZE, split

ATTEMPTS = 3
BUFFER_FULL_MS = 60_000
QUIET_MS = 1000
MOST_IN_FLIGHT = 64


@dataclass(frozen=True)
class Settings:
    poll: int | None = None
    """The id of the FEP or stand-alone logger to poll, if the far end does not send unasked."""
    poll_interval_ms: int = 200
    timeout_ms: int = 3000
    crc: Crc | None = None
    neighbour: int | None = None
    """The id of the FEP or logger at the far end of a line that is not polled, if it is known."""

    @property
    def peer(self) -> int | None:
        return self.neighbour if self.poll is None else self.poll


@dataclass(eq=False)
class Exchange:
    """A command on its way, and in the end its outcome: no replies means no answer."""

    command: Command
    most_attempts: int = ATTEMPTS
    attempts: int = 0
    sent: int = 0
    replies: dict[int, Message] = field(default_factory=dict)
    answered: dict[int, int] = field(default_factory=dict)
    round_trips: dict[int, int] = field(default_factory=dict)


class Session:
    def __init__(self, settings: Settings, now: int) -> None:
        self.settings = settings
        self.framer = Framer(settings.crc)
        self.ignored_replies = 0
        self.unanswered_polls = 0
        """Since the last that was answered."""
        self.peer_full_until: int | None = None
        self.peer_full_notices = 0
        self.draining_since: int | None = None
        """Since when every upload has been a full one."""
        self._sequences = cycle(range(256))
        self._outgoing = bytearray()
        self._on_stored = b""
        self._last_heard = self._read_at = now
        self._told_full: list[int] = []
        self._speakers: set[int] = set()
        self._waiting: deque[Exchange] = deque()
        self._in_flight: dict[int, Exchange] = {}
        self._answered: dict[int, int] = {}
        self._finished: list[Exchange] = []
        self._poll_sequence: int | None = None
        self._poll_due = now
        self._doubted_uploads = 0

    def submit(self, command: Command, attempts: int = ATTEMPTS) -> Exchange:
        self._waiting.append(exchange := Exchange(command, attempts))
        return exchange

    def receive(self, data: bytes, now: int) -> bytes:
        """Return the records to store, end to end."""
        self._read_at = now
        if data:
            self._last_heard = now
            received = self.framer.feed(data)
        else:
            received = self.framer.flush() if now - self._last_heard >= QUIET_MS else Received()
        records = received.records
        self._on_stored = acknowledge(records, CMU, self.settings.peer or FEP)
        self._speakers.update(records[::RECORD_SIZE])
        for frame in received.frames:
            if isinstance(frame, Message):
                records += self._read(frame, now)
        return records

    def stored(self) -> None:
        """The records of the last `receive` are on disk."""
        self._outgoing += self._on_stored
        self._on_stored = b""
        self._notify(CommandType.BUFFER_FREE, self._told_full)
        self._told_full = []

    def congested(self) -> None:
        """They are not on disk yet, and the far end should send no more until they are.

        A logger passes on a command that bears another's id (A6.1). So if it is not known which is
        at the far end, every logger that has been heard on this line is told.
        """
        peer = self.settings.peer
        self._told_full = sorted(self._speakers - {EVERY_LOGGER}) if peer is None else [peer]
        self._notify(CommandType.BUFFER_FULL, self._told_full)

    def abandon(self, exchange: Exchange) -> None:
        """Make no further attempt at a command."""
        exchange.most_attempts = 0
        if exchange in self._waiting:
            self._waiting.remove(exchange)

    def tick(self, now: int) -> None:
        if self.peer_full_until is not None and now >= self.peer_full_until:
            self.peer_full_until = None
        # Time runs out only by what has been read: a reply may lie unread while the disk is slow.
        self._expire(self._read_at)
        while self._waiting and self._may_send():
            self._send(self._waiting.popleft(), now)
        if self._polling() and now >= self._poll_due:
            self._poll(now)

    def deadline(self) -> int | None:
        """When the loop must next go round, even if nothing arrives."""
        times = [each.sent + self.settings.timeout_ms for each in self._in_flight.values()]
        if self._polling():
            times.append(self._poll_due)
        if self.peer_full_until is not None:
            times.append(self.peer_full_until)
        if self.framer.waiting:
            times.append(self._last_heard + QUIET_MS)
        return min(times, default=None)

    def outgoing(self) -> bytes:
        data, self._outgoing = bytes(self._outgoing), bytearray()
        return data

    def outcomes(self) -> list[Exchange]:
        finished, self._finished = self._finished, []
        return finished

    def _read(self, message: Message, now: int) -> bytes:
        if message.type == CommandType.BUFFER_FULL:
            # Polling goes on, since that is what empties an FEP. Commands wait.
            self.peer_full_until = now + BUFFER_FULL_MS
            self.peer_full_notices += 1
        elif message.type == CommandType.BUFFER_FREE:
            self.peer_full_until = None
        elif self._answers_poll(message):
            return self._read_upload(message, now)
        elif message.type != CommandType.UPLOAD_RESULT | REPLY:
            self._read_reply(message, now)
        return b""

    def _answers_poll(self, message: Message) -> bool:
        return message.sequence == self._poll_sequence and answers(
            message, CommandType.DATA_REQUEST
        )

    def _read_upload(self, upload: Message, now: int) -> bytes:
        self._poll_sequence, self.unanswered_polls = None, 0
        self._poll_due = now if upload.data else now + self.settings.poll_interval_ms
        full = len(upload.data) == RECORDS_PER_UPLOAD * RECORD_SIZE
        self.draining_since = (self.draining_since or now) if full else None
        if not upload.data or self._doubts(upload.data):
            return b""
        self._on_stored += self._to_peer(CommandType.UPLOAD_RESULT, upload.sequence)
        return upload.data

    def _doubts(self, records: bytes) -> bool:
        """Ask again for an upload with a wrong CRC, but never let one record block the FEP."""
        crc = self.settings.crc
        if crc is not None and any(crc.of(record) != record[3] for record in split(records)):
            self.framer.corrupt_frames += 1
            self._doubted_uploads += 1
            if self._doubted_uploads < ATTEMPTS:
                return True
        self._doubted_uploads = 0
        return False

    def _read_reply(self, reply: Message, now: int) -> None:
        exchange = self._in_flight.get(reply.sequence)
        if (
            exchange is None
            or not answers(reply, exchange.command.type)
            or exchange.command.logger not in (reply.source, EVERY_LOGGER)
        ):
            # A command sent both ways round a ring is rightly answered twice.
            self.ignored_replies += self._answered.pop(reply.sequence, None) != reply.type
            return
        exchange.replies.setdefault(reply.source, reply)
        exchange.answered.setdefault(reply.source, now)
        exchange.round_trips.setdefault(reply.source, now - exchange.sent)
        if exchange.command.logger != EVERY_LOGGER:
            self._answered[reply.sequence] = reply.type
            self._finished.append(self._in_flight.pop(reply.sequence))

    def _expire(self, now: int) -> None:
        for sequence, exchange in list(self._in_flight.items()):
            if now - exchange.sent >= self.settings.timeout_ms:
                del self._in_flight[sequence]
                if exchange.replies or exchange.attempts >= exchange.most_attempts:
                    self._finished.append(exchange)
                else:
                    self._waiting.appendleft(exchange)

    def _may_send(self) -> bool:
        return self.peer_full_until is None and len(self._in_flight) < MOST_IN_FLIGHT

    def _send(self, exchange: Exchange, now: int) -> None:
        command, sequence = exchange.command, self._free_sequence()
        exchange.attempts += 1
        exchange.sent = now
        self._in_flight[sequence] = exchange
        data = command.data() if callable(command.data) else command.data
        message = Message(command.type, CMU, command.logger, command.ports, sequence, data)
        self._outgoing += message.encode()

    def _polling(self) -> bool:
        return self.settings.poll is not None and not self._on_stored

    def _poll(self, now: int) -> None:
        self.unanswered_polls += self._poll_sequence is not None
        self._poll_sequence = self._free_sequence()
        self._poll_due = now + self.settings.timeout_ms
        self._outgoing += self._to_peer(CommandType.DATA_REQUEST, self._poll_sequence)

    def _notify(self, type_: CommandType, ids: list[int]) -> None:
        for id_ in ids:
            self._outgoing += Message(type_, CMU, id_, Ports.A, self._free_sequence()).encode()

    def _to_peer(self, type_: CommandType, sequence: int) -> bytes:
        return Message(type_, CMU, self.settings.poll or FEP, Ports.A, sequence).encode()

    def _free_sequence(self) -> int:
        return next(
            sequence
            for sequence in self._sequences
            if sequence not in self._in_flight and sequence != self._poll_sequence
        )
