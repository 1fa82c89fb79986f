"""Find frames in a stream of bytes that may hold noise, and cut or corrupt frames.

Nothing in the protocol is escaped, so a start mark proves nothing: only a frame that passes its
checks is believed, and after one that fails the search moves on by a single byte. The outcome does
not depend on how the stream was divided, and at most one unfinished frame (131 bytes) is held.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from protocols.s99 import frames
from protocols.s99.crc import Crc
from protocols.s99.frames import Acknowledgement, Message

NEED_MORE, NOISE, CORRUPT = 0, -1, -2

# Success replies that the specification gives a length of 7 although they carry a status byte.
_UNDERSTATED = (0xCB, 0xCC, 0xD2, 0xD4)
_PACKET = struct.Struct(">H12sBB")
_PACKET_MARKS = frames.START << 8 | frames.PACKET


@dataclass(frozen=True, slots=True)
class Received:
    records: bytes = b""
    """The twelve-byte records of the good event packets, end to end."""
    frames: list[Acknowledgement | Message] = field(default_factory=list)


class Framer:
    def __init__(self, crc: Crc | None = None) -> None:
        self.crc = crc
        self.packets = 0
        self.corrupt_frames = 0
        self.skipped_bytes = 0
        self._held = b""

    @property
    def waiting(self) -> bool:
        """Whether the start of a frame is held, waiting for the rest."""
        return bool(self._held)

    def feed(self, data: bytes) -> Received:
        return self._scan(self._held + data, ended=False)

    def flush(self) -> Received:
        """Give up on an unfinished frame once the line is quiet, and read what it was hiding."""
        return self._scan(self._held, ended=True)

    def _scan(self, stream: bytes, ended: bool) -> Received:
        records: list[bytes] = []
        others: list[Acknowledgement | Message] = []
        at, end = 0, len(stream)
        while at < end:
            size = measure(stream, at, self.crc)
            if size > 0 and stream[at + 1] == frames.PACKET:
                records += (run := list(_records_from(stream, at, self.crc)))
                at += size * len(run)
            elif size > 0:
                others.append(decode_frame(stream[at : at + size]))
                at += size
            elif size == NEED_MORE and not ended:
                break
            else:
                resume = next_start(stream, at)
                self.corrupt_frames += size != NOISE
                self.skipped_bytes += resume - at
                at = resume
        self._held = stream[at:]
        self.packets += len(records)
        return Received(b"".join(records), others)


def next_start(stream: bytes, after: int) -> int:
    found = stream.find(frames.START, after + 1)
    return len(stream) if found < 0 else found


def decode_frame(frame: bytes) -> Acknowledgement | Message:
    return Message.decode(frame) if frame[1] == frames.MESSAGE else Acknowledgement.decode(frame)


def measure(stream: bytes, at: int, crc: Crc | None = None) -> int:
    """The size of the good frame that starts at `at`, or NEED_MORE, NOISE or CORRUPT."""
    if stream[at] != frames.START:
        return NOISE
    available = len(stream) - at
    if available < 2:
        return NEED_MORE
    kind = stream[at + 1]
    if kind == frames.PACKET:
        if available < frames.PACKET_SIZE:
            return NEED_MORE
        return frames.PACKET_SIZE if any(_records_from(stream, at, crc)) else CORRUPT
    if kind == frames.ACKNOWLEDGEMENT:
        if available < frames.ACKNOWLEDGEMENT_SIZE:
            return NEED_MORE
        return CORRUPT if sum(stream[at + 2 : at + 14]) & 0xFF else frames.ACKNOWLEDGEMENT_SIZE
    return _measure_message(stream, at) if kind == frames.MESSAGE else NOISE


def _records_from(stream: bytes, at: int, crc: Crc | None) -> Iterator[bytes]:
    """The records of the good packets that follow one another from `at`."""
    packets = memoryview(stream)[at : len(stream) - (len(stream) - at) % frames.PACKET_SIZE]
    for marks, record, checksum, end in _PACKET.iter_unpack(packets):
        if marks != _PACKET_MARKS or end != frames.END or checksum != frames.shift_checksum(record):
            return
        if crc is not None and crc.of(record) != record[3]:
            return
        yield record


def _measure_message(stream: bytes, at: int) -> int:
    if len(stream) - at < 5:
        return NEED_MORE
    length, type_ = int.from_bytes(stream[at + 2 : at + 4]), stream[at + 4]
    if not frames.SHORTEST_MESSAGE <= length <= frames.LONGEST_MESSAGE or type_ < 0x80:
        return CORRUPT
    understated = length == frames.SHORTEST_MESSAGE and type_ in _UNDERSTATED
    for size in range(length + 4, length + 5 + understated):
        if len(stream) - at < size:
            return NEED_MORE
        if sum(stream[at + 2 : at + size - 2]) == int.from_bytes(stream[at + size - 2 : at + size]):
            return size
    return CORRUPT
