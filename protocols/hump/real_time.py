"""The real-time stream: a full state, then changes in the same form (tables 21 to 26).

Times are the hump's, in seconds since 1970. A time of 0 means that of the message or, for an
end, that it is not known yet.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from protocols.hump.fields import ByPlace, FieldReader, FieldWriter
from protocols.hump.settings import Settings


@dataclass(frozen=True, slots=True)
class State:
    object: int
    state: int

    @classmethod
    def read(cls, fields: FieldReader) -> State:
        return cls(fields.number(), fields.number(1))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.object)
        fields.number(self.state, size=1)


@dataclass(frozen=True, slots=True)
class Situation:
    object: int
    situation: int
    detected: int = 0
    ended: int = 0

    @classmethod
    def read(cls, fields: FieldReader) -> Situation:
        return cls(fields.number(), fields.number(2), fields.number(), fields.number())

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.object)
        fields.number(self.situation, size=2)
        fields.number(self.detected, self.ended)


@dataclass(frozen=True, slots=True)
class Measurement:
    parameter: int
    measured: int
    value: float | None

    @classmethod
    def read(cls, fields: FieldReader) -> Measurement:
        return cls(fields.number(), fields.number(), fields.real())

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.parameter, self.measured)
        fields.real(self.value)


@dataclass(frozen=True, slots=True)
class OtherValue:
    parameter: int
    value: bytes

    @classmethod
    def read(cls, fields: FieldReader) -> OtherValue:
        return cls(fields.number(), fields.take(fields.number(2)))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.parameter)
        fields.counted(self.value, 2)


class WorkFlag(IntEnum):
    PLANNED = 0
    REMOVED = 1
    DONE = 2


@dataclass(frozen=True, slots=True)
class Work:
    flag: int
    object: int
    id: int
    item: int
    begins: int
    ends: int
    evidence: tuple[tuple[int, int], ...] = ()
    """The situations from which the hump inferred the work, each with its time."""

    @classmethod
    def read(cls, fields: FieldReader) -> Work:
        flag = fields.number(1)
        object_, id_, item, begins, ends = (fields.number() for _ in range(5))
        evidence = fields.each(lambda _: (fields.number(2), fields.number()), count_size=1)
        return cls(flag, object_, id_, item, begins, ends, tuple(evidence))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.flag, size=1)
        fields.number(self.object, self.id, self.item, self.begins, self.ends)
        fields.number(len(self.evidence), size=1)
        for situation, detected in self.evidence:
            fields.number(situation, size=2)
            fields.number(detected)


@dataclass(frozen=True)
class Report:
    version: int
    time: int
    states: ByPlace[State] = field(default_factory=dict)
    situations: ByPlace[Situation] = field(default_factory=dict)
    numeric: ByPlace[Measurement] = field(default_factory=dict)
    other: ByPlace[OtherValue] = field(default_factory=dict)
    works: ByPlace[Work] = field(default_factory=dict)

    @classmethod
    def decode(cls, data: bytes, settings: Settings) -> Report:
        fields = FieldReader(data, settings)
        return cls(
            fields.number(),
            fields.number(),
            fields.block(State.read),
            fields.block(Situation.read),
            fields.block(Measurement.read),
            fields.block(OtherValue.read),
            fields.block(Work.read),
        )

    def encode(self, settings: Settings) -> bytes:
        fields = FieldWriter(settings)
        fields.number(self.version, self.time)
        fields.block(self.states, State.write)
        fields.block(self.situations, Situation.write)
        fields.block(self.numeric, Measurement.write)
        fields.block(self.other, OtherValue.write)
        fields.block(self.works, Work.write)
        return bytes(fields.data)
