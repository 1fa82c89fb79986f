import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.dpcs import tables
from protocols.dpcs.frames import FrameReader
from protocols.framing import MOST_KEPT
from protocols.hbd.packets import PacketReader
from protocols.hump.messages import MessageReader
from tests.equipment import fuzz


@pytest.mark.parametrize("protocol", fuzz.PROTOCOLS)
def test_damaged_traffic(protocol):
    for seed in range(30):
        fuzz.survive(protocol, seed)


@pytest.mark.parametrize("protocol", fuzz.PROTOCOLS)
@settings(max_examples=25)
@given(
    noise=st.lists(
        st.sampled_from([b"$", b"$1", b"\xaa\xaa\x47", b"\xa5", b"\xc1"]) | st.binary(max_size=9)
    )
)
def test_a_decoder_finds_its_place_after_noise(protocol, noise):
    sound = fuzz.decode(protocol, [fuzz.sound_traffic(protocol)])
    assert sound and all(record["valid"] for record in sound)
    found = fuzz.decode(protocol, [*noise, fuzz.sound_traffic(protocol)])
    # A hump message has no checksum, so noise that looks like a header can swallow one.
    kept = len(sound) - (protocol == "hump")
    assert found[-kept:] == sound[-kept:]


@pytest.mark.parametrize(
    "new_reader",
    [
        PacketReader,
        lambda: FrameReader(fuzz.settings("dpcs")),
        lambda: MessageReader(fuzz.settings("hump"), 50),
    ],
)
@settings(max_examples=15)
@given(piece=st.binary(min_size=1, max_size=20))
def test_what_is_buffered_is_capped(new_reader, piece):
    reader = new_reader()
    for chunk in (piece * 40, reader.marker, piece * 40, piece):
        reader.feed(chunk)
        assert reader.buffered < MOST_KEPT + 110


@given(st.binary(min_size=38, max_size=38), st.sampled_from(["big", "little"]))
def test_dpcs_flags_survive_a_round_trip(data, order):
    values = tables.read_values(tables.STATUS, data, order)
    again = tables.read_values(
        tables.STATUS, tables.write_values(tables.STATUS, values, order), order
    )
    assert again == pytest.approx(values, abs=0.002)
