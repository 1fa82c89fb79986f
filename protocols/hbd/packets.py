"""The packets of tables 1 to 6. All are ASCII:

    $ | size, two decimal digits | body | checksum, two hex digits

The size counts body and checksum; the checksum is the sum of all bytes before it. A packet's
kind follows from its size. Letters are kept as sent, so an unknown one is not lost.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from protocols.framing import BadFrame, Framer

LEFT, RIGHT, SENSORS, SOUNDER = "L", "R", "D", "S"
INQUIRE, ON, FLASH, OFF, LAMP_TEST = "S", "W", "M", "O", "C"
NO_ANSWER = "A"

TARGETS = {LEFT: "left", RIGHT: "right", SENSORS: "sensors", SOUNDER: "sounder"}
MODES = {ON: "on", FLASH: "flashing", OFF: "off", LAMP_TEST: "lamp test"}
SENSOR_STATES = {
    "N": "normal",
    "B": "broken",
    "D": "fallen",
    "+": "entry",
    "-": "exit",
    "O": "direction error",
}
POINTS = 7

Chains = tuple[int, ...]
"""Working LED chains at each of a sign's seven points, 0 to 11."""


@dataclass(frozen=True, slots=True)
class LineCommand:
    """Table 1: interface unit to control unit, repeating what it last heard from it."""

    command: str
    last_mode: str
    last_sensor: str

    def body(self) -> str:
        return self.command + self.last_mode + self.last_sensor


@dataclass(frozen=True, slots=True)
class LineReport:
    """Table 2: control unit to interface unit."""

    sensor: str
    mode: str
    failed_on: bool
    failed_off: bool
    chains: Chains
    temperature: int

    def body(self) -> str:
        results = _result(self.failed_on) + _result(self.failed_off)
        return f"{self.sensor}{self.mode}{results}{_digits(self.chains)}{self.temperature:+03d}"


@dataclass(frozen=True, slots=True)
class Command:
    """Table 3: switchboard to interface unit."""

    target: str
    command: str

    def body(self) -> str:
        return self.target + self.command


@dataclass(frozen=True, slots=True)
class SounderReport:
    """Table 4. On the wire it is the same as the command that switches the sounder."""

    sounding: bool

    def body(self) -> str:
        return SOUNDER + (ON if self.sounding else OFF)


@dataclass(frozen=True, slots=True)
class SensorReport:
    """Table 5. `train` is None when a sensor cannot tell."""

    train: bool | None
    left: str
    right: str

    def body(self) -> str:
        return SENSORS + {True: "T", False: "F", None: "?"}[self.train] + self.left + self.right


@dataclass(frozen=True, slots=True)
class SignReport:
    """Table 6."""

    target: str
    mode: str
    failed: bool
    chains: Chains

    def body(self) -> str:
        return self.target + self.mode + _result(self.failed) + _digits(self.chains)


@dataclass(frozen=True, slots=True)
class Unknown:
    """A sound frame that fits no table."""

    text: str

    def body(self) -> str:
        return self.text


Packet = LineCommand | LineReport | Command | SounderReport | SensorReport | SignReport | Unknown


def encode(packet: Packet) -> bytes:
    body = packet.body()
    summed = f"${len(body) + 2:02d}{body}".encode("ascii")
    return summed + b"%02X" % (sum(summed) & 0xFF)


class PacketReader(Framer[Packet]):
    marker = b"$"
    filler = b"\r\n\x06"

    def _cut(self, buffer: bytearray) -> tuple[Packet, int] | None:
        if len(buffer) < 3:
            return None
        if not buffer[1:3].isdigit() or int(buffer[1:3]) < 2:
            raise BadFrame("impossible size", 3)
        size = 3 + int(buffer[1:3])
        # No table has `$` in a body: meeting one spares waiting out a corrupt size.
        if stray := _STRAY.search(buffer, 3, size):
            raise BadFrame("cut short", stray.start())
        if len(buffer) < size:
            return None
        if buffer[size - 2 : size].upper() != b"%02X" % (sum(buffer[: size - 2]) & 0xFF):
            raise BadFrame("wrong checksum", size)
        return _read_body(buffer[3 : size - 2].decode("ascii")), size


_STRAY = re.compile(rb"[^ -#%-~]")
_LINE_REPORT = re.compile(r"(.)(.)([NA])([NA])([0-9AB]{7})([+-]\d\d)")
_SIGN_REPORT = re.compile(r"([LR])(.)([NA])([0-9AB]{7})")


def _read_body(body: str) -> Packet:
    if body in (SOUNDER + ON, SOUNDER + OFF):
        return SounderReport(body[1] == ON)
    if len(body) == 2:
        return Command(*body)
    if len(body) == 3:
        return LineCommand(*body)
    if len(body) == 4 and body[0] == SENSORS:
        return SensorReport({"T": True, "F": False}.get(body[1]), body[2], body[3])
    if sign := _SIGN_REPORT.fullmatch(body):
        return SignReport(sign[1], sign[2], sign[3] == "A", _chains(sign[4]))
    if len(body) == 10 and body[:2] in (LEFT + NO_ANSWER, RIGHT + NO_ANSWER):
        # With no answer from the sign, the rest of the packet can hold anything.
        return SignReport(body[0], NO_ANSWER, False, (0,) * POINTS)
    if line := _LINE_REPORT.fullmatch(body):
        failed_on, failed_off = line[3] == "A", line[4] == "A"
        return LineReport(line[1], line[2], failed_on, failed_off, _chains(line[5]), int(line[6]))
    return Unknown(body)


def _chains(digits: str) -> Chains:
    return tuple(int(digit, 16) for digit in digits)


def _digits(chains: Chains) -> str:
    return "".join(f"{count:X}" for count in chains)


def _result(failed: bool) -> str:
    return "A" if failed else "N"
