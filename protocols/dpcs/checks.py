"""The two check bytes of a frame. The specification calls them a CRC or BCH code, and no more."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Code(NamedTuple):
    """Any 16-bit cyclic code, a BCH code included, by the usual four parameters."""

    polynomial: int = 0x1021
    initial: int = 0xFFFF
    reflected: bool = False
    final_xor: int = 0

    def of(self, data: bytes) -> int:
        table, crc = _table(self.polynomial), self.initial
        for byte in data.translate(_MIRRORED) if self.reflected else data:
            crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ byte]
        if self.reflected:
            crc = _MIRRORED[crc & 0xFF] << 8 | _MIRRORED[crc >> 8]
        return crc ^ self.final_xor


USUAL_CODES = (
    Code(),  # CCITT-FALSE
    Code(initial=0),  # XMODEM
    Code(initial=0, reflected=True),  # Kermit
    Code(reflected=True, final_xor=0xFFFF),  # X.25
    Code(0x8005, reflected=True),  # Modbus
    Code(0x8005, initial=0, reflected=True),  # ARC
    Code(0x8005, initial=0),  # UMTS
    Code(0x6F63, initial=0),  # BCH (255, 239)
)


def fits_a_usual_code(checked: bytes, check: bytes) -> bool:
    """In either byte order, with or without the length byte that `checked` begins with."""
    sent = (int.from_bytes(check, "big"), int.from_bytes(check, "little"))
    return any(code.of(span) in sent for span in (checked, checked[1:]) for code in USUAL_CODES)


@cache
def _table(polynomial: int) -> tuple[int, ...]:
    def remainder(crc: int) -> int:
        for _ in range(8):
            crc = (crc << 1 ^ (polynomial if crc & 0x8000 else 0)) & 0xFFFF
        return crc

    return tuple(remainder(byte << 8) for byte in range(256))
