"""Follows one station's inputs for all the screens that show its yard."""

import asyncio
import logging
from collections import deque
from typing import NamedTuple

from channels.db import database_sync_to_async

from screens.feed.inputs import Inputs, TooLate
from screens.feed.screen import Screen, encode
from stations.readings import Reading

_REST_S = 0.25
"""Between snapshots, so that a backlog does not keep the database busy with them."""
_MOST_HELD = 200

_log = logging.getLogger(__name__)


class Batch(NamedTuple):
    edition: int
    revision: int
    readings: list[Reading] | None
    """None if there were too many to send."""


class Watch:
    def __init__(self, station: int) -> None:
        self.screens: set[Screen] = set()
        self.failing = False
        self._station = station
        self._inputs: Inputs | None = None
        self._held: deque[Batch] = deque(maxlen=_MOST_HELD)
        self._lost = asyncio.Event()
        self._expected = 0
        self._task = asyncio.create_task(self._take_snapshots())

    def add(self, screen: Screen) -> None:
        self.screens.add(screen)
        if self._inputs:
            screen.post(_snapshot(self._inputs))

    def stop(self) -> None:
        self._task.cancel()

    def take(self, batch: Batch) -> None:
        inputs = self._inputs
        if inputs is None:
            self._held.append(batch)
        elif batch.revision > inputs.revision:
            follows = (batch.edition, batch.revision) == (inputs.edition, inputs.revision + 1)
            if not follows or batch.readings is None:
                return self._start_afresh()
            try:
                changes = inputs.take(batch.readings)
            except TooLate:
                return self._start_afresh()
            inputs.revision = batch.revision
            self._post(encode(type="changes", station=inputs.code, changes=changes))
        return None

    def compare(self, edition: int, revision: int) -> None:
        """With the database. A batch may still be on its way, so it has until the next poll."""
        inputs = self._inputs
        if inputs and (inputs.edition != edition or inputs.revision < self._expected):
            self._start_afresh()
        self._expected = revision

    def _start_afresh(self) -> None:
        self._inputs = None
        self._lost.set()

    async def _take_snapshots(self) -> None:
        while True:
            self._lost.clear()
            try:
                inputs = await database_sync_to_async(Inputs.read, thread_sensitive=False)(
                    self._station
                )
            except Exception as error:
                _log.warning("Cannot read station %s for the screens: %r", self._station, error)
                self.failing = True
                await asyncio.sleep(1)
                continue
            self._inputs, self.failing = inputs, False
            self._post(_snapshot(inputs))
            for _ in range(len(self._held)):
                self.take(self._held.popleft())
            await asyncio.sleep(_REST_S)
            await self._lost.wait()

    def _post(self, message: str) -> None:
        for screen in self.screens:
            screen.post(message)


def _snapshot(inputs: Inputs) -> str:
    edition = str(inputs.edition)  # too large for a number in JavaScript
    return encode(type="inputs", station=inputs.code, edition=edition, inputs=inputs.states)
