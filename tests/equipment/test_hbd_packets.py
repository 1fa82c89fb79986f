"""Packets written out from tables 1 to 6, their sums worked out apart from the codec."""

import pytest

from protocols.framing import Rejected
from protocols.hbd import packets
from protocols.hbd.capture import describe_capture
from protocols.hbd.settings import Settings
from tests.equipment.bench import read_every_way

TABLES = [
    (b"$05S??5A", packets.LineCommand("S", "?", "?")),
    (
        b"$16+WANBB0A9BB-07E2",
        packets.LineReport("+", "W", True, False, (11, 11, 0, 10, 9, 11, 11), -7),
    ),
    (b"\x24\x30\x34\x4c\x57\x32\x42", packets.Command("L", "W")),  # table 3.1
    (b"$04SO2A", packets.SounderReport(False)),
    (b"$06DT+N9B", packets.SensorReport(True, "+", "N")),
    (b"$06D?BA90", packets.SensorReport(None, "B", "A")),
    (b"$12RMNBBB4BBB34", packets.SignReport("R", "M", False, (11, 11, 11, 4, 11, 11, 11))),
]


def read(data):
    return read_every_way(packets.PacketReader, data)


@pytest.mark.parametrize(("wire", "packet"), TABLES)
def test_tables(wire, packet):
    assert int(wire[-2:], 16) == sum(wire[:-2]) % 256
    assert read(wire) == read(wire + b"\r\n") == [packet]
    assert packets.encode(packet) == wire


def test_the_checksum_printed_beside_the_example_is_wrong():
    assert read(b"$04LW82") == [Rejected("wrong checksum", b"$04LW82")]


def test_a_corrupt_size_does_not_hold_up_the_next_packet():
    found = packets.PacketReader().feed(b"$94LW2B$04SO2A")
    assert found == [Rejected("cut short", b"$94LW2B"), packets.SounderReport(False)]


def test_unknown_letters_and_layouts_are_kept():
    wire = packets.encode(packets.SensorReport(False, "Z", "N")) + packets.encode(
        packets.Unknown("HELLO")
    )
    assert list(describe_capture([wire], Settings())) == [
        {
            "valid": True,
            "packet": "sensors",
            "train": False,
            "left": "unknown",
            "right": "normal",
            "body": "DFZN",
        },
        {"valid": True, "packet": "unknown", "body": "HELLO"},
    ]
