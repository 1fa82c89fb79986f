"""Turn raw bytes from a line into one JSON-able description for each frame."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from protocols.s99 import frames
from protocols.s99.bodies import decode_body
from protocols.s99.commands import REPLY, CommandType
from protocols.s99.crc import Crc
from protocols.s99.framer import CORRUPT, NEED_MORE, NOISE, measure, next_start
from protocols.s99.frames import Acknowledgement, Message
from protocols.s99.packed_time import ODD_YEAR, TICKS_PER_SECOND
from protocols.s99.records import READ_AS, RECORD_SIZE, Record, split

_UPLOAD = CommandType.DATA_REQUEST | REPLY
_NAMES = {int(type_): type_.name.lower() for type_ in CommandType}
_MOST_BYTES_SHOWN = 256
_FAULTS = {NOISE: "noise", CORRUPT: "failed its checks", NEED_MORE: "cut short"}


def decode_capture(stream: bytes, crc: Crc | None = None) -> Iterator[dict[str, Any]]:
    """Describe every frame, and every stretch of bytes that is not one, in order."""
    for at, size, fault in spans(stream, crc):
        raw = stream[at : at + min(size, _MOST_BYTES_SHOWN)]
        detail = {"frame": "invalid", "error": fault} if fault else _describe(raw, crc)
        yield {"valid": not fault, "offset": at, "size": size, **detail, "raw": raw.hex()}


def spans(stream: bytes, crc: Crc | None = None) -> Iterator[tuple[int, int, str]]:
    """Yield (offset, size, fault) to cover the whole stream. A good frame's fault is empty."""
    at = 0
    while at < len(stream):
        size, fault = measure(stream, at, crc), ""
        if size <= 0:
            fault, resume = _FAULTS[size], next_start(stream, at)
            while resume < len(stream) and measure(stream, resume, crc) == NOISE:
                resume = next_start(stream, resume)
            size = resume - at
        yield at, size, fault
        at += size


def records_in(stream: bytes) -> Iterator[bytes]:
    """Every record in a capture, whether it came as an event packet or in an upload."""
    for at, size, fault in spans(stream):
        if not fault and stream[at + 1] == frames.PACKET:
            yield stream[at + 2 : at + 14]
        elif not fault and stream[at + 1] == frames.MESSAGE:
            yield from _uploaded(Message.decode(stream[at : at + size]))


def describe_record(raw: bytes, crc: Crc | None = None) -> dict[str, Any]:
    record = Record.decode(raw)
    body = decode_body(READ_AS[record.type], record.data)
    return {
        "logger": record.logger,
        "serial": record.serial,
        "packed_time": record.packed_time,
        **_calendar(record.packed_time),
        "record": re.sub(r"(?<=.)(?=[A-Z])", "_", type(body).__name__).lower(),
        **asdict(body),
        "type": record.type,
        "data": record.data.hex(),
        "crc": record.crc,
        "crc_verified": crc is not None and crc.of(raw) == record.crc,
    }


def _describe(frame: bytes, crc: Crc | None) -> dict[str, Any]:
    if frame[1] == frames.PACKET:
        return {"frame": "event", **describe_record(frame[2:14], crc)}
    if frame[1] == frames.ACKNOWLEDGEMENT:
        return {"frame": "acknowledgement", **asdict(Acknowledgement.decode(frame))}
    message = Message.decode(frame)
    detail = {
        "frame": "reply" if message.type & REPLY else "command",
        "name": _NAMES.get(message.type & ~REPLY, "unknown"),
        **asdict(message),
        "data": message.data.hex(),
    }
    if message.type == _UPLOAD:
        detail["records"] = [describe_record(raw, crc) for raw in _uploaded(message)]
    return detail


def _uploaded(message: Message) -> list[bytes]:
    whole = message.type == _UPLOAD and len(message.data) % RECORD_SIZE == 0
    return split(message.data) if whole else []


def _calendar(packed: int) -> dict[str, Any]:
    """A capture does not say which year it is, so a stamp is shown as day of year and time."""
    seconds, ms = divmod(((packed & ~ODD_YEAR) * 1000 + 32) // TICKS_PER_SECOND, 1000)
    return {
        "odd_year": bool(packed & ODD_YEAR),
        "day": seconds // 86_400 + 1,
        "clock": f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{ms:03}",
    }
