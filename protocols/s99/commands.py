"""The commands of Annexure A6, and how to read their replies."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from enum import IntEnum, IntFlag
from typing import Self

from protocols.s99.frames import RECORDS_PER_UPLOAD, Message
from protocols.s99.packed_time import pack_time_and_year, unpack_time_in_year
from protocols.s99.records import RECORD_SIZE

REPLY = 0x40
OUTPUTS = range(1, 17)

_CLOCK = struct.Struct(">IH")
_POINTER = struct.Struct(">BHIBB")


class CommandType(IntEnum):
    LINK_CHECK = 0x80
    DATA_REQUEST = 0x81
    UPLOAD_RESULT = 0x82
    READ_TIME = 0x83
    WRITE_TIME = 0x84
    BUFFER_FREE = 0x85
    ALL_INPUTS = 0x8B
    MODEM_RESET = 0x8C
    BUFFER_FULL = 0x8F
    SET_POINTER = 0x90
    GET_OUTPUTS_1_TO_8 = 0x91
    SET_OUTPUTS_1_TO_8 = 0x92
    GET_OUTPUTS_9_TO_16 = 0x93
    SET_OUTPUTS_9_TO_16 = 0x94


class Ports(IntFlag):
    """The ways a command may leave the FEP. Port 1 faces the first logger, port 2 the last."""

    A = 1
    B = 2
    THIRD = 4


BOTH_WAYS = Ports.A | Ports.B


class Search(IntEnum):
    FORWARD = 0
    BACKWARD = 1
    BEGINNING = 2


@dataclass(frozen=True, slots=True)
class Command:
    type: CommandType
    logger: int
    data: bytes | Callable[[], bytes] = b""
    """A function is called for each attempt, so that a retry does not set a stale time."""
    ports: int = BOTH_WAYS


@dataclass(frozen=True, slots=True)
class Pointer:
    """Which record a logger's port (1 or 2) is to send next, and which way to search for it."""

    port: int
    serial: int
    packed_time: int
    logger: int
    search: int

    @classmethod
    def decode(cls, data: bytes) -> Self:
        return cls(*_POINTER.unpack(data))

    def encode(self) -> bytes:
        return _POINTER.pack(self.port, self.serial, self.packed_time, self.logger, self.search)


def encode_clock(time: int, zone: tzinfo) -> bytes:
    return _CLOCK.pack(*pack_time_and_year(time, zone))


def decode_clock(data: bytes, zone: tzinfo, now: int) -> int:
    packed, year = _CLOCK.unpack(data)
    if not 1900 <= year <= 9000:
        raise ValueError(f"the logger's clock says the year is {year}")
    return unpack_time_in_year(packed, year, zone, now)


def output_bank(output: int) -> tuple[CommandType, CommandType, int]:
    """The commands that get and set the bank of eight holding an output, and the output's bit."""
    if output not in OUTPUTS:
        raise ValueError(f"there is no output {output}: they are numbered 1 to 16")
    if output <= 8:
        return CommandType.GET_OUTPUTS_1_TO_8, CommandType.SET_OUTPUTS_1_TO_8, 1 << output - 1
    return CommandType.GET_OUTPUTS_9_TO_16, CommandType.SET_OUTPUTS_9_TO_16, 1 << output - 9


_REPLY_SIZES: dict[int, range] = {
    CommandType.LINK_CHECK: range(1),
    CommandType.DATA_REQUEST: range(0, RECORDS_PER_UPLOAD * RECORD_SIZE + 1, RECORD_SIZE),
    CommandType.READ_TIME: range(6, 7),
    CommandType.WRITE_TIME: range(1, 2),
    CommandType.SET_POINTER: range(10, 11),
    CommandType.GET_OUTPUTS_1_TO_8: range(1, 2),
    CommandType.GET_OUTPUTS_9_TO_16: range(1, 2),
    # The specification gives these a status byte, but a length that leaves no room for one.
    CommandType.ALL_INPUTS: range(2),
    CommandType.MODEM_RESET: range(2),
    CommandType.SET_OUTPUTS_1_TO_8: range(2),
    CommandType.SET_OUTPUTS_9_TO_16: range(2),
}
_WITHOUT_STATUS = (
    CommandType.DATA_REQUEST,
    CommandType.READ_TIME,
    CommandType.GET_OUTPUTS_1_TO_8,
    CommandType.GET_OUTPUTS_9_TO_16,
)
_POINTER_REFUSALS = {
    1: "the logger does not hold that record",
    2: "the logger found the parameters invalid",
    3: "the logger is purging its records",
}


def answers(reply: Message, command: int) -> bool:
    """Whether a message has the type and the length of a reply to this type of command."""
    return reply.type == command | REPLY and len(reply.data) in _REPLY_SIZES.get(command, ())


def refusal(reply: Message) -> str:
    """Why the logger did not do as it was asked, or nothing if it did."""
    command = reply.type & ~REPLY
    if command in _WITHOUT_STATUS or not any(reply.data[:1]):
        return ""
    reasons = _POINTER_REFUSALS if command == CommandType.SET_POINTER else {}
    return reasons.get(reply.data[0], f"the logger refused, with status {reply.data[0]:02X}")
