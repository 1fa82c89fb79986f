"""What a client sends: its identity (table 11) and what it wants (tables 12, 20, 27 and 30)."""

from __future__ import annotations

from dataclasses import dataclass, field

from protocols.hump.fields import FieldReader, FieldWriter
from protocols.hump.settings import Settings

ALL_REFERENCE_DATA = 0b1111
ALL_REAL_TIME_DATA = 0b111111


@dataclass(frozen=True, slots=True)
class Identity:
    name: str
    password: str = field(repr=False)

    @classmethod
    def read(cls, fields: FieldReader) -> Identity:
        return cls(fields.text(), fields.text())

    def write(self, fields: FieldWriter) -> None:
        fields.text(self.name + "\0")
        fields.text(self.password)


@dataclass(frozen=True, slots=True)
class PlaceFilter:
    """Table 28. An `asset` or a `gang` of 0 means all."""

    place: int
    asset: int = 0
    gang: int = 0

    @classmethod
    def read(cls, fields: FieldReader) -> PlaceFilter:
        return cls(fields.number(), fields.number(), fields.number())

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.place, self.asset, self.gang)


@dataclass(frozen=True, slots=True)
class PlanRequest:
    """Table 27. Times are in seconds; no filters means every place."""

    begins: int
    ends: int
    filters: tuple[PlaceFilter, ...] = ()

    @classmethod
    def read(cls, fields: FieldReader) -> PlanRequest:
        return cls(fields.number(), fields.number(), tuple(fields.each(PlaceFilter.read)))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.begins, self.ends)
        fields.each(self.filters, PlaceFilter.write)


@dataclass(frozen=True, slots=True)
class InstructionRequest:
    """Table 30."""

    document: int
    enterprise: int

    @classmethod
    def read(cls, fields: FieldReader) -> InstructionRequest:
        return cls(fields.number(), fields.number())

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.document, self.enterprise)


@dataclass(frozen=True, slots=True)
class DataRequest:
    """Tables 12 and 20: a bit for each kind of data, and the places; none means all."""

    kinds: int
    places: tuple[int, ...] = ()

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.kinds, len(self.places), *self.places)


def encode_request(
    request: DataRequest | PlanRequest | InstructionRequest | None, settings: Settings
) -> bytes:
    """The identity block, which opens a request's data, and then the request if any."""
    fields = FieldWriter(settings)
    Identity(settings.client or "CMU", settings.password).write(fields)
    if request is not None:
        request.write(fields)
    return bytes(fields.data)
