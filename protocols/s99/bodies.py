"""What the three data bytes of each record type mean (Annexure A4)."""

import struct
from dataclasses import dataclass
from typing import assert_never

from protocols.s99.records import DROPPED, INPUTS_PER_BLOCK, PICKED_UP, RecordType

_DATA = struct.Struct(">HB")
_INPUT_COUNTS = (512, 1024, 1536, 2048, 2560, 3072, 3584, 4096, 128, 192, 256)
_COUNTERS = {
    0x01: "transmitted A",
    0x02: "receive failures A",
    0x03: "pending A",
    0x04: "received A",
    0x05: "transmitted B",
    0x06: "receive failures B",
    0x07: "pending B",
    0x08: "received B",
    0x0D: "duplicates A",
    0x0E: "duplicates B",
}


@dataclass(frozen=True, slots=True)
class Digital:
    channel: int
    picked_up: bool


@dataclass(frozen=True, slots=True)
class Analog:
    channel: int
    count: int


@dataclass(frozen=True, slots=True)
class Temperature:
    """An analog record on channel 0."""

    degrees: int


@dataclass(frozen=True, slots=True)
class TimeDifference:
    """How far the logger's clock chip is from the time it stamps records with."""

    chip_ahead: bool
    ticks: int


@dataclass(frozen=True, slots=True)
class TimeWrite:
    """The upper or lower three bytes of the packed time that a CMU has just set."""

    high: bool
    value: int


@dataclass(frozen=True, slots=True)
class Counter:
    number: int
    count: int

    @property
    def name(self) -> str:
        return _COUNTERS.get(self.number, f"counter {self.number}")


@dataclass(frozen=True, slots=True)
class Health:
    """Sent after a minute in which there was nothing else to say."""


@dataclass(frozen=True, slots=True)
class Snapshot:
    """Sixteen inputs: the lowest bit is the block's first, and a set bit means dropped."""

    block: int
    bits: int
    at_reset: bool = False

    @property
    def picked_up(self) -> dict[int, bool]:
        first = self.block * INPUTS_PER_BLOCK + 1
        return {first + bit: not self.bits >> bit & 1 for bit in range(INPUTS_PER_BLOCK)}


@dataclass(frozen=True, slots=True)
class Configuration:
    version: int
    revision: int
    analog_enabled: bool
    digital_inputs: int | None
    """None for a code that the specification does not list."""


@dataclass(frozen=True, slots=True)
class DigitalFault:
    """A fault sequence that the logger was set to watch for. Its data is the vendor's own."""

    code: int


@dataclass(frozen=True, slots=True)
class AnalogFault:
    channel: int
    count: int
    too_high: bool


@dataclass(frozen=True, slots=True)
class ChatterOn:
    channel: int


@dataclass(frozen=True, slots=True)
class ChatterOff:
    channel: int
    picked_up: bool


@dataclass(frozen=True, slots=True)
class Modem:
    port: int
    """1 for direction A, 2 for direction B."""
    carrier: bool


@dataclass(frozen=True, slots=True)
class Unknown:
    type: int
    data: bytes


Body = (
    Digital
    | Analog
    | Temperature
    | TimeDifference
    | TimeWrite
    | Counter
    | Health
    | Snapshot
    | Configuration
    | DigitalFault
    | AnalogFault
    | ChatterOn
    | ChatterOff
    | Modem
    | Unknown
)


def decode_body(type_: int, data: bytes) -> Body:
    """Never fails: a type or a status that the specification does not define is `Unknown`."""
    word, byte = _DATA.unpack(data)
    match type_:
        case RecordType.DIGITAL if byte in (PICKED_UP, DROPPED):
            return Digital(word, byte == PICKED_UP)
        case RecordType.ANALOG:
            return Analog(byte, word) if byte else Temperature(word & 0xFF)
        case RecordType.TIME_DIFFERENCE:
            return TimeDifference(data[0] == 0, int.from_bytes(data[1:]))
        case RecordType.TIME_WRITE_LOW | RecordType.TIME_WRITE_HIGH:
            return TimeWrite(type_ == RecordType.TIME_WRITE_HIGH, int.from_bytes(data))
        case RecordType.COUNTER:
            return Counter(byte, word)
        case RecordType.HEALTH:
            return Health()
        case RecordType.SNAPSHOT | RecordType.SNAPSHOT_AT_RESET:
            return Snapshot(byte, word, type_ == RecordType.SNAPSHOT_AT_RESET)
        case RecordType.CONFIGURATION:
            code = data[1] & 0x0F
            inputs = _INPUT_COUNTS[code] if code < len(_INPUT_COUNTS) else None
            return Configuration(data[0] >> 4, data[0] & 0x0F, bool(data[1] & 0x10), inputs)
        case RecordType.DIGITAL_FAULT:
            return DigitalFault(int.from_bytes(data))
        case RecordType.ANALOG_FAULT:
            return AnalogFault(byte & 0x7F, word, bool(byte & 0x80))
        case RecordType.CHATTER_ON:
            return ChatterOn(word)
        case RecordType.CHATTER_OFF if byte in (PICKED_UP, DROPPED):
            return ChatterOff(word, byte == PICKED_UP)
        case RecordType.MODEM:
            return Modem(data[1], data[0] != 0)
    return Unknown(type_, bytes(data))


def encode_body(body: Body) -> tuple[int, bytes]:
    """Return the record's type and its three data bytes."""
    match body:
        case Digital(channel, picked_up):
            return RecordType.DIGITAL, _DATA.pack(channel, PICKED_UP if picked_up else DROPPED)
        case Analog(channel, count):
            return RecordType.ANALOG, _DATA.pack(count, channel)
        case Temperature(degrees):
            return RecordType.ANALOG, _DATA.pack(degrees, 0)
        case TimeDifference(chip_ahead, ticks):
            return RecordType.TIME_DIFFERENCE, struct.pack(">BH", 0 if chip_ahead else 0xFF, ticks)
        case TimeWrite(high, value):
            half = RecordType.TIME_WRITE_HIGH if high else RecordType.TIME_WRITE_LOW
            return half, value.to_bytes(3)
        case Counter(number, count):
            return RecordType.COUNTER, _DATA.pack(count, number)
        case Health():
            return RecordType.HEALTH, bytes(3)
        case Snapshot(block, bits, at_reset):
            type_ = RecordType.SNAPSHOT_AT_RESET if at_reset else RecordType.SNAPSHOT
            return type_, _DATA.pack(bits, block)
        case Configuration(version, revision, analog_enabled, inputs):
            code = 0x0F if inputs is None else _INPUT_COUNTS.index(inputs)
            data = bytes([version << 4 | revision, analog_enabled << 4 | code, 0])
            return RecordType.CONFIGURATION, data
        case DigitalFault(code):
            return RecordType.DIGITAL_FAULT, code.to_bytes(3)
        case AnalogFault(channel, count, too_high):
            return RecordType.ANALOG_FAULT, _DATA.pack(count, too_high << 7 | channel)
        case ChatterOn(channel):
            return RecordType.CHATTER_ON, _DATA.pack(channel, 0)
        case ChatterOff(channel, picked_up):
            return RecordType.CHATTER_OFF, _DATA.pack(channel, PICKED_UP if picked_up else DROPPED)
        case Modem(port, carrier):
            return RecordType.MODEM, bytes([0xFF if carrier else 0, port, 0])
        case Unknown(number, data):
            return number, data
        case _:
            assert_never(body)
