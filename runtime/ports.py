"""Loopback ports for servers that have not started yet."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def reserved_port() -> Iterator[int]:
    """A port that a server may ask for by number, and that the system gives to nobody meanwhile.

    A port that is only probed and released may be the next that the system hands out. This one is
    left as a stopped server leaves it: no listener, but one of its connections still open.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = listener.getsockname()
        with socket.create_connection(address):
            keeper, _ = listener.accept()
    with keeper:
        yield address[1]
