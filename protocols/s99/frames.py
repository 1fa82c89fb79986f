"""The three kinds of frame on the wire. All numbers are big-endian.

    event packet     AA 55 | record (12) | shift checksum | BB
    acknowledgement  AA 33 | from | to | 3 x (id, serial (2)) | checksum
    message          AA CC | length (2) | type | from | to | ports | sequence | data | sum (2)

A message is a command or its reply (Annexure A6).
"""

import struct
from dataclasses import dataclass
from typing import Self

from protocols.s99.records import RECORD_SIZE

FEP, CMU, EVERY_LOGGER = 0x00, 0xFF, 0xFF

START, PACKET, ACKNOWLEDGEMENT, MESSAGE, END = 0xAA, 0x55, 0x33, 0xCC, 0xBB
PACKET_SIZE, ACKNOWLEDGEMENT_SIZE = 16, 14
RECORDS_PER_UPLOAD = 10
SHORTEST_MESSAGE = 7
LONGEST_MESSAGE = SHORTEST_MESSAGE + RECORDS_PER_UPLOAD * RECORD_SIZE

ROTATED_LEFT = bytes((byte << 1 | byte >> 7) & 0xFF for byte in range(256))

_RECEIPT = struct.Struct(">BH")
_HEADER = struct.Struct(">HBBBBB")


def shift_checksum(record: bytes) -> int:
    """Sum of the record's bytes other than its CRC, each rotated left one bit (Annexure A4)."""
    rotated = record.translate(ROTATED_LEFT)
    return (sum(rotated) - rotated[3]) & 0xFF


def encode_packet(record: bytes) -> bytes:
    return b"\xaa\x55%b%c\xbb" % (record, shift_checksum(record))


def acknowledge(records: bytes, sender: int = CMU, receiver: int = FEP) -> bytes:
    """The acknowledgements for records laid end to end, three to a frame."""
    receipts = b"".join([records[at : at + 3] for at in range(0, len(records), RECORD_SIZE)])
    return b"".join(
        [
            _acknowledgement(sender, receiver, receipts[at : at + 9])
            for at in range(0, len(receipts), 9)
        ]
    )


def _acknowledgement(sender: int, receiver: int, receipts: bytes) -> bytes:
    body = b"%c%c%b" % (sender, receiver, receipts.ljust(9, b"\0"))
    return b"\xaa\x33%b%c" % (body, -sum(body) & 0xFF)


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    sender: int
    receiver: int
    packets: tuple[tuple[int, int], ...]
    """The (logger, serial) of up to three event packets."""

    @classmethod
    def decode(cls, frame: bytes) -> Self:
        packets = tuple(each for each in _RECEIPT.iter_unpack(frame[4:13]) if each != (0, 0))
        return cls(frame[2], frame[3], packets)

    def encode(self) -> bytes:
        receipts = b"".join(_RECEIPT.pack(*each) for each in self.packets)
        return _acknowledgement(self.sender, self.receiver, receipts)


@dataclass(frozen=True, slots=True)
class Message:
    type: int
    source: int
    destination: int
    ports: int
    sequence: int
    data: bytes = b""

    @classmethod
    def decode(cls, frame: bytes) -> Self:
        _, type_, source, destination, ports, sequence = _HEADER.unpack_from(frame, 2)
        return cls(type_, source, destination, ports, sequence, frame[9:-2])

    def encode(self) -> bytes:
        length = SHORTEST_MESSAGE + len(self.data)
        route = (self.source, self.destination, self.ports, self.sequence)
        body = _HEADER.pack(length, self.type, *route) + self.data
        return b"\xaa\xcc" + body + sum(body).to_bytes(2)
