"""What stored events mean under one version of a station.

| Type                    | `channel`        | `value`                                  |
|-------------------------|------------------|------------------------------------------|
| digital, chatter on/off | the input        | 0 picked up, 255 dropped                 |
| snapshot                | block of sixteen | a bit for each input, 0 picked up        |
| any other of S 99       | last data byte   | first two data bytes (analog: the count) |

A source that names its own inputs uses digital, snapshot (of one input, as digital), analog (in
real units) and `VALUE_UNKNOWN`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from protocols.s99.records import DROPPED, FULL_SCALE_COUNT, INPUTS_PER_BLOCK, PICKED_UP, RecordType
from stations.plan import Logger, Plan
from stations.readings import Reading, Value
from stations.rows import Row

VALUE_UNKNOWN = 0x100
"""A type beyond S 99's: the source no longer knows the input's value."""

_DIGITAL, _ANALOG = int(RecordType.DIGITAL), int(RecordType.ANALOG)
_CHATTER_ON, _CHATTER_OFF = int(RecordType.CHATTER_ON), int(RecordType.CHATTER_OFF)
_ANALOG_FAULT = int(RecordType.ANALOG_FAULT)
_SNAPSHOTS = (int(RecordType.SNAPSHOT), int(RecordType.SNAPSHOT_AT_RESET))
CHANNEL_FIRST = frozenset((_DIGITAL, _CHATTER_ON, _CHATTER_OFF))
"""The types whose first two data bytes are the channel."""

_POSITION: dict[float, bool] = {PICKED_UP: True, DROPPED: False}
_TYPE_NAMES = {int(type_): type_.name.lower() for type_ in RecordType} | {VALUE_UNKNOWN: "no_value"}


def data_bytes(row: Row) -> bytes:
    """The three data bytes of a logger's record, as they were sent."""
    value = int(row.value)
    word, byte = (row.channel, value) if row.type in CHANNEL_FIRST else (value, row.channel)
    return word.to_bytes(2) + byte.to_bytes()


@dataclass(frozen=True)
class Channels:
    """What each channel of one source is wired to."""

    digital: Mapping[int, str] = field(default_factory=dict)
    analog: Mapping[int, tuple[str, float]] = field(default_factory=dict)
    """The input, and its volts for one count."""
    named: bool = False

    @classmethod
    def of_logger(cls, logger: Logger, plan: Plan) -> "Channels":
        analog = {
            channel: (name, plan.supplies[name].full_scale / FULL_SCALE_COUNT)
            for channel, name in logger.analog.items()
        }
        return cls(logger.digital, analog)

    @property
    def inputs(self) -> list[str]:
        return [*self.digital.values(), *(name for name, _ in self.analog.values())]


_UNCONFIGURED = Channels()


class Meaning(NamedTuple):
    """One event as people see it."""

    record: str
    """The type's name; `unknown` for one that S 99 does not define."""
    input: str | None
    value: Value
    """The input's new value; for a record that is not about one input, its data as a number."""
    unconfigured: bool
    """Its logger, channel or type is one that the station file does not know."""


class Wiring:
    def __init__(self, sources: Mapping[int, Channels]) -> None:
        self.sources = sources

    def readings(self, rows: Iterable[Row]) -> list[Reading]:
        found: list[Reading] = []
        source, channels, new = None, _UNCONFIGURED, tuple.__new__
        for time, row_source, _, type_, channel, value, _, _ in rows:
            if row_source != source:
                source, channels = row_source, self.sources.get(row_source, _UNCONFIGURED)
            if type_ == _DIGITAL:  # nearly all of them
                if name := channels.digital.get(channel):
                    found.append(new(Reading, (time, name, _POSITION.get(value), False)))
            elif channels.named:
                found += _named(time, channels.digital.get(channel), type_, value)
            else:
                found += _logged(time, channels, type_, channel, value)
        return found

    def meaning(self, row: Row) -> Meaning:
        record = _TYPE_NAMES.get(row.type, "unknown")
        channels = self.sources.get(row.source, _UNCONFIGURED)
        stranger = channels is _UNCONFIGURED or record == "unknown"
        if row.type == _ANALOG and row.channel == 0 and not channels.named:
            return Meaning("temperature", None, int(row.value) & 0xFF, stranger)
        if not channels.named and row.type not in (*CHANNEL_FIRST, _ANALOG, _ANALOG_FAULT):
            return Meaning(record, None, int.from_bytes(data_bytes(row)), stranger)
        if readings := self.readings([row]):
            return Meaning(record, readings[0].input, readings[0].value, False)
        value = _POSITION.get(row.value) if row.type in CHANNEL_FIRST else row.value
        return Meaning(record, None, value, True)


def _named(time: int, name: str | None, type_: int, value: float) -> list[Reading]:
    if name is None:
        return []
    if type_ in _SNAPSHOTS:
        return [Reading(time, name, _POSITION.get(value), True)]
    return [Reading(time, name, value if type_ == _ANALOG else None)]


def _logged(time: int, channels: Channels, type_: int, channel: int, value: float) -> list[Reading]:
    if type_ in (_ANALOG, _ANALOG_FAULT):
        wired = channels.analog.get(channel & 0x7F if type_ == _ANALOG_FAULT else channel)
        return [Reading(time, wired[0], round(value * wired[1], 2))] if wired else []
    if type_ in _SNAPSHOTS:
        first, bits = channel * INPUTS_PER_BLOCK + 1, int(value)
        return [
            Reading(time, name, not bits >> bit & 1, True)
            for bit in range(INPUTS_PER_BLOCK)
            if (name := channels.digital.get(first + bit))
        ]
    if type_ in (_CHATTER_ON, _CHATTER_OFF) and (name := channels.digital.get(channel)):
        return [Reading(time, name, _POSITION.get(value) if type_ == _CHATTER_OFF else None, True)]
    return []
