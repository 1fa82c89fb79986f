"""Frames written out from tables 1 to 4 and §3."""

import binascii

import pytest

from protocols.dpcs import tables
from protocols.dpcs.capture import describe_capture
from protocols.dpcs.frames import Frame, FrameReader, crc16, encode_frame
from protocols.dpcs.settings import Settings
from protocols.framing import Rejected
from tests.equipment.bench import read_every_way

# Type, then lead 40123 = 0 1001 1100 1011 1011 and remote 12857 = 0 0011 0010 0011 1001.
H, D, S = "2D 39 76 32 39", "31 39 76 32 39", "35 39 76 32 39"
DRIVE = "05 0A 0C80 E0 C8 40 00 2648 2584 07A9 0000 0000 0007"
STATUS = (
    "02 28 0000 20 81 11 00 2648 2584 0000 0000 0000"
    " 0912 0F00 06 00 0FA0 080A 0104 0B00 0078 0B40 079B"
)


def frame(address, data):
    body = bytes.fromhex(address + data)
    body = bytes([len(body)]) + body
    return b"\xaa" * 9 + b"\x47" + body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2) + b"\x7e"


def decode(data, **settings):
    return list(describe_capture([data], Settings(**settings)))


def true_flags(values):
    return {name for name, value in values.items() if value is True}


def test_handshake():
    [record] = decode(frame(H, "35 02"))
    assert record == {
        "valid": True, "message": "H", "type": 0x0B, "lead": 40123, "remote": 12857,
        "data": "3502", "command": "CFG_CMD", "argument": 2,
    }  # fmt: skip
    assert encode_frame(Frame(0x0B, 40123, 12857, b"\x35\x02"), Settings()) == frame(H, "35 02")


def test_drive_command():
    values = decode(frame(D, DRIVE))[0]["values"]
    assert true_flags(values) == {
        "emergency_brake", "bail_off", "crew_active", "fire", "generator_field", "c_valve",
        "forward", "b_valve", "a_valve", "engine_run", "manual_sand",
    }  # fmt: skip
    assert {name: value for name, value in values.items() if type(value) is float} == {
        "db_percent": 50, "er_pressure": 4.997, "bp_pressure": 4.897, "bc_pressure": 1.0,
        "crew_message": 7,
    }  # fmt: skip
    assert tables.throttle_notch(values) == 8


def test_status():
    values = decode(frame(S, STATUS))[0]["values"]
    assert true_flags(values) == {
        "penalty_brake", "fire", "air_flow_sensor_ok", "generator_field", "reverse", "engine_run",
        "db_setup", "db_excitation", "engine_running", "motoring", "propulsion", "fuel_pump_on",
        "memory_freeze",
    }  # fmt: skip
    assert {name: value for name, value in values.items() if type(value) is float} == {
        "db_percent": 0, "er_pressure": 4.997, "bp_pressure": 4.897, "bc_pressure": 0,
        "mr_pressure": 9, "speed": 60, "notch": 6, "grid_power": 1000, "tractive_effort": 240,
        "air_flow": 120, "train_line_13": 72, "battery_current": -20,
    }  # fmt: skip


def test_the_shorter_sizes_of_section_3_give_the_fields_present():
    drive = decode(frame(D, bytes.fromhex(DRIVE)[:15].hex()))[0]["values"]
    status = decode(frame(S, bytes.fromhex(STATUS)[:35].hex()))[0]["values"]
    assert "bc_pressure" in drive and "crew_message" not in drive
    assert "air_flow" in status and "train_line_13" not in status


@pytest.mark.parametrize(
    ("settings", "check"),
    [
        ({}, 0x29B1),
        ({"initial": 0}, 0x31C3),
        ({"reflected": True, "final_xor": 0xFFFF}, 0x906E),
        ({"polynomial": 0x8005, "reflected": True}, 0x4B37),
    ],
)
def test_published_check_values(settings, check):
    assert crc16(b"123456789", Settings(**settings)) == check


def test_a_site_can_set_what_the_document_leaves_open():
    sent = bytes.fromhex("AAAA47 16" + D + "00 00 800C 00 00 00 00 4826 8425 A907" + "1234 03")
    assert not decode(sent)[0]["valid"]
    [record] = decode(sent, check="none", length_extra=3, byte_order="little", end_byte=3)
    assert record["values"]["bp_pressure"] == 4.897
    assert (
        decode(sent, check="none", length_extra=3, end_byte=4)[0]["error"] == "wrong end of frame"
    )


def test_enciphered_and_unknown_messages_are_kept_raw():
    [enciphered] = decode(frame(D, DRIVE), enciphered=True)
    assert "values" not in enciphered and enciphered["data"] == bytes.fromhex(DRIVE).hex()
    [unknown] = decode(frame("FD 39 76 32 39", "01"))
    assert (unknown["valid"], unknown["message"], unknown["type"]) == (True, "unknown", 0x3F)


def test_a_frame_cut_short_does_not_take_the_next_with_it():
    stream = b"\x01\x02" + frame(S, STATUS)[:20] + frame(H, "36 01") + frame(D, DRIVE)
    found = read_every_way(lambda: FrameReader(Settings()), stream)
    assert [f.reason if isinstance(f, Rejected) else f.type for f in found] == [
        "noise", "wrong check", 0x0B, 0x0C,
    ]  # fmt: skip
