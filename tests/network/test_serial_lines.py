"""RTS and DTR. A pseudo-terminal has neither, so the requests to its driver are recorded."""

import asyncio
import os
import struct

import pytest

from links.addresses import parse_address
from links.gateway.streams import connect
from links.registry import protocols

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")


@pytest.fixture
def switchings(monkeypatch):
    """Opens a port for a protocol and writes to it. Returns each change of a line, as `+RTS`."""
    changes, ioctl = [], fcntl.ioctl
    ways = {termios.TIOCMBIS: "+", termios.TIOCMBIC: "-"}
    lines = {termios.TIOCM_RTS: "RTS", termios.TIOCM_DTR: "DTR"}

    def record(port, request, *arguments):
        if request not in ways:
            return ioctl(port, request, *arguments)
        return changes.append(ways[request] + lines[struct.unpack("I", arguments[0])[0]])

    async def use(address):
        stream = await connect(address)
        await stream.write(b"x")
        stream.close()

    def open_(protocol, query="", **options):
        defaults = protocols()[protocol].serial_defaults(options)
        asyncio.run(use(parse_address(f"serial://{os.ttyname(far)}?{query}", defaults)))
        return " ".join(changes)

    near, far = os.openpty()
    monkeypatch.setattr(fcntl, "ioctl", record)
    yield open_
    os.close(near)
    os.close(far)


@pytest.mark.parametrize(
    ("protocol", "query", "options", "expected"),
    [
        ("dpcs", "", {}, "-DTR -RTS"),
        ("dam", "", {}, "-DTR -RTS"),
        ("hbd", "", {"role": "left"}, "-DTR -RTS"),
        ("dpcs", "dtr=1", {}, "+DTR -RTS"),
        ("hbd", "", {}, "+DTR +RTS"),
        ("s99", "rts=0", {}, "+DTR -RTS"),
        ("s99", "rs485=software", {}, "+DTR -RTS +RTS -RTS"),
        ("s99", "rs485=software&rts=0", {}, "+DTR +RTS -RTS +RTS"),
    ],
)
def test_what_is_raised(switchings, protocol, query, options, expected):
    assert switchings(protocol, query, **options) == expected


def test_a_driver_without_rs485_is_refused_by_name(switchings):
    with pytest.raises(ValueError, match="RS485"):
        switchings("s99", "rs485=driver")
