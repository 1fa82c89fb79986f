"""Damaged traffic for the four decoders and their monitors.

The tests run a few cases; `python -m tests.equipment.fuzz SECONDS` runs as many as fit.
"""

import json
import random
import sys
import time
from functools import cache
from importlib import import_module

from protocols.dam import monitor as dam
from protocols.dam.allocation import Bit
from protocols.dpcs import monitor as dpcs
from protocols.hbd.line import LineMonitor
from protocols.hbd.switchboard import Switchboard
from protocols.hump import requests
from protocols.hump.client import Client, ReferenceFetched, Reported
from protocols.hump.directory import Directory
from protocols.hump.messages import Message, ProtocolError
from protocols.hump.monitor import Monitor as HumpMonitor
from protocols.hump.server import Server
from protocols.logbook import Logbook
from simulator.equipment.dam import RemoteControl
from simulator.equipment.dpcs import Consist
from simulator.equipment.hbd import InterfaceUnit
from simulator.equipment.hump import Hump

PROTOCOLS = ("dpcs", "hump", "dam", "hbd")
_BITS = [Bit("indications", 3, 0, "RECEIVER OK")]


def settings(protocol, **values):
    return import_module(f"protocols.{protocol}.settings").Settings(**values)


def decode(protocol, chunks, **values):
    capture = import_module(f"protocols.{protocol}.capture")
    return list(capture.describe_capture(chunks, settings(protocol, **values)))


@cache
def sound_traffic(protocol):
    if protocol == "hump":
        hump, dialect = Hump(3), settings("hump")
        hump.inject("points-lost")
        data = [b"\x07\0\0\0", hump.reference().encode(dialect), hump.report(0).encode(dialect)]
        pairs = zip((2, 3, 1), data, strict=True)
        return b"".join(Message(c, n, d).encode(dialect) for n, (c, d) in enumerate(pairs, 1))
    unit = InterfaceUnit()
    port = {
        "dpcs": Consist(),
        "dam": RemoteControl(_BITS).port("indications"),
        "hbd": unit.line_port("L"),
    }[protocol]
    desk = unit.switchboard_port()
    desk.hear(0, b"$04DS1F$04LS27$04SS2E" * (protocol == "hbd"))
    return desk.speak(0) + b"".join(port.speak(now) for now in range(0, 3000, 150))


def damage(data, chance):
    data = bytearray(data)
    for _ in range(chance.randrange(1, 6)):
        at, size = chance.randrange(len(data) + 1), chance.choice((1, 1, 1, 2, 4, 30))
        start = chance.randrange(len(data) + 1)
        new = chance.choice(
            (chance.randbytes(size), b"", b"\xff" * size, bytes(size), data[start : start + size])
        )
        data[at : at + chance.choice((0, size, size, size))] = new
    return bytes(data)


def survive(protocol, seed):
    """Nothing may crash, and the cutting of the stream may not change what is found."""
    chance = random.Random(seed)
    data = damage(sound_traffic(protocol), chance)
    size = chance.choice((1, 7, 100))
    chunks = [data[at : at + size] for at in range(0, len(data), size)]
    # With the check off, damage reaches the monitor.
    values = {"dpcs": {"check": "none"}, "dam": {"marked": seed % 2 == 0}}.get(protocol, {})
    records = decode(protocol, [data], **values)
    assert records == decode(protocol, chunks, **values)
    json.dumps(records, allow_nan=False)
    if protocol == "hump":
        _survive_hump(chunks, chance)
        return
    for monitor in _monitors(protocol, values):
        for turn, chunk in enumerate(chunks):
            monitor.receive(turn * size * 40, chunk)
            monitor.advance(turn * size * 40)


def _monitors(protocol, values):
    if protocol == "dpcs":
        return [dpcs.Monitor(settings("dpcs", forget_s=20, out_of_range_s=5, **values), Logbook())]
    if protocol == "hbd":
        return [kind("H", settings("hbd"), Logbook()) for kind in (Switchboard, LineMonitor)]
    dual = settings("dam", controls_url="x", dual_link=True, **values)
    monitors = [dam.Monitor("D", 0, each, Logbook()) for each in (dual, settings("dam", **values))]
    for monitor in monitors:
        monitor.allocate(0, _BITS)
    return monitors


def _survive_hump(chunks, chance):
    dialect = settings("hump", password="pw")
    client = Client(0, dialect, None)
    try:
        for told in (told for chunk in chunks for told in client.receive(0, chunk)):
            if isinstance(told, ReferenceFetched):
                monitor = HumpMonitor(Directory(told.reference), dialect, Logbook())
            elif isinstance(told, Reported):
                monitor.hear(0, told.report, full=told.full)
    except ProtocolError:
        pass
    request = requests.encode_request(
        requests.PlanRequest(1, 2, (requests.PlaceFilter(3),)), dialect
    )
    try:
        asked = list(
            Server(dialect).receive(damage(Message(0x21, 0, request).encode(dialect) * 2, chance))
        )
    except ProtocolError:
        return
    assert len(asked) <= 3


if __name__ == "__main__":
    deadline, seed = time.monotonic() + float(sys.argv[1]), 0
    while time.monotonic() < deadline:
        seed += 1
        for name in PROTOCOLS:
            try:
                survive(name, seed)
            except Exception as error:
                error.add_note(f"survive({name!r}, {seed})")
                raise
    print(f"{seed} damaged streams for each protocol")
