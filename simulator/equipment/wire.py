"""Puts a simulated port on a TCP socket."""

from __future__ import annotations

import asyncio
import contextlib
import socket
import time
from collections.abc import Callable

from protocols.hump.messages import ProtocolError
from simulator.equipment.machine import HangUp, Port

_STEP_S = 0.04


def loopback(port: int = 0) -> tuple[socket.socket, str]:
    """A listening socket, and the URL of a link to it."""
    listener = socket.create_server(("127.0.0.1", port))
    return listener, f"tcp://127.0.0.1:{listener.getsockname()[1]}"


async def serve(
    listener: socket.socket, new_port: Callable[[], Port], step_s: float = _STEP_S
) -> None:
    """Wait as a serial server does, with a port for each caller, until cancelled."""

    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(asyncio.CancelledError):
            await _carry(new_port(), reader, writer, step_s)

    with contextlib.closing(await asyncio.start_server(answer, sock=listener)):
        await asyncio.Future()


async def _carry(
    port: Port, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, step_s: float
) -> None:
    with contextlib.closing(writer), contextlib.suppress(OSError, HangUp, ProtocolError):
        while not reader.at_eof():
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(step_s):
                    data = await reader.read(4096)
                port.hear(_now(), data)
            writer.write(port.speak(_now()))
            await writer.drain()


def _now() -> int:
    return time.time_ns() // 1_000_000
