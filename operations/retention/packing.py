"""The archive file: a line of magic, then one XZ stream.

The stream is a line of JSON, then the events column by column, eight little-endian bytes a value.
Ids, times and serials are differences from the event before, and each column is written as all its
first bytes, then all its second bytes and so on, which puts like beside like for the compressor.
"""

import json
import lzma
import struct
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from operations.stored import Stored

_MAGIC = b"CMU-ARCHIVE-1\n"
_WIDTH = 8
_DIFFERENCED = ("id", "time", "serial")
_OPTIONAL = ("crc", "logger_time")


class ArchiveError(ValueError):
    """Its message is for the user."""


class Contents(NamedTuple):
    about: dict[str, Any]
    events: list[Stored]


def pack_archive(about: dict[str, Any], events: Sequence[Stored]) -> bytes:
    parts = [json.dumps(about | {"events": len(events)}).encode(), b"\n"]
    for at, name in enumerate(Stored._fields):
        column: list[Any] = [event[at] for event in events]
        if name in _DIFFERENCED:
            column = [now - before for now, before in zip(column, [0, *column], strict=False)]
        elif name in _OPTIONAL:
            column = [-1 if value is None else value for value in column]
        packed = struct.pack(_layout(name, len(column)), *column)
        parts += (packed[place::_WIDTH] for place in range(_WIDTH))
    return _MAGIC + lzma.compress(b"".join(parts), preset=3)


def unpack_archive(content: bytes) -> Contents:
    heading, _, body = lzma.decompress(content.removeprefix(_MAGIC)).partition(b"\n")
    about = json.loads(heading)
    count, columns = about["events"], []
    for at, name in enumerate(Stored._fields):
        packed = bytearray(count * _WIDTH)
        for place in range(_WIDTH):
            start = (at * _WIDTH + place) * count
            packed[place::_WIDTH] = body[start : start + count]
        column: Sequence[Any] = struct.unpack(_layout(name, count), packed)
        if name in _DIFFERENCED:
            column = list(accumulate(column))
        elif name in _OPTIONAL:
            column = [None if value == -1 else value for value in column]
        columns.append(column)
    return Contents(about, [Stored(*event) for event in zip(*columns, strict=True)])


def _layout(name: str, count: int) -> str:
    return f"<{count}{'d' if name == 'value' else 'q'}"
