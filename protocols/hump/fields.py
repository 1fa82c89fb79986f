"""Reading and writing the fields that message data is made of."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from protocols.hump.messages import ProtocolError
from protocols.hump.settings import Settings

T = TypeVar("T")

ByPlace = Mapping[int, Sequence[T]]
"""Items grouped by the number of the station that they belong to (table 14)."""

MOST_ITEMS = 200_000
_NOT_SET = b"\xff" * 4


class FieldReader:
    def __init__(self, data: bytes, settings: Settings) -> None:
        self._data = data
        self._settings = settings
        self._float = struct.Struct("<f" if settings.byte_order == "little" else ">f")
        self._at = 0
        self._items = 0

    @property
    def remaining(self) -> int:
        return len(self._data) - self._at

    def take(self, size: int) -> bytes:
        start = self._at
        self._at += size
        if self._at > len(self._data):
            raise ProtocolError(f"a field of {size} bytes at byte {start} runs past the end")
        return self._data[start : self._at]

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size), self._settings.byte_order)

    def real(self) -> float | None:
        """A float. FFFFFFFF, which means "not set", is one of the NaNs."""
        (value,) = self._float.unpack(self.take(4))
        return float(f"{value:.7g}") if math.isfinite(value) else None

    def text(self, length_size: int = 1) -> str:
        return decode_text(self.take(self.number(length_size)), self._settings)

    def each(self, read: Callable[[FieldReader], T], count_size: int = 4) -> list[T]:
        count = self.number(count_size)
        self._items += count
        if count > self.remaining or self._items > MOST_ITEMS:
            raise ProtocolError(f"{count} items claimed at byte {self._at - count_size}")
        return [read(self) for _ in range(count)]

    def by_place(self, read: Callable[[FieldReader], T]) -> ByPlace[T]:
        places: dict[int, list[T]] = {}
        for place, items in self.each(lambda fields: (fields.number(), fields.each(read))):
            places.setdefault(place, []).extend(items)
        return places

    def block(self, read: Callable[[FieldReader], T]) -> ByPlace[T]:
        """A size, then that many bytes of items by place. Bytes to spare at its end are skipped."""
        size = self.number()
        inner = FieldReader(self.take(size), self._settings)
        return inner.by_place(read) if size else {}


class FieldWriter:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.data = bytearray()

    def number(self, *values: int, size: int = 4) -> None:
        for value in values:
            self.data += value.to_bytes(size, self._settings.byte_order)

    def real(self, *values: float | None) -> None:
        layout = "<f" if self._settings.byte_order == "little" else ">f"
        for value in values:
            self.data += _NOT_SET if value is None else struct.pack(layout, value)

    def counted(self, data: bytes, length_size: int = 1) -> None:
        self.number(len(data), size=length_size)
        self.data += data

    def text(self, text: str, length_size: int = 1) -> None:
        """Text too long for its length field is cut, at a whole character."""
        encoding = self._settings.encoding
        fitted = text.encode(encoding, "replace")[: 256**length_size - 1]
        self.counted(fitted.decode(encoding, "ignore").encode(encoding), length_size)

    def each(
        self, items: Iterable[T], write: Callable[[T, FieldWriter], None], count_size: int = 4
    ) -> None:
        listed = list(items)
        self.number(len(listed), size=count_size)
        for item in listed:
            write(item, self)

    def by_place(self, places: ByPlace[T], write: Callable[[T, FieldWriter], None]) -> None:
        self.number(len(places))
        for place, items in places.items():
            self.number(place)
            self.each(items, write)

    def block(self, places: ByPlace[T], write: Callable[[T, FieldWriter], None]) -> None:
        inner = FieldWriter(self._settings)
        if places:
            inner.by_place(places, write)
        self.counted(bytes(inner.data), 4)


def decode_text(raw: bytes, settings: Settings) -> str:
    """Text as far as its terminator, if it has one."""
    return raw.partition(b"\0")[0].decode(settings.encoding, "replace")
