"""What must hold for any bytes at all. `fuzz.py` drives `survives` with atheris."""

import json
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.s99.capture import decode_capture
from protocols.s99.clocks import WILD_MS, LoggerClock, Stamped
from protocols.s99.commands import Command, CommandType, decode_clock, refusal
from protocols.s99.framer import Framer
from protocols.s99.frames import Message, encode_packet
from protocols.s99.packed_time import unpack_time
from protocols.s99.records import fields, split
from protocols.s99.session import Session, Settings
from tests.s99.support import INDIA, NOON


def survives(data):
    """Read the bytes as they are, then again inside good frames so that checksums hide nothing."""
    packets = b"".join(encode_packet(each.ljust(12, b"\0")) for each in split(data[:240]))
    type_, sequence = data[:2].ljust(2, b"\0")
    reply = Message(type_ | 0x80, 65, 0xFF, 1, sequence, data[2:122]).encode()
    for stream in (data, packets, reply):
        _frames_agree(stream)
        _session_survives(stream)


def _frames_agree(stream):
    framer, middle = Framer(), len(stream) // 2
    parts = [framer.feed(stream[:middle]), framer.feed(stream[middle:]), framer.flush()]
    described = json.loads(json.dumps(list(decode_capture(stream))))
    assert sum(each["size"] for each in described if not each["valid"]) == framer.skipped_bytes
    events = [each["raw"][4:28] for each in described if each["frame"] == "event"]
    assert "".join(events) == b"".join(part.records for part in parts).hex()


def _session_survives(stream):
    session = Session(Settings(poll=0), 0)
    for type_ in CommandType:
        session.submit(Command(type_, 65))
    session.tick(0)
    stamped = [
        Stamped(serial, unpack_time(packed, INDIA, NOON), NOON)
        for _, serial, _, packed, *_ in fields(session.receive(stream, 1))
    ]
    assert all(time <= NOON + WILD_MS + len(stamped) for time in LoggerClock().place(stamped))
    for exchange in session.outcomes():
        reply = exchange.replies[65]
        if not refusal(reply) and exchange.command.type == CommandType.READ_TIME:
            with suppress(ValueError):
                decode_clock(reply.data, INDIA, NOON)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.binary(max_size=200))
def test_any_bytes(data):
    survives(data)
