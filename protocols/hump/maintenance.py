"""What the CMU serves: the maintenance plan (table 29) and instructions (tables 31 to 34)."""

from __future__ import annotations

from dataclasses import dataclass

from protocols.hump.fields import FieldReader, FieldWriter


@dataclass(frozen=True, slots=True)
class PlanEntry:
    """Times are in seconds; those of the doing are 0 until the work is done."""

    planned_begins: int
    planned_ends: int
    done_begins: int
    done_ends: int
    work_code: str

    @classmethod
    def read(cls, fields: FieldReader) -> PlanEntry:
        return cls(
            fields.number(), fields.number(), fields.number(), fields.number(), fields.text()
        )

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.planned_begins, self.planned_ends, self.done_begins, self.done_ends)
        fields.text(self.work_code)


@dataclass(frozen=True, slots=True)
class MethodCard:
    id: int
    number: str
    text: str

    @classmethod
    def read(cls, fields: FieldReader) -> MethodCard:
        return cls(fields.number(), fields.text(), fields.text(4))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.id)
        fields.text(self.number)
        fields.text(self.text, 4)


@dataclass(frozen=True, slots=True)
class Item:
    id: int
    number: str
    name: str
    work_code: str
    cards: tuple[MethodCard, ...] = ()

    @classmethod
    def read(cls, fields: FieldReader) -> Item:
        head = fields.number(), fields.text(), fields.text(), fields.text()
        return cls(*head, tuple(fields.each(MethodCard.read)))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.id)
        for text in (self.number, self.name, self.work_code):
            fields.text(text)
        fields.each(self.cards, MethodCard.write)


@dataclass(frozen=True, slots=True)
class Section:
    id: int
    number: int
    name: str
    items: tuple[Item, ...] = ()

    @classmethod
    def read(cls, fields: FieldReader) -> Section:
        return cls(fields.number(), fields.number(), fields.text(), tuple(fields.each(Item.read)))

    def write(self, fields: FieldWriter) -> None:
        fields.number(self.id, self.number)
        fields.text(self.name)
        fields.each(self.items, Item.write)
