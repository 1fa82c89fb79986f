"""Reference data: what the hump watches (tables 13 to 19)."""

from __future__ import annotations

from dataclasses import dataclass, field

from protocols.hump.fields import ByPlace, FieldReader, FieldWriter
from protocols.hump.settings import Settings


@dataclass(frozen=True, slots=True)
class Object:
    id: int
    type: int
    name: str

    @classmethod
    def read(cls, fields: FieldReader) -> Object:
        return cls(fields.number(), fields.number(), fields.text())

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.id, self.type)
        fields.text(self.name)


@dataclass(frozen=True, slots=True)
class WatchedSituation:
    object: int
    situation: int

    @classmethod
    def read(cls, fields: FieldReader) -> WatchedSituation:
        return cls(fields.number(), fields.number(2))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.object)
        fields.number(self.situation, size=2)


@dataclass(frozen=True, slots=True)
class Parameter:
    """Table 17 or, without the three norms, table 18."""

    object: int
    id: int
    type: int
    name: str
    description: str = ""
    maximum: float | None = None
    minimum: float | None = None
    operating: float | None = None

    @classmethod
    def read(cls, fields: FieldReader, *, norms: bool = False) -> Parameter:
        numbers = fields.number(), fields.number(), fields.number()
        texts = fields.text(), fields.text(2)
        return cls(*numbers, *texts, *(fields.real() for _ in range(3 if norms else 0)))

    @classmethod
    def read_numeric(cls, fields: FieldReader) -> Parameter:
        return cls.read(fields, norms=True)

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.object, self.id, self.type)
        fields.text(self.name)
        fields.text(self.description, 2)

    def write_numeric(self, fields: FieldWriter) -> None:
        self.write(fields)
        fields.real(self.maximum, self.minimum, self.operating)


@dataclass(frozen=True, slots=True)
class DetectableWork:
    object: int
    item: int

    @classmethod
    def read(cls, fields: FieldReader) -> DetectableWork:
        return cls(fields.number(), fields.number())

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.object, self.item)


@dataclass(frozen=True)
class Reference:
    version: int
    objects: ByPlace[Object] = field(default_factory=dict)
    situations: ByPlace[WatchedSituation] = field(default_factory=dict)
    numeric: ByPlace[Parameter] = field(default_factory=dict)
    other: ByPlace[Parameter] = field(default_factory=dict)
    works: ByPlace[DetectableWork] = field(default_factory=dict)

    @classmethod
    def decode(cls, data: bytes, settings: Settings) -> Reference:
        fields = FieldReader(data, settings)
        return cls(
            fields.number(),
            fields.block(Object.read),
            fields.block(WatchedSituation.read),
            fields.block(Parameter.read_numeric),
            fields.block(Parameter.read),
            fields.block(DetectableWork.read),
        )

    def encode(self, settings: Settings) -> bytes:
        fields = FieldWriter(settings)
        fields.number(self.version)
        fields.block(self.objects, Object.write)
        fields.block(self.situations, WatchedSituation.write)
        fields.block(self.numeric, Parameter.write_numeric)
        fields.block(self.other, Parameter.write)
        fields.block(self.works, DetectableWork.write)
        return bytes(fields.data)
