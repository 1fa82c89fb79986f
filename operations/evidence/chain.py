"""The arithmetic of the hash chain (docs/evidence.md). Stored data depends on every byte of it."""

import struct
from collections.abc import Sequence
from hashlib import sha256

from operations.stored import Stored

GENESIS = "0" * 64
FINGERPRINT_BYTES = 2

_EVENT = struct.Struct(">qqiihidhq")


def _packed(event: Stored) -> bytes:
    nulls = (-1 if event.crc is None else event.crc, event.logger_time or -1)
    return _EVENT.pack(*event[:6], event.value + 0.0, *nulls)  # SQLite does not keep -0.0


def fingerprint(event: Stored) -> bytes:
    return sha256(_packed(event)).digest()[:FINGERPRINT_BYTES]


def text_hash(text: str) -> str:
    return sha256(text.encode()).hexdigest()


def link(previous: str, code: str, version_hash: str, events: Sequence[Stored]) -> str:
    heading = f"{previous} {code} {version_hash}\n".encode()
    return sha256(heading + b"".join(map(_packed, events))).hexdigest()
