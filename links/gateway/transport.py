"""Keeping an address open for ever: listening, or connecting again whenever the line drops."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from ipaddress import ip_address, ip_network

from links.addresses import SerialAddress, TcpAddress
from links.gateway.streams import Stream, TcpStream, connect
from runtime.listening import accept, listen

MAX_CONNECTIONS = 1024
"""To one listening link."""
CANNOT_LISTEN, PORT_DIED = "cannot open its port", "lost its port"
"""How those two faults begin."""
_FIRST_RETRY_S, _LAST_RETRY_S = 0.25, 3.0

_log = logging.getLogger(__name__)


class Transport:
    """Runs `serve` on each stream that opens, and tells `report` of each fault ("" when mended)."""

    def __init__(
        self,
        address: TcpAddress | SerialAddress,
        serve: Callable[[Stream], Awaitable[None]],
        report: Callable[[str], None],
        allowed: Sequence[str] = (),
    ) -> None:
        self._address, self._serve, self._report = address, serve, report
        self._allowed = [ip_network(subnet, strict=False) for subnet in allowed]
        self._callers: set[asyncio.Task[None]] = set()

    async def run(self) -> None:
        loop, pause = asyncio.get_running_loop(), _FIRST_RETRY_S
        try:
            while True:
                began = loop.time()
                if isinstance(self._address, TcpAddress) and self._address.listen:
                    await self._listen(self._address)
                else:
                    await self._call()
                lasted = loop.time() - began > _LAST_RETRY_S
                pause = _FIRST_RETRY_S if lasted else min(pause * 2, _LAST_RETRY_S)
                await asyncio.sleep(pause)
        finally:
            for caller in self._callers:
                caller.cancel()

    async def _call(self) -> None:
        try:
            await self._attend(await connect(self._address))
        except Exception as error:  # drivers raise errors of their own
            self._report(f"cannot open: {str(error) or 'no answer'}")

    async def _listen(self, address: TcpAddress) -> None:
        """Until the port dies. Those who are connected stay so."""
        try:
            listeners = await asyncio.to_thread(listen, address.host, address.port)
        except OSError as error:
            self._report(f"{CANNOT_LISTEN}: {error}")
            return
        self._report("")
        try:
            await accept(
                listeners, lambda: asyncio.StreamReaderProtocol(asyncio.StreamReader(), self._admit)
            )
        except OSError as error:
            self._report(f"{PORT_DIED}: {error}")

    def _admit(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        stream = TcpStream(reader, writer)
        if refusal := self._refusal(stream.host):
            self._report(f"refused {stream.host}: {refusal}")
            stream.close()
            return
        caller = asyncio.create_task(self._attend(stream))
        self._callers.add(caller)
        caller.add_done_callback(self._callers.discard)

    def _refusal(self, host: str) -> str:
        if self._allowed and not (host and any(ip_address(host) in net for net in self._allowed)):
            return "not an allowed address"
        return f"{MAX_CONNECTIONS} are connected" if len(self._callers) >= MAX_CONNECTIONS else ""

    async def _attend(self, stream: Stream) -> None:
        self._report(stream.caveat)
        try:
            await self._serve(stream)
        except OSError as error:
            self._report(f"{stream.peer}: {error}")
        except Exception as error:
            _log.exception("The conversation with %s failed", stream.peer)
            self._report(f"{stream.peer}: {error!r}")
        finally:
            stream.close()
