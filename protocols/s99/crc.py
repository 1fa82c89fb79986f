"""The CRC byte of a record, whose lookup table the specification does not publish.

Annexure A4 chains ten lookups in a table of 65,536 bytes, starting from the logger's id:
`crc = table[crc << 8 | next byte]`. A site can supply its vendor's table, or name a polynomial.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

TABLE_SIZE = 0x10000
FORMS = ("", "augmented", "chained")
_OPTIONS = ("init", "xorout", "reflected", *FORMS[1:])


def covered(record: bytes) -> bytes:
    """The eleven bytes that the CRC protects: all but itself."""
    return record[:3] + record[4:]


@dataclass(frozen=True)
class VendorTable:
    table: bytes

    def __post_init__(self) -> None:
        if len(self.table) != TABLE_SIZE:
            raise ValueError(f"a CRC table has {TABLE_SIZE} bytes; this one has {len(self.table)}")

    def of(self, record: bytes) -> int:
        crc, table = record[0], self.table
        for byte in covered(record)[1:]:
            crc = table[crc << 8 | byte]
        return crc


@dataclass(frozen=True)
class Polynomial:
    """A CRC-8, written as `07` or `31,init=FF,xorout=55,reflected`.

    Besides the usual form there are the two that the specification's chain gives: `augmented` if
    its table holds the remainder of each 16-bit word, `chained` if it holds each word's CRC.
    """

    poly: int
    init: int = 0
    xorout: int = 0
    reflected: bool = False
    form: str = ""

    @classmethod
    def parse(cls, text: str) -> Self:
        poly, *options = (part.strip() for part in text.lower().split(","))
        given = dict(option.partition("=")[::2] for option in options)
        try:
            numbers = [int(n, 16) for n in (poly, given.get("init", "0"), given.get("xorout", "0"))]
        except ValueError:
            numbers = [0]
        if not numbers[0] or not all(0 <= n <= 0xFF for n in numbers) or given.keys() - _OPTIONS:
            raise ValueError(
                f"{text!r} is not a CRC: write the polynomial as a hex byte, such as 07, "
                "then any of ,init=FF ,xorout=FF ,reflected and one of ,augmented ,chained"
            )
        form = next((form for form in FORMS if form in given), "")
        return cls(numbers[0], numbers[1], numbers[2], "reflected" in given, form)

    def __str__(self) -> str:
        return (
            f"{self.poly:02X}"
            + f",init={self.init:02X}" * bool(self.init)
            + f",xorout={self.xorout:02X}" * bool(self.xorout)
            + ",reflected" * self.reflected
            + f",{self.form}" * bool(self.form)
        )

    @cached_property
    def _table(self) -> bytes:
        return _remainders(self.poly, self.reflected)

    def of(self, record: bytes) -> int:
        crc, table = self.init, self._table
        if self.form == "chained":
            crc = record[0]
            for byte in covered(record)[1:]:
                crc = table[table[crc ^ self.init] ^ byte]
        elif self.form == "augmented":
            for byte in covered(record):
                crc = table[crc] ^ byte
        else:
            for byte in covered(record):
                crc = table[crc ^ byte]
        return crc ^ self.xorout


Crc = Polynomial | VendorTable


def sealed(record: bytes, crc: Crc) -> bytes:
    """The record with its CRC byte filled in."""
    return record[:3] + bytes([crc.of(record)]) + record[4:]


@cache
def _remainders(poly: int, reflected: bool) -> bytes:
    if reflected:
        straight = _remainders(poly, False)
        return bytes(_mirrored(straight[_mirrored(byte)]) for byte in range(256))
    table = bytearray()
    for remainder in range(256):
        for _ in range(8):
            remainder = (remainder << 1 ^ (poly if remainder & 0x80 else 0)) & 0xFF
        table.append(remainder)
    return bytes(table)


def _mirrored(byte: int) -> int:
    return int(f"{byte:08b}"[::-1], 2)
