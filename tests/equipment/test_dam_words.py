"""Blocks written out from the manual's message format (1-11) and use of parity (1-13)."""

import pytest

from protocols.dam.capture import describe_capture
from protocols.dam.settings import Settings
from protocols.dam.words import Word, WordReader
from protocols.framing import Rejected
from tests.equipment.bench import read_every_way


def read(text, marked=False, **more):
    found = read_every_way(
        lambda: WordReader(marked=marked, window_ms=100, **more), bytes.fromhex(text)
    )
    return [each.reason if isinstance(each, Rejected) else each for each in found]


def test_address_then_data():
    assert list(describe_capture([bytes([0b11_000111, 0b0_1000101])], Settings())) == [
        {"valid": True, "address": 7, "card": 3, "word": "B", "data": 0x45, "bits_set": [0, 2, 6]}
    ]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("05 C0 01", ["data with no address", Word(0, 1)]),
        ("C2 C9 7F", [Word(9, 0x7F)]),  # a change of state interrupts the scan
        ("C2 01 02", [Word(2, 1), "data with no address"]),
        ("82 01 C3 00", ["malformed address", "data with no address", Word(3, 0)]),
        ("FF 00", [Word(63, 0)]),
        ("C1", ["cut short"]),
    ],
)
def test_format(text, found):
    assert read(text) == found


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("FFFF 00", [Word(63, 0)]),
        ("C2 FF0001 C3 02", ["parity error", Word(3, 2)]),
        ("FF00C2 01", ["parity error"]),
        ("FF00C2 FF0001 C2 00", ["crosstalk", Word(2, 0)]),
        ("FF00FF FF007F", ["crosstalk"]),
        ("FF0000", ["break"]),
    ],
)
def test_marked_errors(text, found):
    assert read(text, marked=True) == found


def test_parity_by_direction():
    assert [Settings().parity(each) for each in ("controls", "indications")] == ["odd", "even"]
    assert Settings(even_only=True).parity("controls") == "even"
    assert read("FF00C2 FF0001", marked=True, even_only=True) == ["parity error"]


def test_data_must_come_within_the_window():
    reader = WordReader(marked=False, window_ms=100)
    assert reader.feed_at(1000, b"\xc4") + reader.feed_at(1100, b"\x01") == [(1100, Word(4, 1))]
    assert reader.feed_at(2000, b"\xc4") + reader.feed_at(2101, b"\x01") == [
        (2101, Rejected("data outside the window", b"\xc4\x01"))
    ]


def test_bytes_that_waited_in_a_buffer_are_dated_by_the_baud_rate():
    reader = WordReader(marked=False, window_ms=100)
    reader.feed_at(1000, b"\xc4")
    found = reader.feed_at(2000, b"\x01" + b"\xc5\x00" * 54)
    assert found[0] == (1010, Word(4, 1)) and found[-1] == (2000, Word(5, 0))
