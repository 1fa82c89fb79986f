"""What an app's `demo.py` is handed: `def prepare(demo)` adds its part before the CMU starts."""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Mapping
from contextlib import AbstractContextManager, ExitStack, suppress
from typing import Any, TypeVar

from accounts.models import Person
from links.models import Link
from links.setup import save_link
from runtime.ports import reserved_port
from stations.loading import load_station
from stations.models import Station
from stations.station_file import StationFile

_T = TypeVar("_T")

_log = logging.getLogger(__name__)


class Demo(ExitStack):
    def __init__(self, administrator: Person, since: int) -> None:
        super().__init__()
        self.administrator = administrator
        self.since = since
        """Where history begins."""
        self.notes: list[str] = []
        self._players: list[Callable[[], Awaitable[object]]] = []

    def add_station(self, text: str) -> Station:
        return load_station(StationFile.parse(text), by="demo")

    def free_port(self) -> int:
        """A loopback port for a link to listen on, reserved until the demo ends."""
        return self.keep(reserved_port())

    def add_link(
        self,
        name: str,
        protocol: str,
        url: str,
        network: str = "",
        station: Station | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Link:
        link = Link(name=name, protocol=protocol, url=url, network=network, station=station)
        link.options = dict(options or {})
        save_link(link)
        return link

    def background(self, player: Callable[[], Awaitable[object]]) -> None:
        """Run an async function while the CMU serves. It must keep off the database."""
        self._players.append(player)

    def keep(self, context: AbstractContextManager[_T]) -> _T:
        """Enter a context now, and leave it when the demo ends."""
        return self.enter_context(context)

    def tell(self, note: str) -> None:
        """Print a line under the login."""
        self.notes.append(note)

    def start(self) -> None:
        ending = threading.Event()
        thread = threading.Thread(target=asyncio.run, args=[self._play(ending)], daemon=True)
        thread.start()
        self.callback(thread.join, 5)
        self.callback(ending.set)

    async def _play(self, ending: threading.Event) -> None:
        players = asyncio.gather(*map(_play_one, self._players))
        await asyncio.to_thread(ending.wait)
        players.cancel()
        with suppress(asyncio.CancelledError):
            await players


async def _play_one(player: Callable[[], Awaitable[object]]) -> None:
    try:
        await player()
    except Exception:
        _log.exception("A part of the demo has stopped")
