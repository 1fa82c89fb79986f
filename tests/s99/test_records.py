from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.s99 import bodies
from protocols.s99.packed_time import ODD_YEAR, pack_time, unpack_time
from protocols.s99.records import serial_distance
from tests.s99.support import INDIA, NOON, at

DAY = 86_400_000


@pytest.mark.parametrize(
    ("wire", "body"),
    [
        ("00 1000 00", bodies.Digital(4096, picked_up=True)),
        ("00 0001 FF", bodies.Digital(1, picked_up=False)),
        ("00 0001 7F", bodies.Unknown(0, b"\0\1\x7f")),
        ("01 0FFF 60", bodies.Analog(channel=96, count=4095)),
        ("01 0029 00", bodies.Temperature(41)),
        ("02 FF 0040", bodies.TimeDifference(chip_ahead=False, ticks=64)),
        ("03 5D0A00", bodies.TimeWrite(high=False, value=0x5D0A00)),
        ("0A 175D0A", bodies.TimeWrite(high=True, value=0x175D0A)),
        ("04 0102 07", bodies.Counter(number=7, count=258)),
        ("05 000000", bodies.Health()),
        ("06 FFFE 01", bodies.Snapshot(block=1, bits=0xFFFE)),
        ("07 0000 FF", bodies.Snapshot(block=255, bits=0, at_reset=True)),
        ("09 21 19 00", bodies.Configuration(2, 1, analog_enabled=True, digital_inputs=192)),
        ("0D 000007", bodies.DigitalFault(7)),
        ("0E 0F00 83", bodies.AnalogFault(channel=3, count=3840, too_high=True)),
        ("10 0005 00", bodies.ChatterOn(5)),
        ("11 0005 FF", bodies.ChatterOff(5, picked_up=False)),
        ("12 FF 02 00", bodies.Modem(port=2, carrier=True)),
        ("87 FFFF31", bodies.Unknown(0x87, b"\xff\xff\x31")),
    ],
)
def test_each_record_type(wire, body):
    raw = bytes.fromhex(wire)
    assert bodies.decode_body(raw[0], raw[1:]) == body
    assert bodies.encode_body(body) == (raw[0], raw[1:])


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 0x13), st.binary(min_size=3, max_size=3))
def test_any_data_decodes_to_something_that_encodes_again(type_, data):
    body = bodies.decode_body(type_, data)
    assert bodies.decode_body(*bodies.encode_body(body)) == body


def test_in_a_snapshot_the_lowest_bit_is_the_first_input_and_clear_means_picked_up():
    picked_up = bodies.Snapshot(block=1, bits=0xFFFE).picked_up
    assert [channel for channel, up in picked_up.items() if up] == [17]


def test_serial_numbers_wrap():
    assert (serial_distance(0xFFFE, 1), serial_distance(1, 0xFFFE)) == (3, -3)


def test_the_specifications_worked_time():
    assert pack_time(at("2003-03-12 21:16:24"), INDIA) == 0x175D0A00 | ODD_YEAR


@pytest.mark.parametrize(
    ("stamped", "arrived"),
    [
        ("2026-12-31 23:59:59.5", "2027-01-01 00:00:01"),
        ("2027-01-01 00:00:01", "2026-12-31 23:59:58"),
        ("2028-02-29 12:00", "2028-03-01 12:00"),
        ("2028-12-31 23:59", "2029-01-02 00:00"),
        ("2026-03-04 06:00", "2027-12-20 00:00"),
    ],
)
def test_new_year_and_leap_days(stamped, arrived):
    assert unpack_time(pack_time(at(stamped), INDIA), INDIA, at(arrived)) == at(stamped)


def test_the_hour_that_summer_time_repeats_is_told_apart_by_arrival():
    london, first = ZoneInfo("Europe/London"), at("2026-10-25 00:30", ZoneInfo("UTC"))
    for time in (first, first + 3_600_000):
        assert unpack_time(pack_time(time, london), london, time + 500) == time


@settings(derandomize=True, deadline=None)
@given(st.integers(NOON, NOON + 3000 * DAY), st.integers(-20 * DAY, 600 * DAY))
def test_a_stamp_keeps_its_time_to_half_a_tick(time, delay):
    assert abs(unpack_time(pack_time(time, INDIA), INDIA, time + delay) - time) <= 8
