"""Puts any number of rows in time order, holding few of them in memory."""

import heapq
import marshal
from collections.abc import Iterator
from itertools import chain, pairwise
from operator import itemgetter
from tempfile import TemporaryFile
from typing import Any, Generic, NamedTuple, TypeVar

RUN = 50_000
_BLOCK = 500
_TIME = itemgetter(0)

_Row = TypeVar("_Row", bound=tuple[Any, ...])


class _Run(NamedTuple):
    earliest: int
    latest: int
    blocks: list[tuple[int, int]]


class Spool(Generic[_Row]):
    """A merge sort through a temporary file, of plain tuples that begin with a time."""

    def __init__(self) -> None:
        self._file = TemporaryFile()  # noqa: SIM115 (closed by `close`)
        self._runs: list[_Run] = []

    def add(self, rows: list[_Row]) -> None:
        """Take the file's next rows, about `RUN` of them, and empty the list."""
        if not rows:
            return
        rows.sort(key=_TIME)
        blocks = []
        for start in range(0, len(rows), _BLOCK):
            offset = self._file.tell()
            blocks.append((offset, self._file.write(marshal.dumps(rows[start : start + _BLOCK]))))
        self._runs.append(_Run(rows[0][0], rows[-1][0], blocks))
        rows.clear()

    def in_order(self, *, newest_first: bool = False) -> Iterator[_Row]:
        """Rows of the same time keep the file's order, or its reverse if that is newest first."""
        runs = self._runs[::-1] if newest_first else self._runs
        streams = [self._read(run) for run in runs]
        if newest_first:
            streams = [_reversing_ties(stream) for stream in streams]
        if all(one.latest <= following.earliest for one, following in pairwise(runs)):
            return chain.from_iterable(streams)
        return iter(heapq.merge(*streams, key=_TIME))

    @property
    def span(self) -> tuple[int, int]:
        return min(run.earliest for run in self._runs), max(run.latest for run in self._runs)

    def close(self) -> None:
        self._file.close()

    def _read(self, run: _Run) -> Iterator[_Row]:
        for offset, size in run.blocks:
            self._file.seek(offset)
            yield from marshal.loads(self._file.read(size))


def _reversing_ties(rows: Iterator[_Row]) -> Iterator[_Row]:
    tied: list[_Row] = []
    for row in rows:
        if tied and row[0] != tied[0][0]:
            yield from reversed(tied)
            tied = []
        tied.append(row)
    yield from reversed(tied)
