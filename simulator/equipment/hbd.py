"""A hot box indicator: an interface unit, two signs and their train sensors."""

from __future__ import annotations

from protocols.hbd import packets
from protocols.hbd.packets import LEFT, OFF, RIGHT, SENSORS, SOUNDER
from simulator.equipment.machine import Machine, Port

_LAMP_TEST_MS = 2000
_LINE_POLL_MS = 500
_SENSOR_FAULTS = {"sensor-broken": "B", "sensor-fallen": "D", "direction-error": "O"}


class InterfaceUnit(Machine):
    """Faults strike the left side. A train passes every `headway_s`, if that is set."""

    FAULTS = {
        "sensor-broken": "The left train sensor breaks",
        "sensor-fallen": "The left train sensor falls from the rail",
        "direction-error": "The left train sensor cannot tell the direction",
        "line-cut": "The line to the left control unit is cut",
        "sign-stuck": "The left sign ignores commands",
        "chains-dying": "Point 3 of the left sign has 4 LED chains left (seen when lit)",
        "point-dark": "Point 5 of the left sign is dark (seen when lit)",
        "overheated": "The left control unit is at 82 °C",
        "unit-silent": "The interface unit stops answering",
    }

    def __init__(self, headway_s: float | None = None) -> None:
        super().__init__()
        self.modes = {LEFT: OFF, RIGHT: OFF}
        self.sensors = {LEFT: "N", RIGHT: "N"}
        self.train = self.sounding = False
        self.commands: list[packets.Command] = []
        """Every command received, inquiries aside."""
        self._headway_s = headway_s
        self._test_ends: dict[str, tuple[int, str]] = {}

    def switchboard_port(self) -> Port:
        return _SwitchboardPort(self)

    def line_port(self, side: str) -> Port:
        return _LinePort(self, side)

    def enter(self, side: str) -> None:
        self.sensors = {LEFT: "N", RIGHT: "N", side: "+"}
        self.train = self.sounding = True

    def leave(self, side: str) -> None:
        self.sensors = {LEFT: "N", RIGHT: "N", side: "-"}
        self.train = self.sounding = False

    def advance(self, now: int) -> None:
        for side, (ends, mode) in list(self._test_ends.items()):
            if now >= ends:
                self.modes[side] = mode
                del self._test_ends[side]
        if self._headway_s:
            due = now / 1000 % self._headway_s < self._headway_s / 4
            if due and not self.train:
                self.enter(LEFT)
            elif self.train and not due:
                self.leave(RIGHT)

    def obey(self, now: int, command: packets.Command) -> None:
        self.commands.append(command)
        target, mode = command.target, command.command
        if target == SOUNDER:
            self.sounding = mode == packets.ON
        elif target in self.modes and not self._has(target, "sign-stuck", "line-cut"):
            _, before = self._test_ends.pop(target, (0, self.modes[target]))
            if mode == packets.LAMP_TEST:
                self._test_ends[target] = (now + _LAMP_TEST_MS, before)
            self.modes[target] = mode

    def report(self, target: str) -> packets.Packet:
        if target == SOUNDER:
            return packets.SounderReport(self.sounding)
        if target == SENSORS:
            left, right = self._sensor(LEFT), self._sensor(RIGHT)
            return packets.SensorReport(self.train if left in "N+-" else None, left, right)
        line = self.line_report(target)
        if line is None:
            return packets.SignReport(target, packets.NO_ANSWER, False, (0,) * packets.POINTS)
        return packets.SignReport(target, line.mode, line.failed_on, line.chains)

    def line_report(self, side: str) -> packets.LineReport | None:
        if self._has(side, "line-cut"):
            return None
        lit = self.modes[side] != OFF
        chains = [11 * lit] * packets.POINTS
        if lit and self._has(side, "chains-dying"):
            chains[2] = 4
        if self._has(side, "point-dark"):
            chains[4] = 0
        degrees = 82 if self._has(side, "overheated") else 24
        failed = lit and 0 in chains
        return packets.LineReport(
            self._sensor(side), self.modes[side], failed, False, tuple(chains), degrees
        )

    def _sensor(self, side: str) -> str:
        faults = {"line-cut": packets.NO_ANSWER} | _SENSOR_FAULTS
        struck = (letter for fault, letter in faults.items() if self._has(side, fault))
        return next(struck, self.sensors[side])

    def _has(self, side: str, *faults: str) -> bool:
        return side == LEFT and not self.faults.isdisjoint(faults)


class _SwitchboardPort(Port):
    """Answers each packet, and reports by itself when a sensor or a sign's health changes."""

    def __init__(self, unit: InterfaceUnit) -> None:
        self._unit = unit
        self._reader = packets.PacketReader()
        self._owed: list[str] = []
        self._told = self._news()

    def hear(self, now: int, data: bytes) -> None:
        for packet in self._reader.feed(data):
            if isinstance(packet, packets.SounderReport):
                packet = packets.Command(*packet.body())
            if isinstance(packet, packets.Command) and packet.target in packets.TARGETS:
                self._owed.append(packet.target)
                if packet.command in packets.MODES and "unit-silent" not in self._unit.faults:
                    self._unit.obey(now, packet)

    def speak(self, now: int) -> bytes:
        self._unit.advance(now)
        news = self._news()
        targets = self._owed + [target for target in news if news[target] != self._told[target]]
        self._owed, self._told = [], news
        if "unit-silent" in self._unit.faults:
            return b""
        return b"".join(packets.encode(self._unit.report(target)) for target in targets)

    def _news(self) -> dict[str, object]:
        failed = {side: getattr(self._unit.report(side), "failed", False) for side in (LEFT, RIGHT)}
        return {SENSORS: self._unit.report(SENSORS), **failed}


class _LinePort(Port):
    """Both ends of a two-wire line, as a listener hears them."""

    def __init__(self, unit: InterfaceUnit, side: str) -> None:
        self._unit, self._side = unit, side
        self._last = ("?", "?")
        self._due = 0

    def speak(self, now: int) -> bytes:
        if now < self._due:
            return b""
        self._due = now + _LINE_POLL_MS
        self._unit.advance(now)
        inquiry = packets.encode(packets.LineCommand(packets.INQUIRE, *self._last))
        report = self._unit.line_report(self._side)
        self._last = (report.mode, report.sensor) if report else (packets.NO_ANSWER,) * 2
        return inquiry + (packets.encode(report) if report else b"")
