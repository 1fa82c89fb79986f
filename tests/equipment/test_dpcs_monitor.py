import random

import pytest

from protocols.dpcs import tables
from protocols.dpcs.frames import Frame, Handshake, MessageType, encode_frame
from protocols.dpcs.monitor import MOST_PAIRINGS, Monitor
from protocols.dpcs.settings import Settings
from simulator.equipment.dpcs import Consist
from tests.equipment.bench import Bench


class Radio(Bench):
    def __init__(self, **settings):
        super().__init__()
        self.train = Consist(gap_ms=250)
        self.monitor = Monitor(Settings(**settings), self.logbook)
        self.in_range = True

    def run(self, seconds):
        return super().run(seconds, 250)

    def step(self):
        if self.in_range:
            self.monitor.receive(self.now, self.train.speak(self.now))
        self.monitor.advance(self.now)


def test_a_sound_journey_raises_nothing_and_stores_only_changes():
    radio = Radio().run(250)
    assert radio.raised() == []
    assert radio.history("12857 PHASE") == ["configuring", "checking version", "running"]
    assert radio.history("40123 NOTCH")[:8] == [1, 2, 3, 4, 5, 6, 7, 8]
    assert radio.history("12857 FIRE") == [False]
    assert (radio.values["12857 LEAD"], radio.values["12857 POSITION"]) == (40123, 2)
    assert len(radio.entries) < radio.logbook.tally["good"]


@pytest.mark.parametrize(
    ("fault", "alarm", "quiet_for"),
    [
        ("emergency-brake", "dpcs-emergency-brake", 0),
        ("penalty-brake", "dpcs-penalty-brake", 0),
        ("fire", "dpcs-fire", 0),
        ("locked-wheel", "dpcs-locked-wheel", 0),
        ("pcs-dropped", "dpcs-pcs-dropped", 0),
        ("air-flow-sensor", "dpcs-air-flow-sensor", 0),
        ("versions-differ", "dpcs-versions-differ", 0),
        ("remote-silent", "dpcs-remote-silent", 9),
        ("not-following", "dpcs-not-following", 9),
        ("no-cfg-ack", "dpcs-no-cfg-ack", 59),
    ],
)
def test_each_fault_raises_its_alarm_alone_until_repaired(fault, alarm, quiet_for):
    radio = Radio().run(8)
    radio.train.inject(fault)
    assert radio.run(quiet_for).raised() == []
    assert list(radio.run(6).standing) == [(alarm, "12857")]
    radio.train.repair()
    assert radio.run(10).standing == {}
    assert radio.raised() == [(alarm, "12857")]


def test_a_silent_remote_is_unknown():
    radio = Radio().run(8)
    radio.train.inject("remote-silent")
    radio.run(15)
    assert radio.values["12857 BP_PRESSURE"] is None
    assert radio.values["40124 BP_PRESSURE"] == pytest.approx(4.85, abs=0.01)


def test_leaving_range_is_no_fault_and_no_repair():
    radio = Radio(forget_s=100).run(8)
    radio.train.inject("fire")
    radio.run(2).in_range = False
    radio.run(40)
    assert radio.values["12857 PHASE"] == "out of range"
    assert radio.values["12857 FIRE"] is radio.values["40123 NOTCH"] is None
    assert list(radio.standing) == radio.raised() == [("dpcs-fire", "12857")]
    assert radio.run(70).standing == {}


def test_disabling():
    radio = Radio().run(8)
    radio.train.inject("disabled")
    radio.run(90)
    assert radio.history("40124 PHASE")[-2:] == ["disabling", "disabled"]
    assert radio.raised() == []


def test_an_enciphered_train_is_followed_without_reading_its_data():
    radio = Radio(enciphered=True)
    radio.train.inject("fire")
    radio.run(8)
    assert radio.values["12857 PHASE"] == "running" and radio.raised() == []
    assert "Enciphered data, 40123 with 12857" in radio.remarks()


def test_the_number_of_pairings_is_capped():
    radio = Radio()
    for remote in range(1, MOST_PAIRINGS + 11):
        radio.monitor.receive(
            remote, encode_frame(Frame(0x0B, 999, remote, b"\x35\x01"), Settings())
        )
    assert list(radio.collect().values.values()).count("configuring") == MOST_PAIRINGS


def test_a_frame_behind_one_that_faded_is_heard_once_the_radio_is_quiet():
    radio = Radio()
    radio.in_range = False
    configure = encode_frame(Frame(0x0B, 1, 2, b"\x35\x01"), Settings())
    radio.monitor.receive(radio.now, b"\xaa\xaa\x47\x2b" + configure)
    assert radio.run(1).values == {}
    assert radio.run(1).values["2 PHASE"] == "configuring"


ODD_CODE = Settings(polynomial=0x5935, initial=0x1D0F)


class Receiver(Bench):
    """A radio that hears only the frames that a test gives it, one a second."""

    def __init__(self, sender=Settings(), **settings):  # noqa: B008
        super().__init__()
        self.sender, self.monitor = sender, Monitor(Settings(**settings), self.logbook)

    def step(self):
        self.monitor.advance(self.now)

    def hear(self, type_, data, lead=1):
        self.monitor.receive(self.now, encode_frame(Frame(type_, lead, 2, data), self.sender))
        return self.run(1, 1000)

    def handshake(self, command):
        return self.hear(MessageType.HANDSHAKE, bytes([command, 0]))

    def status(self, seconds=1, lead=1, **flags):
        data = tables.write_values(tables.STATUS, {"air_flow_sensor_ok": True} | flags, "big")
        for _ in range(seconds):
            self.hear(MessageType.STATUS, data, lead)
        return self


@pytest.mark.parametrize("flag", ["alarm", "auto_flasher", "engine_shut_down", "brake_warning"])
def test_the_other_warnings_of_table_4(flag):
    radio = Receiver().status().status(**{flag: True})
    assert list(radio.standing) == [(f"dpcs-{flag.replace('_', '-')}", "2")]
    assert radio.status().standing == {}


@pytest.mark.parametrize("calls", [1, 20])
def test_a_lead_that_leaves_while_configuring_raises_nothing(calls):
    radio = Receiver()
    for _ in range(calls):
        radio.handshake(Handshake.CFG_CMD)
    assert radio.run(120, 1000).handshake(Handshake.CFG_CMD).raised() == []


def test_a_lead_that_gives_up_just_inside_the_minute_is_still_alarmed():
    radio = Receiver()
    for _ in range(58):
        radio.handshake(Handshake.CFG_CMD)
    assert radio.run(5, 1000).raised() == [("dpcs-no-cfg-ack", "2")]


def test_a_standby_radio_that_does_not_answer():
    radio, fault = Receiver(), ("dpcs-standby-radio", "2")
    assert not radio.handshake(Handshake.HOW_DO_U_DO).status(12).standing[fault].confirmed
    assert radio.handshake(Handshake.HOW_DO_U_DO).status().standing[fault].confirmed
    assert radio.handshake(Handshake.FINE).standing == {}


def test_a_standby_radio_that_answers_or_leaves_range_raises_nothing():
    radio = Receiver().handshake(Handshake.HOW_DO_U_DO).handshake(Handshake.FINE).status(20)
    assert radio.handshake(Handshake.HOW_DO_U_DO).run(60, 1000).status(20).raised() == []


def test_a_make_with_another_usual_check_is_believed_at_once():
    modbus = Settings(polynomial=0x8005, reflected=True, byte_order="little")
    assert Receiver(modbus).status(fire=True).raised() == [("dpcs-fire", "2")]


def test_with_an_unknown_check_a_fault_must_be_heard_twice():
    radio = Receiver(ODD_CODE).status(2)
    assert radio.values["2 PHASE"] == "running"
    assert radio.status(fire=True).status().raised() == []
    assert radio.status(2, fire=True).raised() == [("dpcs-fire", "2")]
    assert radio.status(lead=9).values["2 LEAD"] == 1 and radio.standing


def test_a_site_that_names_its_check_has_it_enforced():
    assert Receiver(ODD_CODE, check="crc").status(5).values == {}


def test_a_damaged_frame_is_rejected_from_a_sender_whose_check_fits():
    radio = Receiver().status()
    radio.sender = ODD_CODE
    assert radio.status(3, fire=True).raised() == []
    assert radio.remarks() == ["Rejected: wrong check"]


def test_enciphered_data_is_not_taken_for_faults():
    radio, cipher = Receiver(), random.Random(1)
    for _ in range(500):
        radio.hear(MessageType.DRIVE, cipher.randbytes(20))
        radio.hear(MessageType.STATUS, cipher.randbytes(38))
    assert radio.raised() == [] and "Data that fits no table, 1 with 2" in radio.remarks()
