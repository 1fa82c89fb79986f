"""Uvicorn on a port that stays open."""

import asyncio
import logging
import socket
from collections.abc import Callable
from contextlib import suppress
from ssl import SSLContext

import uvicorn
from django.db import Error, connection

from links.gateway.service import this_host
from links.port_alarm import port_closed, port_open
from runtime.listening import accept, listen

_RETRY_S = 1.0

_log = logging.getLogger(__name__)


class WebServer(uvicorn.Server):
    def __init__(
        self, config: uvicorn.Config, listeners: list[socket.socket], tls: SSLContext | None
    ) -> None:
        super().__init__(config)
        self._listeners, self._tls = listeners, tls
        self._port = listeners[0].getsockname()[1]

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets=[])
        self._accepting = asyncio.create_task(self._accept_for_ever())

    async def on_tick(self, counter: int) -> bool:
        if self._accepting.done():
            self._accepting.result()  # Better to be restarted than to live on with no port.
        return await super().on_tick(counter)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._accepting.cancel()
        await super().shutdown()

    async def _accept_for_ever(self) -> None:
        gear = f"the web server at {this_host()}:{self._port}"
        while True:
            # Not awaited first: callers must be served while the database is away.
            clearing = asyncio.create_task(asyncio.to_thread(_record, port_open, gear))
            try:
                await accept(self._listeners, self._new_protocol, self._tls)
            except OSError as error:
                _log.error("The web port has died, and will be opened again: %s", error)
                await clearing
                await asyncio.to_thread(_record, port_closed, gear, str(error))
            self._listeners = []
            while not self._listeners:
                await asyncio.sleep(_RETRY_S)
                with suppress(OSError):
                    self._listeners = listen(self.config.host, self._port)

    def _new_protocol(self) -> asyncio.Protocol:
        return self.config.http_protocol_class(  # type: ignore[call-arg]
            config=self.config, server_state=self.server_state, app_state=self.lifespan.state
        )


def _record(news: Callable[..., None], *about: str) -> None:
    try:
        news(*about)
    except Error as error:
        _log.warning("The state of the web port could not be recorded: %s", error)
    finally:
        connection.close()
