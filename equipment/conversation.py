"""One connection in the gateway: feeds a monitor, runs its timers and stores its news.

Reading never waits for the database, so bytes are dated by when they came. Writing always
does: nothing goes to the equipment until all that was heard before it is on disk.
"""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

from django.db import Error, InterfaceError, OperationalError, connection

from equipment.models import input_prefix
from equipment.news import News
from links.gateway.line import Line
from protocols.logbook import Logbook
from runtime import clock

HEARTBEAT = 3 * clock.SECOND
_TICK_S = 0.1
_STALL_S = 0.4
_STALE_S = 10
_MOST_WAITING = 200_000

_P = ParamSpec("_P")
_T = TypeVar("_T")

_database = ThreadPoolExecutor(1, "equipment")
_newest_connection: dict[int, int] = {}


class Conversation:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.link = line.link
        self.prefix = input_prefix(line.link.network)
        self.logbook = Logbook()
        self.complete_to: Callable[[int], int | None] = lambda now: now
        """See `News.complete_to`. A kind whose monitor runs behind the clock replaces this."""
        self._enclosures: list[tuple[str, Any]] = []
        self._number = 0
        self._vouched_at = 0

    def enclose(self, name: str, content: object) -> None:
        """Send JSON-able `content` with the next news, to the kind's `enclosures[name]`."""
        self._enclosures.append((name, content))

    async def follow(
        self,
        receive: Callable[[int, bytes], object],
        advance: Callable[[int], bytes | None],
        *chores: Coroutine[Any, Any, None],
    ) -> None:
        """Run a monitor until the line closes. `advance` may return bytes to send.

        `chores` run alongside; an exception in one of them ends the conversation.
        """
        # Two monitors of one link would contradict each other, and the older is the likelier dead.
        _newest_connection[self.link.pk] = self.line.id
        work = (self.listen(self.line.read, receive), *chores)
        tasks = [asyncio.create_task(each) for each in work]
        try:
            await self._keep_time(advance, tasks)
        except Exception:
            await self.store_news()
            raise
        finally:
            for task in tasks:
                task.cancel()

    async def listen(
        self, read: Callable[[float], Awaitable[bytes]], receive: Callable[[int, bytes], object]
    ) -> None:
        while True:
            if data := await read(60):
                receive(clock.now(), data)
            while self.logbook.waiting > _MOST_WAITING:
                await asyncio.sleep(_TICK_S)

    async def store_news(self) -> None:
        """Store what the logbook holds or, now and then, word that nothing has changed."""
        now, tally = clock.now(), self.logbook.tally
        self.line.count(frames=tally.pop("good", 0), corrupt_frames=tally.pop("rejected", 0))
        complete_to = self.complete_to(now)
        heartbeat = complete_to is not None and not 0 <= now - self._vouched_at < HEARTBEAT
        if heartbeat or self.logbook.waiting or self._enclosures:
            self._number += 1
            news = News(self._number, complete_to, self.logbook.drain(), self._enclosures)
            self._enclosures, self._vouched_at = [], now
            await self.line.store({self.link.name: news.encode()})

    async def _keep_time(
        self, advance: Callable[[int], bytes | None], tasks: list[asyncio.Task[None]]
    ) -> None:
        loop, stalled = asyncio.get_running_loop(), False
        while _newest_connection[self.link.pk] == self.line.id:
            began = loop.time()
            ended, _ = await asyncio.wait(tasks, timeout=_TICK_S, return_when="FIRST_EXCEPTION")
            for task in ended:
                task.result()
            # After a stall bytes may lie unread, and their absence must not be taken for a fault.
            stalled = not stalled and loop.time() - began > _STALL_S
            if not stalled:
                outgoing, decided = advance(clock.now()), loop.time()
                await self.store_news()
                if outgoing and loop.time() - decided > _STALE_S:
                    raise ConnectionAbortedError("the database was away, and a request went stale")
                await self.line.write(outgoing or b"")
        raise ConnectionAbortedError("a newer connection has taken its place")


async def in_database(function: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """Call a function that uses the database, waiting for as long as that is away."""

    def call() -> _T:
        try:
            return function(*args, **kwargs)
        except Error:
            connection.close()
            raise

    while True:
        with suppress(OperationalError, InterfaceError):
            return await asyncio.get_running_loop().run_in_executor(_database, call)
        await asyncio.sleep(1)
