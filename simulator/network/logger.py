"""A data logger: its inputs, clock, memory and transmit pointers, and its answers to commands."""

from datetime import tzinfo

from protocols.s99 import bodies
from protocols.s99.commands import (
    REPLY,
    CommandType,
    Pointer,
    Search,
    decode_clock,
    encode_clock,
)
from protocols.s99.crc import Crc, Polynomial, sealed
from protocols.s99.frames import Message
from protocols.s99.packed_time import pack_time
from protocols.s99.records import INPUTS_PER_BLOCK, SERIALS, Record

HEALTH_MS = 60_000
_SUCCESS, _SEARCH_FAILED, _INVALID = b"\0", b"\1", b"\2"
_BANKS = {
    CommandType.GET_OUTPUTS_1_TO_8: 0,
    CommandType.SET_OUTPUTS_1_TO_8: 0,
    CommandType.GET_OUTPUTS_9_TO_16: 1,
    CommandType.SET_OUTPUTS_9_TO_16: 1,
}


class Logger:
    def __init__(self, id: int, zone: tzinfo, inputs: int = 128, serial: int = 0) -> None:
        self.id, self.zone, self.inputs, self.serial = id, zone, inputs, serial
        self.crc: Crc = Polynomial(0x07)
        self.clock_error = 0
        self.picked_up: set[int] = set()
        self.outputs = bytearray(2)
        self.modem_resets = 0
        self.memory: list[bytes] = []
        self.pointers = {1: 0, 2: 0}
        """For each network port, the place in `memory` of the next record to send."""
        self._last_record: int | None = None

    def record(self, now: int, body: bodies.Body) -> None:
        if isinstance(body, bodies.Digital):
            (self.picked_up.add if body.picked_up else self.picked_up.discard)(body.channel)
        stamp = pack_time(now + self.clock_error, self.zone)
        record = Record(self.id, self.serial, stamp, *bodies.encode_body(body))
        self.memory.append(sealed(record.encode(), self.crc))
        self.serial = (self.serial + 1) % SERIALS
        self._last_record = now

    def snapshot(self, now: int, at_reset: bool = False) -> None:
        for block in range(self.inputs // INPUTS_PER_BLOCK):
            first = block * INPUTS_PER_BLOCK + 1
            bits = sum(
                1 << bit for bit in range(INPUTS_PER_BLOCK) if first + bit not in self.picked_up
            )
            self.record(now, bodies.Snapshot(block, bits, at_reset))

    def reset(self, now: int) -> None:
        """Power comes on: serial numbers start again, and every input is reported."""
        self.serial = 0
        self.record(now, bodies.Configuration(1, 0, True, self.inputs))
        self.snapshot(now, at_reset=True)

    def advance(self, now: int) -> None:
        if self._last_record is not None and now - self._last_record >= HEALTH_MS:
            self.record(now, bodies.Health())

    def next_record(self, port: int) -> bytes | None:
        if self.pointers[port] >= len(self.memory):
            return None
        self.pointers[port] += 1
        return self.memory[self.pointers[port] - 1]

    def serve(self, command: Message, now: int) -> Message | None:
        """Obey a command and reply, or ignore one that is unknown or malformed."""
        data = self._obey(command.type, command.data, now)
        if data is None:
            return None
        return Message(
            command.type | REPLY, self.id, command.source, command.ports, command.sequence, data
        )

    def _obey(self, type_: int, data: bytes, now: int) -> bytes | None:
        match type_, len(data):
            case CommandType.LINK_CHECK, 0:
                return b""
            case CommandType.READ_TIME, 0:
                return encode_clock(now + self.clock_error, self.zone)
            case CommandType.WRITE_TIME, 6:
                self.clock_error = decode_clock(data, self.zone, now) - now
                self.record(now, bodies.TimeWrite(False, int.from_bytes(data[1:4])))
                self.record(now, bodies.TimeWrite(True, int.from_bytes(data[:3])))
            case CommandType.ALL_INPUTS, 0:
                self.snapshot(now)
            case CommandType.MODEM_RESET, 1:
                self.modem_resets += data[0].bit_count()
            case CommandType.SET_POINTER, 9:
                return self._move(Pointer.decode(data)) + data
            case CommandType.GET_OUTPUTS_1_TO_8 | CommandType.GET_OUTPUTS_9_TO_16, 0:
                return bytes([self.outputs[_BANKS[CommandType(type_)]]])
            case CommandType.SET_OUTPUTS_1_TO_8 | CommandType.SET_OUTPUTS_9_TO_16, 1:
                self.outputs[_BANKS[CommandType(type_)]] = data[0]
            case _:
                return None
        return _SUCCESS

    def _move(self, pointer: Pointer) -> bytes:
        if pointer.port not in self.pointers or pointer.search > Search.BEGINNING:
            return _INVALID
        if pointer.search == Search.BEGINNING:
            self.pointers[pointer.port] = 0
            return _SUCCESS
        here, wanted = self.pointers[pointer.port], (pointer.logger, pointer.serial)
        forward = pointer.search == Search.FORWARD
        for place in range(here, len(self.memory)) if forward else reversed(range(here)):
            record = Record.decode(self.memory[place])
            if (record.logger, record.serial) == wanted and (
                record.packed_time == pointer.packed_time
            ):
                self.pointers[pointer.port] = place
                return _SUCCESS
        return _SEARCH_FAILED
