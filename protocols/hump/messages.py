"""The envelope of every message (table 10).

A5 | code | counter | reserved (8) | size of data (4) | data
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from protocols.framing import BadFrame, Framer
from protocols.hump.settings import Settings

_HEADER_SIZE = 15


class Code(IntEnum):
    IDENTIFICATION = 0x00
    REAL_TIME = 0x01
    VERSION = 0x02
    REFERENCE = 0x03
    PLAN = 0x21
    INSTRUCTION = 0x22


class ProtocolError(ValueError):
    """The peer broke the protocol. The only remedy that it offers is to hang up."""


@dataclass(frozen=True, slots=True)
class Message:
    code: int
    counter: int
    data: bytes = b""

    def encode(self, settings: Settings) -> bytes:
        size = len(self.data).to_bytes(4, settings.byte_order)
        return bytes([0xA5, self.code, self.counter]) + bytes(8) + size + self.data


class MessageReader(Framer[Message]):
    marker = b"\xa5"

    def __init__(self, settings: Settings, largest: int | None = None) -> None:
        super().__init__()
        self._byte_order = settings.byte_order
        self._largest = largest or settings.largest_kb * 1024

    def _cut(self, buffer: bytearray) -> tuple[Message, int] | None:
        if len(buffer) < _HEADER_SIZE:
            return None
        size = int.from_bytes(buffer[11:_HEADER_SIZE], self._byte_order)
        if size > self._largest:
            raise BadFrame(f"claims more than {self._largest} bytes", _HEADER_SIZE)
        # There is no checksum. A stray A5 shows by an unknown code with reserved bytes in use.
        if buffer[1] not in tuple(Code) and any(buffer[3:11]):
            raise BadFrame("not a header", _HEADER_SIZE)
        end = _HEADER_SIZE + size
        if len(buffer) < end:
            return None
        return Message(buffer[1], buffer[2], bytes(buffer[_HEADER_SIZE:end])), end
