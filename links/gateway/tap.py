"""Copies the raw bytes of each link that is being captured into the database."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from django.db import Error, connection, transaction

from links.models import Capture, CapturedBytes
from links.recent import NOBODY
from runtime import clock

MAX_CAPTURE_BYTES = 16 * 2**20
_FLUSH_EVERY_S = 0.5


class Tap:
    def __init__(self) -> None:
        self._captures: dict[int, int] = {}
        self._room: dict[int, int] = {}
        self._pieces: list[CapturedBytes] = []

    def hear(self, link: int, via: int, data: bytes, *, outgoing: bool) -> None:
        capture = self._captures.get(link)
        if capture is None or self._room[capture] <= 0:
            return
        self._room[capture] -= len(data)
        self._pieces.append(
            CapturedBytes(
                capture_id=capture, time=clock.now(), via=via, outgoing=outgoing, data=data
            )
        )

    async def run(self) -> None:
        loop, thread = asyncio.get_running_loop(), ThreadPoolExecutor(1, "tap")
        while True:
            pieces, self._pieces = self._pieces, []
            running = await loop.run_in_executor(thread, _flush, pieces)
            self._captures = {capture.link_id: capture.pk for capture in running}
            self._room = {capture.pk: MAX_CAPTURE_BYTES - capture.size for capture in running}
            await asyncio.sleep(_FLUSH_EVERY_S)


TAP = Tap()


def _flush(pieces: list[CapturedBytes]) -> list[Capture]:
    """Store the pieces, and return the captures that still run."""
    try:
        for capture in {piece.capture_id for piece in pieces}:
            _append(capture, [piece for piece in pieces if piece.capture_id == capture])
        return list(Capture.objects.filter(ends__gt=clock.now()).exclude(started_by=NOBODY))
    except Error:
        connection.close()
        return []


@transaction.atomic
def _append(capture_id: int, pieces: list[CapturedBytes]) -> None:
    if capture := Capture.objects.select_for_update().filter(pk=capture_id).first():
        CapturedBytes.objects.bulk_create(pieces)
        capture.size += sum(len(piece.data) for piece in pieces)
        if capture.size >= MAX_CAPTURE_BYTES:
            capture.ends = min(capture.ends, clock.now())
        capture.save()
