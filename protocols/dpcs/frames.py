"""The radio packet (§3).

    AA × 9 | 47 | length | type (6 bits), lead (17), remote (17) | data | check (2) | end

The check covers the length byte and all up to the end of the data.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache

from protocols.dpcs.settings import Settings
from protocols.framing import BadFrame, Framer

HIGHEST_LOCO = 99_999
_BIT_SYNC = b"\xaa" * 9
_ADDRESS_SIZE = 5
_LONGEST_DATA = 64
_USUAL_END = 0x7E


class MessageType(IntEnum):
    HANDSHAKE = 0x0B
    DRIVE = 0x0C
    STATUS = 0x0D


class Handshake(IntEnum):
    """The first data byte of message H; the second is a position or a version (§3.1)."""

    HOW_DO_U_DO = 0x33
    FINE = 0x34
    CFG_CMD = 0x35
    CFG_ACK = 0x36
    VER_REQ = 0x37
    VER_NO_ACK = 0x38
    DPC_DISABLE = 0x40
    DPC_DISABLE_ACK = 0x41


@dataclass(frozen=True, slots=True)
class Frame:
    type: int
    lead: int
    remote: int
    data: bytes
    raw: bytes = field(default=b"", compare=False, repr=False)


class FrameReader(Framer[Frame]):
    # A radio spends part of the bit sync on locking, so two bytes of it are enough.
    marker = b"\xaa\xaa\x47"
    filler = b"\xaa"

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings

    def _cut(self, buffer: bytearray) -> tuple[Frame, int] | None:
        settings = self._settings
        if len(buffer) < 4:
            return None
        length = buffer[3] - settings.length_extra
        if not _ADDRESS_SIZE <= length <= _ADDRESS_SIZE + _LONGEST_DATA:
            raise BadFrame("impossible length", 4)
        size = 4 + length + 3
        if len(buffer) < size:
            return None
        raw = bytes(buffer[:size])
        check = int.from_bytes(raw[-3:-1], settings.byte_order)
        if settings.check == "crc" and check != crc16(raw[3:-3], settings):
            raise BadFrame("wrong check", size)
        if settings.end_byte not in (None, raw[-1]):
            raise BadFrame("wrong end of frame", size)
        address = int.from_bytes(raw[4:9], "big")
        lead, remote = address >> 17 & 0x1FFFF, address & 0x1FFFF
        if max(lead, remote) > HIGHEST_LOCO:
            raise BadFrame("locomotive number above 99999", size)
        return Frame(address >> 34, lead, remote, raw[9:-3], raw), size


def encode_frame(frame: Frame, settings: Settings) -> bytes:
    address = frame.type << 34 | frame.lead << 17 | frame.remote
    length = _ADDRESS_SIZE + len(frame.data) + settings.length_extra
    checked = bytes([length]) + address.to_bytes(_ADDRESS_SIZE, "big") + frame.data
    check = crc16(checked, settings).to_bytes(2, settings.byte_order)
    end = _USUAL_END if settings.end_byte is None else settings.end_byte
    return _BIT_SYNC + b"\x47" + checked + check + bytes([end])


def crc16(data: bytes, settings: Settings) -> int:
    """Any 16-bit cyclic code, a BCH code included, by the usual four parameters."""
    table = _crc_table(settings.polynomial)
    crc = settings.initial
    for byte in data.translate(_MIRRORED) if settings.reflected else data:
        crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ byte]
    if settings.reflected:
        crc = _MIRRORED[crc & 0xFF] << 8 | _MIRRORED[crc >> 8]
    return crc ^ settings.final_xor


_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@cache
def _crc_table(polynomial: int) -> tuple[int, ...]:
    def remainder(crc: int) -> int:
        for _ in range(8):
            crc = (crc << 1 ^ (polynomial if crc & 0x8000 else 0)) & 0xFFFF
        return crc

    return tuple(remainder(byte << 8) for byte in range(256))
