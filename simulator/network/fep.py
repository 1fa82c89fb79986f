"""What a CMU polls: a front end processor at the head of a ring, or a logger by itself."""

from protocols.s99.commands import REPLY, CommandType
from protocols.s99.framer import Framer
from protocols.s99.frames import EVERY_LOGGER, FEP, RECORDS_PER_UPLOAD, Message
from protocols.s99.records import RECORD_SIZE
from simulator.network.logger import Logger
from simulator.network.port import Port
from simulator.network.ring import DIRECTIONS, Ring

CAPACITY = 1_000_000


class Polled:
    """Answers `81` with its oldest records, and forgets them only on `82`."""

    def __init__(self, id: int) -> None:
        self.id = id
        self.buffer = bytearray()
        self._framer = Framer()
        self._offered = 0

    @property
    def held(self) -> int:
        return len(self.buffer) // RECORD_SIZE

    def receive(self, data: bytes, now: int) -> bytes:
        """Take bytes from the CMU, and return those that go straight back."""
        messages = [each for each in self._framer.feed(data).frames if isinstance(each, Message)]
        replies = [self._serve(message, now) for message in messages]
        return b"".join(reply.encode() for reply in replies if reply)

    def advance(self, now: int) -> bytes:
        """Let time pass, and return the bytes that then go to the CMU."""
        return b""

    def _serve(self, command: Message, now: int) -> Message | None:
        if command.destination == self.id and command.type == CommandType.DATA_REQUEST:
            records = bytes(self.buffer[: RECORDS_PER_UPLOAD * RECORD_SIZE])
            self._offered = len(records)
            return self._reply(command, records)
        if command.destination == self.id and command.type == CommandType.UPLOAD_RESULT:
            del self.buffer[: self._offered]
            self._offered = 0
            return None
        return self._serve_other(command, now)

    def _serve_other(self, command: Message, now: int) -> Message | None:
        checked = command.destination == self.id and command.type == CommandType.LINK_CHECK
        return self._reply(command) if checked else None

    def _reply(self, command: Message, data: bytes = b"") -> Message:
        route = (self.id, command.source, command.ports, command.sequence)
        return Message(command.type | REPLY, *route, data)


class Fep(Polled):
    """Buffers both directions of a ring, so the CMU is given most records twice."""

    def __init__(self, ring: Ring, capacity: int = CAPACITY) -> None:
        super().__init__(FEP)
        self.ring, self.capacity = ring, capacity
        self._ports = {direction: Port(FEP) for direction in DIRECTIONS}

    def advance(self, now: int) -> bytes:
        for direction, port in self._ports.items():
            if self.held <= self.capacity // 2:
                port.announce_room()
            self.ring.receive(direction, port.transmit(now, lambda: None), now)
        return b"".join(
            message.encode()
            for direction, data in self.ring.advance(now).items()
            for message in self._ports[direction].receive(data, now, self._keep)
            if message.type & REPLY
        )

    def _keep(self, record: bytes) -> bool:
        if room := self.held < self.capacity:
            self.buffer += record
        return room

    def _serve_other(self, command: Message, now: int) -> Message | None:
        if command.destination != self.id:
            for direction, port in self._ports.items():
                if command.ports & direction:
                    port.send(command)
        return super()._serve_other(command, now)


class StandAlone(Polled):
    def __init__(self, logger: Logger) -> None:
        super().__init__(logger.id)
        self.logger = logger

    def advance(self, now: int) -> bytes:
        self.logger.advance(now)
        while record := self.logger.next_record(1):
            self.buffer += record
        return b""

    def _serve_other(self, command: Message, now: int) -> Message | None:
        mine = command.destination in (self.id, EVERY_LOGGER)
        return self.logger.serve(command, now) if mine else None
