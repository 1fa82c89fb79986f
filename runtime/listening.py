"""Accepting TCP connections in a way that outlasts a failed one, and notices a dead port.

asyncio's own servers do neither. On Windows they close the port for good when one caller resets
its connection early. The event loop that does not do so is limited to 512 sockets there.
"""

import asyncio
import errno
import logging
import socket
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from ssl import SSLContext
from typing import Any

_BACKLOG = 1024
_LOOK_EVERY_S = 1.0
_FAILURES_BEFORE_PAUSE = 100
_PAUSE_S = 0.05
_HANDSHAKE_S = 20

_log = logging.getLogger(__name__)


def listen(host: str, port: int) -> list[socket.socket]:
    """A socket for each address that `host` has here. Raises OSError."""
    found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    addresses = {address: family for family, *_, address in found}
    listeners: list[socket.socket] = []
    with ExitStack() as on_failure:
        for number, (address, family) in enumerate(addresses.items(), 1):
            try:
                listener = socket.create_server(address, family=family, backlog=_BACKLOG)
            except OSError as error:
                # `localhost` often names an IPv6 address on a machine that has none.
                absent = error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)
                if not absent or (number == len(addresses) and not listeners):
                    raise
            else:
                listeners.append(on_failure.enter_context(listener))
                listener.setblocking(False)
        on_failure.pop_all()
    return listeners


async def accept(
    listeners: Sequence[socket.socket],
    new_protocol: Callable[[], asyncio.BaseProtocol],
    tls: SSLContext | None = None,
) -> None:
    """Give each caller a protocol. Raises OSError if a listener dies; all are then closed."""
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_unless_a_failed_call)
    tasks: set[asyncio.Task[None]] = set()

    async def greet(caller: socket.socket) -> None:
        try:
            caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await loop.connect_accepted_socket(
                new_protocol, caller, ssl=tls, ssl_handshake_timeout=_HANDSHAKE_S if tls else None
            )
        except OSError as error:
            _log.debug("A caller was lost: %s", error)
            caller.close()

    async def take_calls(listener: socket.socket) -> None:
        failures = 0
        while True:
            try:
                caller, _ = await loop.sock_accept(listener)
            except OSError as error:
                if not _is_listening(listener):
                    raise
                failures += 1
                if failures == _FAILURES_BEFORE_PAUSE:
                    _log.warning("Cannot accept calls on %s: %s", listener.getsockname(), error)
                await asyncio.sleep(0 if failures % _FAILURES_BEFORE_PAUSE else _PAUSE_S)
            else:
                failures = 0
                tasks.add(greeting := asyncio.create_task(greet(caller)))
                greeting.add_done_callback(tasks.discard)
                await asyncio.sleep(0)  # a flood of calls must still take turns

    takers = [asyncio.create_task(take_calls(listener)) for listener in listeners]
    try:
        while all(map(_is_listening, listeners)):
            ended, _ = await asyncio.wait(
                takers, timeout=_LOOK_EVERY_S, return_when="FIRST_EXCEPTION"
            )
            for taker in ended:
                taker.result()
        raise OSError("the port has stopped listening")
    finally:
        for task in (*takers, *tasks):
            task.cancel()
        try:
            await asyncio.wait(takers)  # so that the loop lets go of the sockets first
        finally:
            for listener in listeners:
                with suppress(OSError):
                    listener.close()


def _unless_a_failed_call(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """On Windows asyncio logs a traceback for each, though `accept` has dealt with it."""
    source = repr(context.get("future") or context.get("handle"))
    lost = "accept_coro" in source or "_call_connection_lost" in source
    if not (lost and isinstance(context.get("exception"), OSError)):
        loop.default_exception_handler(context)


def _is_listening(listener: socket.socket) -> bool:
    try:
        return bool(listener.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN))
    except OSError as error:
        return error.errno == errno.ENOPROTOOPT  # macOS does not tell
