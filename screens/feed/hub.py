"""The one listener of a web process, which passes each message on to its screens."""

import asyncio
import json
import logging
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context
from time import monotonic
from typing import Any

from channels.db import database_sync_to_async
from channels.layers import get_channel_layer

from runtime import clock
from screens.feed.announce import GROUP
from screens.feed.board import Box, read_board
from screens.feed.screen import Screen, encode
from screens.feed.watch import Batch, Watch
from stations.readings import Reading

POLL_S = 2.0
_GATHER_S = 0.05
"""After a reading of the board, so that a flood of alarms makes few of them."""
_EVENTS_S, _EVENTS_SHOWN = 0.5, 12

_log = logging.getLogger(__name__)
_hubs: dict[asyncio.AbstractEventLoop, "Hub"] = {}


@contextmanager
def joined(screen: Screen) -> Iterator[None]:
    """Feed `screen` meanwhile. The hub runs for as long as it has any screen."""
    loop = asyncio.get_running_loop()
    hub = _hubs[loop] = _hubs.get(loop) or Context().run(Hub)
    Context().run(hub.add, screen)  # its tasks outlive this socket, and must share nothing with it
    try:
        yield
    finally:
        hub.remove(screen)
        if not hub.screens:
            _hubs.pop(loop).stop()


class Hub:
    def __init__(self) -> None:
        self.screens: set[Screen] = set()
        self._watches: dict[int, Watch] = {}
        self._board: dict[int | None, Box] = {}
        self._stirred: set[int | None] = set()
        self._wake = asyncio.Event()
        self._events: dict[int, deque[Reading]] = {}
        self._polled_at = -POLL_S
        self._tasks = [
            asyncio.create_task(_for_ever(step))
            for step in (self._listen, self._keep_board, self._pass_on_events)
        ]

    def add(self, screen: Screen) -> None:
        self.screens.add(screen)
        if self._board:
            self._post_boxes(screen, self._board, whole=True)
        for station in screen.yards:
            if station not in self._watches:
                self._watches[station] = Watch(station)
            self._watches[station].add(screen)

    def remove(self, screen: Screen) -> None:
        self.screens.discard(screen)
        for station in screen.yards:
            self._watches[station].screens.discard(screen)
            if not self._watches[station].screens:
                self._watches.pop(station).stop()

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()

    async def _listen(self) -> None:
        """For an hour, since a place in a group expires."""
        layer = get_channel_layer()
        channel = await layer.new_channel()
        await layer.group_add(GROUP, channel)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(3600):
                    while True:
                        self._hear(await layer.receive(channel))
        finally:
            await layer.group_discard(GROUP, channel)

    def _hear(self, message: dict[str, Any]) -> None:
        station = message["station"]
        if message["type"] == "alarms":
            self._stirred.add(station)
            self._wake.set()
            return
        text = message["readings"]
        readings = text and [Reading(*reading) for reading in json.loads(text)]
        if watch := self._watches.get(station):
            watch.take(Batch(message["edition"], message["revision"], readings))
        edges = (r for r in readings or () if isinstance(r.value, bool) and not r.stated)
        self._events.setdefault(station, deque(maxlen=_EVENTS_SHOWN)).extend(edges)

    async def _keep_board(self) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._wake.wait(), self._polled_at + POLL_S - monotonic())
        self._wake.clear()
        stirred, self._stirred = self._stirred, set()
        if poll := monotonic() >= self._polled_at + POLL_S or not self._board:
            self._polled_at = monotonic()
        boxes = await database_sync_to_async(read_board, thread_sensitive=False)(
            None if poll else stirred
        )

        # An alarm may have changed in a way that its box does not show, and lists want to know.
        news = {
            station: box
            for station, box in boxes.items()
            if station in stirred
            or station not in self._board
            or self._board[station].texts != box.texts
        }
        whole = poll and boxes.keys() != self._board.keys()
        self._board = boxes if poll else self._board | boxes
        for screen in self.screens:
            self._post_boxes(screen, boxes if whole else news, whole=whole)
        if poll:
            self._beat()
        await asyncio.sleep(_GATHER_S)

    def _post_boxes(self, screen: Screen, boxes: dict[int | None, Box], *, whole: bool) -> None:
        texts = ",".join(
            box.texts[screen.language] for station, box in boxes.items() if screen.sees(station)
        )
        if texts or whole:
            screen.post(f'"type":"{"board" if whole else "boxes"}","boxes":[{texts}]}}')

    def _beat(self) -> None:
        """Sent only when the database has answered, so a screen that gets it is up to date."""
        for station, watch in self._watches.items():
            if box := self._board.get(station):
                watch.compare(box.edition, box.revision)
        beat = encode(type="beat", now=clock.now())
        for screen in self.screens:
            if not any(self._watches[station].failing for station in screen.yards):
                screen.post(beat)

    async def _pass_on_events(self) -> None:
        await asyncio.sleep(_EVENTS_S)
        gathered, self._events = self._events, {}
        events = sorted(
            (reading.time, station, self._board[station].code, reading.input, reading.value)
            for station, readings in gathered.items()
            for reading in readings
            if station in self._board
        )
        for screen in self.screens:
            if screen.wants_events and (
                own := [event for event in events if screen.sees(event[1])]
            ):
                latest = [(time, *rest) for time, _, *rest in own[-_EVENTS_SHOWN:]]
                screen.post(encode(type="events", events=latest))


async def _for_ever(step: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            await step()
        except Exception as error:
            _log.warning("The screens' feed failed in %s, and will retry: %r", step.__name__, error)
            await asyncio.sleep(1)
