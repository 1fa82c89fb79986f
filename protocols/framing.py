"""Finding frames in a stream of bytes, for protocols whose frames open with a marker.

Nothing in these protocols is escaped, so a marker can occur inside a frame or in noise. A
frame that fails a check therefore costs one byte, not its claimed length: the search resumes
inside it. What comes out does not depend on how the stream was cut into reads.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

F = TypeVar("F")

Record = dict[str, Any]
"""One frame of a capture, ready for JSON."""

MOST_KEPT = 256
"""Bytes of a rejected frame, or of one run of noise, that are kept as evidence."""


@dataclass(frozen=True, slots=True)
class Rejected:
    """Bytes that were not a good frame."""

    reason: str
    raw: bytes


class BadFrame(ValueError):
    """The `size` bytes at a marker are not a frame."""

    def __init__(self, reason: str, size: int) -> None:
        super().__init__(reason)
        self.size = size


class Framer(ABC, Generic[F]):
    """Bytes in, frames out. Holds at most one frame's worth of input."""

    marker: ClassVar[bytes]
    filler: ClassVar[bytes] = b""
    """Byte values that may stand between frames without being noise."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._noise = bytearray()
        self._reported = 0  # leading bytes of the buffer that belong to a rejected frame

    @abstractmethod
    def _cut(self, buffer: bytearray) -> tuple[F, int] | None:
        """The frame that opens `buffer` and its size; None if more bytes are needed.

        Raises `BadFrame` as soon as the bytes cannot be a frame.
        """

    @property
    def buffered(self) -> int:
        return len(self._buffer) + len(self._noise)

    def feed(self, data: bytes) -> list[F | Rejected]:
        self._buffer += data
        return self._search(ended=False)

    def finish(self) -> list[F | Rejected]:
        """No more bytes will follow these: give up on any frame that is still open."""
        return self._search(ended=True)

    def _search(self, *, ended: bool) -> list[F | Rejected]:
        found: list[F | Rejected] = []
        while (start := self._buffer.find(self.marker)) >= 0:
            self._skip(start, found)
            self._report_noise(found)
            try:
                cut = self._cut(self._buffer)
                if cut is None and ended:
                    raise BadFrame("cut short", len(self._buffer))
            except BadFrame as bad:
                if not self._reported:
                    found.append(
                        Rejected(str(bad), bytes(self._buffer[: min(bad.size, MOST_KEPT)]))
                    )
                    self._reported = bad.size
                self._drop(1)
                continue
            if cut is None:
                return found
            found.append(cut[0])
            self._drop(cut[1])
        # The last bytes may be the first of a marker.
        self._skip(max(0, len(self._buffer) - (0 if ended else len(self.marker) - 1)), found)
        if ended:
            self._report_noise(found)
        return found

    def _skip(self, count: int, found: list[F | Rejected]) -> None:
        self._noise += self._buffer[self._reported : count].translate(None, self.filler)
        self._drop(count)
        while len(self._noise) >= MOST_KEPT:
            self._report_noise(found)

    def _report_noise(self, found: list[F | Rejected]) -> None:
        if self._noise:
            found.append(Rejected("noise", bytes(self._noise[:MOST_KEPT])))
            del self._noise[:MOST_KEPT]

    def _drop(self, count: int) -> None:
        del self._buffer[:count]
        self._reported = max(0, self._reported - count)


class Reader(Protocol[F]):
    def feed(self, data: bytes) -> list[F | Rejected]: ...

    def finish(self) -> list[F | Rejected]: ...


def describe_stream(
    reader: Reader[F], chunks: Iterable[bytes], describe: Callable[[F], Record]
) -> Iterator[Record]:
    """A record for each frame of a capture and for each rejected stretch, all with `valid`."""

    def frames() -> Iterator[F | Rejected]:
        for chunk in chunks:
            yield from reader.feed(chunk)
        yield from reader.finish()

    for frame in frames():
        if isinstance(frame, Rejected):
            yield {"valid": False, "error": frame.reason, "raw": frame.raw.hex()}
        else:
            yield {"valid": True} | describe(frame)
