"""A capture of one pair, as one JSON-ready record a message."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from protocols.dam.settings import Settings
from protocols.dam.words import BITS, Word, WordReader
from protocols.framing import Record, describe_stream


def describe_capture(chunks: Iterable[bytes], settings: Settings) -> Iterator[Record]:
    reader = WordReader(
        marked=bool(settings.marked), window_ms=settings.window_ms, even_only=settings.even_only
    )
    return describe_stream(reader, chunks, _describe)


def _describe(word: Word) -> Record:
    return {
        "address": word.address,
        "card": word.address // 2,
        "word": "AB"[word.address % 2],
        "data": word.bits,
        "bits_set": [bit for bit in range(BITS) if word.bits >> bit & 1],
    }
