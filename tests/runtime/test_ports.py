import socket
from contextlib import ExitStack

import pytest

from runtime.ports import reserved_port


def test_a_server_can_take_a_reserved_port_stop_and_take_it_again():
    with reserved_port() as port:
        for _ in range(2):
            with pytest.raises(ConnectionRefusedError):
                socket.create_connection(("127.0.0.1", port))
            with (
                socket.create_server(("127.0.0.1", port)) as server,
                socket.create_connection(("127.0.0.1", port)) as caller,
                server.accept()[0] as line,
            ):
                caller.sendall(b"hello")
                assert line.recv(5) == b"hello"


def test_reserved_ports_are_not_given_to_those_who_ask_for_any():
    """Were they merely released, some dozens of these would be."""
    with ExitStack() as stack:
        reserved = {stack.enter_context(reserved_port()) for _ in range(100)}
        given = set()
        for _ in range(3000):
            with socket.socket() as other:
                other.bind(("127.0.0.1", 0))
                given.add(other.getsockname()[1])
    assert (len(reserved), reserved & given) == (100, set())
