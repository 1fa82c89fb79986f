"""One network port of a logger or FEP: acknowledgements, retries and flow control."""

from collections import deque
from collections.abc import Callable

from protocols.s99.commands import CommandType
from protocols.s99.framer import Framer
from protocols.s99.frames import Acknowledgement, Message, acknowledge, encode_packet
from protocols.s99.records import split

RETRY_MS, QUICK_TRIES, SLOW_RETRY_MS = 3000, 3, 120_000
ACKNOWLEDGE_MS = 300
BUFFER_FULL_MS = 60_000
REMEMBERED = 100
# The specification does not say how many packets may await acknowledgement.
WINDOW = 24


class Port:
    def __init__(self, owner: int) -> None:
        self.owner = owner
        self.unacknowledged: dict[tuple[int, int], bytes] = {}
        self._framer = Framer()
        self._outgoing = bytearray()
        self._recent: deque[bytes] = deque(maxlen=REMEMBERED)
        self._owed: list[bytes] = []
        self._heard = 0
        self._said_full = False
        self._tries = 0
        self._retry_at = 0
        self._held_until = 0

    def receive(self, data: bytes, now: int, accept: Callable[[bytes], bool]) -> list[Message]:
        """Offer each new record to `accept`, and return the messages meant for the owner."""
        received = self._framer.feed(data)
        for record in split(received.records):
            self._take(record, now, accept)
        messages = []
        for frame in received.frames:
            if isinstance(frame, Acknowledgement):
                self._acknowledged(frame, now)
            elif frame.type == CommandType.BUFFER_FULL:
                self._held_until = self._retry_at = now + BUFFER_FULL_MS
            elif frame.type == CommandType.BUFFER_FREE:
                self._held_until = self._retry_at = self._tries = 0
            else:
                messages.append(frame)
        return messages

    def send(self, message: Message) -> None:
        self._outgoing += message.encode()

    def announce_room(self) -> None:
        if self._said_full:
            self._said_full = False
            self.send(Message(CommandType.BUFFER_FREE, self.owner, 0, 0, 0))

    def transmit(self, now: int, next_record: Callable[[], bytes | None]) -> bytes:
        """All that is due to go down the line."""
        if self._owed and now - self._heard >= ACKNOWLEDGE_MS:
            self._pay()
        if now >= self._held_until:
            self._retry(now)
            while len(self.unacknowledged) < WINDOW and (record := next_record()):
                if not self.unacknowledged:
                    self._tries, self._retry_at = 0, now + RETRY_MS
                self.unacknowledged[record[0], int.from_bytes(record[1:3])] = record
                self._outgoing += encode_packet(record)
        data, self._outgoing = bytes(self._outgoing), bytearray()
        return data

    def _retry(self, now: int) -> None:
        if self.unacknowledged and now >= self._retry_at:
            self._tries += 1
            self._retry_at = now + (RETRY_MS if self._tries < QUICK_TRIES else SLOW_RETRY_MS)
            self._outgoing += b"".join(map(encode_packet, self.unacknowledged.values()))

    def _acknowledged(self, frame: Acknowledgement, now: int) -> None:
        for packet in frame.packets:
            if self.unacknowledged.pop(packet, None):
                self._tries, self._retry_at = 0, min(self._retry_at, now + RETRY_MS)

    def _take(self, record: bytes, now: int, accept: Callable[[bytes], bool]) -> None:
        if record not in self._recent:
            if not accept(record):
                self._said_full = True
                self.send(Message(CommandType.BUFFER_FULL, self.owner, 0, 0, 0))
                return
            self._recent.append(record)
        self._heard = now
        self._owed.append(record)
        if len(self._owed) == 3:
            self._pay()

    def _pay(self) -> None:
        self._outgoing += acknowledge(b"".join(self._owed), self.owner)
        self._owed.clear()
