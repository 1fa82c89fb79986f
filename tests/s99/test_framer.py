import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.s99.capture import decode_capture
from protocols.s99.crc import Polynomial, sealed
from protocols.s99.framer import Framer
from protocols.s99.frames import (
    Acknowledgement,
    Message,
    acknowledge,
    encode_packet,
    shift_checksum,
)
from protocols.s99.records import split
from tests.s99.support import record

RECORDS = st.binary(min_size=12, max_size=12)
PIECES = st.one_of(
    RECORDS.map(encode_packet),
    RECORDS.map(acknowledge),
    st.binary(max_size=20).map(lambda data: Message(0xC1, 0, 255, 1, 7, data).encode()),
    st.sampled_from([b"\xaa", b"\xaa\x55", b"\xaa\x33", b"\xaa\xcc\x00\x7f\xc1", b"\xbb"]),
    st.binary(max_size=8),
)


def read(chunks, crc=None):
    framer = Framer(crc)
    results = [*map(framer.feed, chunks), framer.flush()]
    frames = [frame for each in results for frame in each.frames]
    return b"".join(each.records for each in results), frames, framer.skipped_bytes


def test_the_specifications_worked_checksum():
    assert shift_checksum(bytes.fromhex("48 00 31 10 90 00 C2 13 87 FF FF 31")) == 0x2D


def test_acknowledgements_come_three_to_a_frame_and_are_padded():
    assert acknowledge(b"".join(map(record, range(1, 5)))) == bytes.fromhex(
        "AA33 FF00 410001 410002 410003 38  AA33 FF00 410004 000000 000000 BC"
    )
    assert read([acknowledge(record(4))])[1] == [Acknowledgement(0xFF, 0, ((65, 4),))]


def test_a_command_on_the_wire():
    assert Message(0x80, 0xFF, 0x41, 1, 9).encode() == bytes.fromhex("AACC 0007 80FF410109 01D1")


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(PIECES, max_size=8).map(b"".join))
def test_any_stream_reads_the_same_whole_byte_by_byte_and_as_a_capture(stream):
    whole = read([stream])
    assert read([bytes([byte]) for byte in stream]) == whole
    frames = json.loads(json.dumps(list(decode_capture(stream))))
    assert sum(frame["size"] for frame in frames) == len(stream)
    assert sum(frame["size"] for frame in frames if not frame["valid"]) == whole[2]


@pytest.mark.parametrize("length", range(1, 16))
def test_the_packet_after_a_cut_one_is_read(length):
    assert read([encode_packet(record(1))[:length] + encode_packet(record(2))]) == (
        record(2),
        [],
        length,
    )


def test_every_flipped_bit_is_caught_once_the_crc_is_known():
    crc = Polynomial(0x07)
    good = sealed(record(1), crc)
    for bit in range(16 * 8):
        spoilt = (int.from_bytes(encode_packet(good)) ^ 1 << bit).to_bytes(16)
        assert read([spoilt + encode_packet(good)], crc)[0] == good


def test_marks_inside_a_packet_are_data():
    awkward = bytes.fromhex("41 AA55 BB AA55AACC 00 AA33BB")
    assert split(read([encode_packet(awkward) * 2])[0]) == [awkward] * 2


def test_a_false_start_hides_packets_only_until_the_line_is_quiet():
    framer = Framer()
    assert not framer.feed(b"\xaa\xcc\x00\x7f\xc1" + encode_packet(record())).records
    assert framer.flush().records == record()
    assert (framer.corrupt_frames, framer.skipped_bytes) == (1, 5)


@pytest.mark.parametrize("length", [7, 8])
def test_a_status_reply_may_understate_its_length(length):
    body = bytes([0, length, 0xD2, 65, 255, 1, 3, 1])
    frame = b"\xaa\xcc" + body + sum(body).to_bytes(2)
    assert read([frame])[1] == [Message(0xD2, 65, 255, 1, 3, b"\1")]
