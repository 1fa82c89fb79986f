import asyncio
import errno
import socket

import pytest

from runtime.listening import accept, listen


class Greeter(asyncio.Protocol):
    def connection_made(self, transport):
        transport.write(b"hello")
        transport.close()


def test_failed_calls_do_not_close_the_port():
    async def scene():
        loop, listeners = asyncio.get_running_loop(), listen("127.0.0.1", 0)
        failures = [ConnectionResetError(), OSError(errno.EMFILE, "too many files")] * 51
        take_call = loop.sock_accept

        async def fail_at_first(listener):
            if failures:
                raise failures.pop()
            return await take_call(listener)

        loop.sock_accept = fail_at_first
        accepting = asyncio.create_task(accept(listeners, Greeter))
        reader, writer = await asyncio.open_connection(*listeners[0].getsockname())
        assert await reader.read() == b"hello" and not failures
        writer.close()
        accepting.cancel()
        await asyncio.wait([accepting])
        assert listeners[0].fileno() == -1

    asyncio.run(scene())


def test_a_port_that_is_closed_without_a_word_is_noticed():
    async def scene():
        listeners = listen("127.0.0.1", 0)
        asyncio.get_running_loop().call_later(0.01, listeners[0].close)
        await accept(listeners, Greeter)

    with pytest.raises(OSError, match=r"stopped listening|Bad file"):
        asyncio.run(scene())


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError, match="in use"):
        listen("localhost", taken.getsockname()[1])
