"""Gathers what every connection has received into one commit, so that one flush serves them all."""

import asyncio
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from django.db import Error

from links.gateway.writer import Delivery, Round, Tally, Writer
from links.models import Connection, Link
from runtime import clock
from stations.models import new_edition

_HEARTBEAT_S = 0.5
_TALLY_EVERY = 2 * clock.SECOND
_RETRY_S = 0.5
_OUTAGE_AFTER = 5 * clock.SECOND
"""By then the loggers have sent again, and alarms are seconds late."""

_log = logging.getLogger(__name__)


class Inbox:
    def __init__(self, host: str) -> None:
        self._writer = Writer(host)
        self._thread = ThreadPoolExecutor(1, "inbox")
        self._waiting: list[tuple[Delivery, asyncio.Future[None]]] = []
        self._connections: dict[int, Connection] = {}
        self._tallies: dict[int, Tally] = {}
        self._news = asyncio.Event()

    async def deliver(self, delivery: Delivery) -> None:
        stored = asyncio.get_running_loop().create_future()
        self._waiting.append((delivery, stored))
        self._news.set()
        await stored

    def tally(self, link: Link) -> Tally:
        """What has happened on the link since that was last written down."""
        return self._tallies.get(link.pk) or self._tallies.setdefault(link.pk, Tally())

    @contextmanager
    def connected(self, link: Link, peer: str) -> Iterator[Connection]:
        connection = Connection(id=new_edition(), link=link, peer=peer, opened_at=clock.now())
        self._connections[connection.pk] = connection
        try:
            yield connection
        finally:
            del self._connections[connection.pk]

    async def run(self) -> None:
        read_to = tallied_at = began = clock.now()
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_HEARTBEAT_S):
                    await self._news.wait()
            self._news.clear()
            now = clock.now()
            # After a stall, bytes may be lying unread in the sockets: vouch for nothing new yet.
            if now - began < 2 * _HEARTBEAT_S * clock.SECOND:
                read_to = now
            began, waiting, self._waiting = now, self._waiting, []
            tallies: dict[int, Tally] = {}
            if not 0 <= now - tallied_at < _TALLY_EVERY:
                tallies, self._tallies, tallied_at = self._tallies, {}, now
            deliveries = [delivery for delivery, _ in waiting]
            await self._commit(Round(deliveries, dict(self._connections), tallies, read_to))
            for _, stored in waiting:
                if not stored.done():
                    stored.set_result(None)

    async def _commit(self, round_: Round) -> None:
        loop, began, complaint = asyncio.get_running_loop(), clock.now(), ""
        while True:
            try:
                await loop.run_in_executor(self._thread, self._writer.commit, round_)
                if clock.now() - began > _OUTAGE_AFTER:
                    report = self._writer.report_outage
                    await loop.run_in_executor(self._thread, report, began, complaint)
                return
            except Error as error:
                if not complaint:
                    _log.error("Cannot store, so nothing is being acknowledged: %s", error)
                complaint = complaint or str(error)
                await asyncio.sleep(_RETRY_S)
