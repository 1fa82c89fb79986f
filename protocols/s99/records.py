"""The twelve bytes that say what a logger saw (Annexure A4), and what each type of them means.

    id | serial (2) | CRC | packed time (4) | type | data (3)

Records travel and are stored as plain bytes, end to end. `fields` reads them in bulk; `Record` and
`bodies.decode_body` are for the few that need a closer look.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

RECORD_SIZE = 12
SERIALS = 0x10000
PICKED_UP, DROPPED = 0x00, 0xFF
FULL_SCALE_COUNT = 4095
INPUTS_PER_BLOCK = 16

_FIELDS = struct.Struct(">BHBIBHB")
_TYPE_AT = 8


class RecordType(IntEnum):
    DIGITAL = 0x00
    ANALOG = 0x01
    TIME_DIFFERENCE = 0x02
    TIME_WRITE_LOW = 0x03
    COUNTER = 0x04
    HEALTH = 0x05
    SNAPSHOT = 0x06
    SNAPSHOT_AT_RESET = 0x07
    CONFIGURATION = 0x09
    TIME_WRITE_HIGH = 0x0A
    DIGITAL_FAULT = 0x0D
    ANALOG_FAULT = 0x0E
    CHATTER_ON = 0x10
    CHATTER_OFF = 0x11
    MODEM = 0x12


FLAG = 0x80
READ_AS = bytes(
    type_ & ~FLAG if type_ & ~FLAG in tuple(RecordType) else type_ for type_ in range(256)
)
"""The type that each type byte is read as.

The specification's only sample packet has the undefined type 87, and is in all else a snapshot of
type 07. So bit 7 on a defined type is taken for a flag.
"""


@dataclass(frozen=True, slots=True)
class Record:
    logger: int
    serial: int
    packed_time: int
    type: int
    data: bytes = bytes(3)
    crc: int = 0

    @classmethod
    def decode(cls, raw: bytes) -> Self:
        logger, serial, crc, packed_time, type_, _, _ = _FIELDS.unpack(raw)
        return cls(logger, serial, packed_time, type_, bytes(raw[9:]), crc)

    def encode(self) -> bytes:
        word, byte = struct.unpack(">HB", self.data)
        return _FIELDS.pack(
            self.logger, self.serial, self.crc, self.packed_time, self.type, word, byte
        )


def fields(records: bytes) -> Iterator[tuple[int, int, int, int, int, int, int]]:
    """Yield (logger, serial, crc, packed time, type, word, byte) for records laid end to end.

    The type is without its flag.
    Nearly every type divides its data into a word and a byte: input and status, count and channel,
    or sixteen inputs and their block.
    """
    plain = bytearray(records)
    plain[_TYPE_AT::RECORD_SIZE] = plain[_TYPE_AT::RECORD_SIZE].translate(READ_AS)
    return _FIELDS.iter_unpack(plain)


def split(records: bytes) -> list[bytes]:
    return [records[at : at + RECORD_SIZE] for at in range(0, len(records), RECORD_SIZE)]


def serial_distance(earlier: int, later: int) -> int:
    """How far `later` is ahead of `earlier`, through the wrap; negative if it is behind."""
    return (later - earlier + SERIALS // 2) % SERIALS - SERIALS // 2
