"""A capture of the radio's output, as one JSON-ready record a frame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from protocols.dpcs import tables
from protocols.dpcs.frames import Frame, FrameReader, Handshake, MessageType
from protocols.dpcs.settings import Settings
from protocols.framing import Record, describe_stream

_LETTERS = {MessageType.HANDSHAKE: "H", MessageType.DRIVE: "D", MessageType.STATUS: "S"}
_TABLES: dict[int, tables.Table] = {
    MessageType.DRIVE: tables.DRIVE,
    MessageType.STATUS: tables.STATUS,
}


def describe_capture(chunks: Iterable[bytes], settings: Settings) -> Iterator[Record]:
    return describe_stream(FrameReader(settings), chunks, lambda frame: _describe(frame, settings))


def _describe(frame: Frame, settings: Settings) -> Record:
    record: Record = {
        "message": next((name for code, name in _LETTERS.items() if code == frame.type), "unknown"),
        "type": frame.type,
        "lead": frame.lead,
        "remote": frame.remote,
        "data": frame.data.hex(),
    }
    if frame.unchecked:
        record["check_verified"] = False
    if settings.enciphered:
        record["enciphered"] = True
    elif frame.type in _TABLES:
        record["values"] = tables.read_values(_TABLES[frame.type], frame.data, settings.byte_order)
        if not tables.in_range(_TABLES[frame.type], frame.data, settings.byte_order):
            record["out_of_range"] = True
    elif frame.type == MessageType.HANDSHAKE and len(frame.data) >= 2:
        known = frame.data[0] in tuple(Handshake)
        record["command"] = Handshake(frame.data[0]).name if known else "unknown"
        record["argument"] = frame.data[1]
    return record
