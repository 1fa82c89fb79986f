import pytest

from protocols.dam.allocation import Bit
from protocols.dam.monitor import Monitor
from protocols.dam.settings import Settings
from protocols.logbook import Change
from simulator.equipment.dam import RemoteControl
from tests.equipment.bench import Bench

BITS = [
    Bit("controls", 1, 0, "101NWR"),
    Bit("indications", 0, 6, "RECEIVER OK"),
    Bit("indications", 1, 0, "1TPR"),
    Bit("indications", 1, 1, "2TPR", inverted=True),
    Bit("indications", 5, 3, "S1RECR"),
]
SYSTEM = ("dam-system-alarm", "RC")


class Tap(Bench):
    def __init__(self, bits=BITS, **settings):
        super().__init__()
        settings = Settings(controls_url="somewhere", marked=True, **settings)
        self.system = RemoteControl(bits, settings)
        self.ports = {direction: self.system.port(direction) for direction in settings.directions}
        self.monitor = Monitor("RC", self.now, settings, self.logbook)
        self.monitor.allocate(self.now, bits)

    def step(self):
        for direction, port in self.ports.items():
            self.monitor.receive(self.now, port.speak(self.now), direction)
        self.monitor.advance(self.now)


def test_bits_become_named_inputs_and_scans_are_not_stored():
    tap = Tap().run(6)
    assert tap.values["RC INDICATIONS WORD 0B"] == 0b10
    tap.entries.clear()
    assert tap.run(10).entries == []
    tap.system.set("2TPR", True)
    assert [(e.input, e.value, e.stated) for e in tap.run(1).entries] == [
        ("RC INDICATIONS WORD 0B", 0, False),
        ("2TPR", True, False),
    ]


def test_a_full_frame_whose_scan_takes_over_a_second_is_sound():
    bits = [Bit("indications", address, 0, f"R{address}") for address in range(64)]
    assert Tap(bits).run(8).raised() == []


def test_scan_fail_is_momentary_at_one_second_and_the_system_alarm_at_five():
    tap = Tap().run(6)
    tap.system.inject("card-dead")
    card = ("dam-scan-fail", "RC INDICATIONS CARD 2")
    assert tap.run(0.8).standing == {}
    assert list(tap.run(3.8).standing) == [card] and not tap.standing[card].confirmed
    assert tap.values["S1RECR"] is False
    assert tap.run(0.6).standing[card].confirmed
    assert "Field multiplexing bus: card 2" in tap.standing[SYSTEM].text
    assert (tap.values["S1RECR"], tap.values["1TPR"]) == (None, False)
    tap.system.repair()
    assert tap.run(1).standing == {}
    assert [e.stated for e in tap.entries if isinstance(e, Change) and e.input == "S1RECR"][-1]


@pytest.mark.parametrize("dual_link", [False, True])
@pytest.mark.parametrize(
    ("fault", "alarms", "suspect"),
    [
        ("field-silent", {"dam-receive-fault"}, "Field multiplexing bus: nothing is sent"),
        ("office-silent", {"dam-receive-fault", "dam-receiver-not-ok"}, "Office multiplexing bus"),
        ("receiver-failed", {"dam-receiver-not-ok"}, "Field demultiplexing bus"),
        ("crosstalk", {"dam-receive-fault"}, "the indications pair"),
    ],
)
def test_the_bus_at_fault_is_named(fault, alarms, suspect, dual_link):
    tap = Tap(dual_link=dual_link).run(6)
    tap.system.inject(fault)
    tap.run(10)
    assert {alarm for alarm, _ in tap.raised()} - {"dam-link-fault"} == alarms | {SYSTEM[0]}
    assert suspect in tap.values["RC SUSPECT"]
    tap.system.repair()
    assert tap.run(7).standing == {}


def test_neither_crosstalk_nor_noise_moves_an_input():
    for fault in ("crosstalk", "noisy-line"):
        tap = Tap().run(1)
        tap.system.set("101NWR", True)
        tap.system.inject(fault)
        assert True not in tap.run(7).history("1TPR")
        assert ("dam-receive-fault", "RC INDICATIONS") in tap.raised()


def test_one_bad_message_raises_nothing():
    tap = Tap().run(1)
    tap.monitor.receive(tap.now, b"\xff\x00\xc1\x7f" + b"\xf0\x01")
    assert tap.run(7).raised() == []
    assert tap.remarks() == ["Rejected: parity error on the indications"]


def test_cards_are_learned_when_there_is_no_sheet():
    tap = Tap()
    tap.monitor.allocate(tap.now, [])
    tap.run(2).system.inject("card-dead")
    assert list(tap.run(2).standing) == [("dam-scan-fail", "RC INDICATIONS CARD 2")]


def test_a_new_sheet_takes_effect_at_once():
    tap = Tap().run(1)
    tap.monitor.allocate(tap.now, [Bit("indications", 1, 1, "3TPR")])
    assert (tap.run(1).values["3TPR"], tap.values["2TPR"]) == (True, None)


def test_a_sound_dual_link_stores_no_test_bits_and_loses_no_change():
    tap = Tap(dual_link=True, even_only=True).run(10)
    assert tap.values["RC LINK 1 OK"] is tap.values["RC LINK 2 OK"] is True
    tap.entries.clear()
    for turn in range(20):
        tap.system.set("1TPR", turn % 2 == 0)
        tap.run(0.15)
    assert tap.run(3).history("1TPR") == [True, False] * 10
    assert len(tap.entries) == 40


def test_a_test_bit_that_stops_is_a_fault_of_that_link_alone():
    tap = Tap(dual_link=True).run(6)
    tap.system.inject("link-2-dead")
    tap.system.set("1TPR", True)
    assert tap.run(12).raised() == [("dam-link-fault", "RC LINK 2")]
    assert (tap.values["1TPR"], tap.values["RC LOCAL CONTROL"]) == (True, False)


@pytest.mark.parametrize("phase", [0, 0.2, 0.4, 0.6])
def test_local_control_is_no_fault_and_its_echo_never_reaches_the_yard(phase):
    tap = Tap(dual_link=True, even_only=True)
    tap.system.set("101NWR", True)  # echoed, this bit would pick 1TPR
    tap.run(6 + phase).system.inject("local-control")
    assert tap.run(12 + phase).values["RC LOCAL CONTROL"] is True
    tap.system.repair()
    assert tap.run(8).values["RC LOCAL CONTROL"] is False
    assert tap.raised() == []
    assert tap.history("1TPR") == [False, None, False]


def test_a_slow_start_is_no_scan_fail():
    tap = Tap([Bit("indications", address, 0, f"R{address}") for address in range(40)])
    tap.now += 700
    assert tap.run(4).raised() == []
