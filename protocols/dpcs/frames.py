"""The radio packet (§3).

    AA × 9 | 47 | length | type (6 bits), lead (17), remote (17) | data | check (2) | end

The check covers the length byte and all up to the end of the data. Its code is not published, so
unless the site names one, a frame that fits no usual code is passed on as `unchecked`. Only a
sender whose frames have been fitting one has such a frame rejected as damaged.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from protocols.dpcs.checks import fits_a_usual_code
from protocols.dpcs.settings import Settings
from protocols.framing import BadFrame, Framer

HIGHEST_LOCO = 99_999
_BIT_SYNC = b"\xaa" * 9
_ADDRESS_SIZE = 5
_LONGEST_DATA = 64
_USUAL_END = 0x7E
_NEXT_FRAME = b"\xaa\xaa\xaa\xaa\x47"
_MISFITS_REJECTED = 8
"""In a row. After that the sender is taken to have changed its code."""
_MOST_SENDERS = 256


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
    unchecked: bool = field(default=False, compare=False)


class FrameReader(Framer[Frame]):
    # A radio spends part of the bit sync on locking, so two bytes of it are enough.
    marker = b"\xaa\xaa\x47"
    filler = b"\xaa"

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._misfits: dict[bytes, int] = {}  # by sender, since its last frame that fitted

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
        unchecked = not self._passes_check(raw)
        if unchecked and self._is_damaged(raw):
            raise BadFrame("wrong check", size)
        if settings.end_byte not in (None, raw[-1]):
            raise BadFrame("wrong end of frame", size)
        address = int.from_bytes(raw[4:9], "big")
        lead, remote = address >> 17 & 0x1FFFF, address & 0x1FFFF
        if max(lead, remote) > HIGHEST_LOCO:
            raise BadFrame("locomotive number above 99999", size)
        return Frame(address >> 34, lead, remote, raw[9:-3], raw, unchecked), size

    def _passes_check(self, raw: bytes) -> bool:
        settings, checked, check = self._settings, raw[3:-3], raw[-3:-1]
        if settings.check == "none":
            return True
        if settings.code_is_known:
            return int.from_bytes(check, settings.byte_order) == crc16(checked, settings)
        if fits := fits_a_usual_code(checked, check):
            self._misfits.pop(_sender(raw), None)
            self._misfits[_sender(raw)] = 0
            if len(self._misfits) > _MOST_SENDERS:
                del self._misfits[next(iter(self._misfits))]
        return fits

    def _is_damaged(self, raw: bytes) -> bool:
        if self._settings.code_is_known or _NEXT_FRAME in raw:
            return True
        if self._misfits.get(_sender(raw), _MISFITS_REJECTED) >= _MISFITS_REJECTED:
            return False
        self._misfits[_sender(raw)] += 1
        return True


def _sender(raw: bytes) -> bytes:
    """The type and both numbers. Each make, and each type of message, may have its own code."""
    return raw[4:9]


def encode_frame(frame: Frame, settings: Settings) -> bytes:
    address = frame.type << 34 | frame.lead << 17 | frame.remote
    length = _ADDRESS_SIZE + len(frame.data) + settings.length_extra
    checked = bytes([length]) + address.to_bytes(_ADDRESS_SIZE, "big") + frame.data
    check = crc16(checked, settings).to_bytes(2, settings.byte_order)
    end = _USUAL_END if settings.end_byte is None else settings.end_byte
    return _BIT_SYNC + b"\x47" + checked + check + bytes([end])


def crc16(data: bytes, settings: Settings) -> int:
    return settings.code.of(data)
