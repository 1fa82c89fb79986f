import pytest

from protocols.hbd import packets
from protocols.hbd.line import LineMonitor
from protocols.hbd.packets import Command
from protocols.hbd.settings import Settings
from protocols.hbd.switchboard import Outcome, Switchboard
from simulator.equipment.hbd import InterfaceUnit
from tests.equipment.bench import Bench


class Desk(Bench):
    def __init__(self, **settings):
        super().__init__()
        self.unit = InterfaceUnit()
        self.port = self.unit.switchboard_port()
        self.board = Switchboard("H1", Settings(**settings), self.logbook)
        self.sent = b""

    def step(self):
        self.board.receive(self.now, self.port.speak(self.now))
        sent = self.board.advance(self.now)
        self.port.hear(self.now, sent)
        self.sent += sent

    def command(self, target, command):
        self.board.command(1, Command(target, command))
        return self


class Tap(Bench):
    def __init__(self):
        super().__init__()
        self.unit = InterfaceUnit()
        self.port = self.unit.line_port("L")
        self.monitor = LineMonitor("H1", Settings(role="left"), self.logbook)

    def step(self):
        self.monitor.receive(self.now, self.port.speak(self.now) if self.port else b"")
        self.monitor.advance(self.now)


def test_polling_asks_each_address_and_commands_nothing():
    desk = Desk().run(1)
    assert desk.sent == b"$04DS1F$04LS27$04RS2D$04SS2E"
    assert desk.run(20).raised() == desk.unit.commands == []
    assert desk.history("H1 LEFT SIGN") == ["off"]
    assert "H1 LEFT SIGN POINT 1 CHAINS" not in desk.values


@pytest.mark.parametrize(
    ("receipt", "sent"), [("inquiry", b"$04DS1F"), ("ack", b"\x06"), ("none", b"")]
)
def test_a_message_of_the_units_own_gets_one_receipt(receipt, sent):
    desk = Desk(poll_s=600, receipt=receipt).run(1)
    desk.sent = b""
    desk.unit.enter("L")
    assert desk.run(5).sent == sent
    assert desk.values["H1 TRAIN"] is desk.values["H1 LEFT SENSOR ENTRY"] is True
    desk.unit.leave("R")
    assert desk.run(1).remarks() == [
        "Train entry at the left sensor",
        "Train exit at the right sensor",
    ]


@pytest.mark.parametrize(
    ("target", "command", "name", "value"),
    [
        ("L", "W", "H1 LEFT SIGN", "on"),
        ("R", "M", "H1 RIGHT SIGN FLASHING", True),
        ("R", "C", "H1 RIGHT SIGN TESTING", True),
        ("S", "W", "H1 SOUNDER", True),
    ],
)
def test_commands(target, command, name, value):
    desk = Desk().run(1).command(target, command).run(1)
    assert desk.board.outcomes() == [Outcome(1)]
    assert desk.values[name] == value
    assert desk.unit.commands == [Command(target, command)]


def test_a_command_not_carried_out_is_sent_once_and_alarms_until_one_is():
    desk = Desk().run(1)
    desk.unit.inject("sign-stuck")
    desk.command("L", "W").run(6)
    assert desk.board.outcomes() == [Outcome(1, "“on” not carried out in 5 s")]
    assert desk.unit.commands == [Command("L", "W")]
    assert list(desk.run(10).standing) == [("hbd-command-failed", "H1 LEFT SIGN")]
    desk.unit.repair()
    assert desk.command("L", "W").run(1).standing == {}


FAULTS = [
    ("sensor-broken", {("hbd-sensor-broken", "H1 LEFT SENSOR")}),
    ("sensor-fallen", {("hbd-sensor-fallen", "H1 LEFT SENSOR")}),
    ("direction-error", {("hbd-direction-error", "H1 LEFT SENSOR")}),
    ("line-cut", {("hbd-communication-fault", "H1 LEFT")}),
    ("chains-dying", {("hbd-led-chains", "H1 LEFT SIGN POINT 3")}),
    (
        "point-dark",
        {("hbd-led-chains", "H1 LEFT SIGN POINT 5"), ("hbd-sign-failed", "H1 LEFT SIGN")},
    ),
]


@pytest.mark.parametrize(
    ("listener", "fault", "alarms"),
    [
        *((listener, *each) for listener in (Desk, Tap) for each in FAULTS),
        (Desk, "unit-silent", {("hbd-unit-silent", "H1")}),
        (Tap, "overheated", {("hbd-temperature", "H1 LEFT")}),
    ],
)
def test_each_fault_raises_its_alarms_until_repaired(listener, fault, alarms):
    bench = listener()
    bench.unit.modes["L"] = "W"
    bench.run(3).unit.inject(fault)
    assert bench.run(6).standing.keys() == alarms
    assert all(standing.confirmed for standing in bench.standing.values())
    bench.unit.repair()
    assert bench.run(6).standing == {}
    assert len(bench.raised()) == len(alarms)


def test_a_few_dead_chains_warn_and_switching_off_does_not_mend_them():
    desk = Desk()
    desk.board.receive(1, packets.encode(packets.SignReport("R", "W", False, (11,) * 6 + (9,))))
    desk.board.receive(2, packets.encode(packets.SignReport("R", "O", False, (0,) * 7)))
    [fault] = desk.collect().standing.values()
    assert (fault.text, fault.confirmed) == (
        "H1 RIGHT SIGN POINT 7: 9 of 11 LED chains working",
        False,
    )


def test_a_dead_line_makes_its_side_unknown():
    tap = Tap().run(2)
    assert tap.values["H1 LEFT LINE TEMPERATURE"] == 24
    tap.port = None
    assert list(tap.run(11).standing) == [("hbd-line-silent", "H1 LEFT")]
    assert set(tap.values.values()) == {None}
