"""Puts a simulated port on a TCP socket."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import Callable

from protocols.hump.messages import ProtocolError
from simulator.equipment.machine import HangUp, Port

_STEP_S = 0.04


async def listen(
    new_port: Callable[[], Port], port: int = 0, step_s: float = _STEP_S
) -> asyncio.Server:
    """Wait on loopback as a serial server does, with a port for each caller."""

    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(asyncio.CancelledError):
            await _carry(new_port(), reader, writer, step_s)

    return await asyncio.start_server(answer, "127.0.0.1", port)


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
