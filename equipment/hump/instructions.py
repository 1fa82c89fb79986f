"""Maintenance instructions: a sheet that users keep, served to the hump by section."""

from collections.abc import Iterator
from itertools import groupby

from django.utils.translation import gettext_lazy as _

from equipment.hump.models import InstructionItem
from equipment.hump.works import LARGEST_NUMBER
from equipment.models import Equipment
from equipment.sheets import SheetFormat, short_text, whole_number
from protocols.hump.maintenance import Item, MethodCard, Section
from protocols.hump.requests import InstructionRequest
from runtime.tables import Cell, Column, Row, TableError

_NUMBERS = ("document", "enterprise", "section", "section_number", "item")
_TEXTS = ("section_name", "number", "name", "work_code")
_FIELDS = (*_NUMBERS[:4], "section_name", "item", "number", "name", "work_code")
_CARD = ("card", "card_number", "card_text")
_OPTIONAL = ("enterprise", *_CARD)


def sections_of(station_id: int | None, request: InstructionRequest) -> list[Section]:
    """An instruction that is not known has no sections."""
    items = InstructionItem.objects.filter(
        station=station_id, document=request.document, enterprise__in=(0, request.enterprise)
    ).order_by("section_number", "section", "pk")
    sections = []
    for _section, grouped in groupby(items, lambda item: item.section):
        first, *_rest = listed = list(grouped)
        served = tuple(
            Item(
                i.item, i.number, i.name, i.work_code, tuple(MethodCard(*card) for card in i.cards)
            )
            for i in listed
        )
        sections.append(Section(first.section, first.section_number, first.section_name, served))
    return sections


def _load(equipment: Equipment, rows: Iterator[Row]) -> int:
    items: dict[tuple[int, int, int], InstructionItem] = {}
    count = 0
    for count, row in enumerate(rows, 1):  # noqa: B007
        numbers = {
            key: whole_number(row, key, LARGEST_NUMBER, default=0 if key in _OPTIONAL else None)
            for key in _NUMBERS
        }
        fields = numbers | {key: short_text(row, key, 255) for key in _TEXTS}
        key = numbers["document"], numbers["enterprise"], numbers["item"]
        item = items.setdefault(key, InstructionItem(station=equipment.station, **fields))
        if any(getattr(item, name) != value for name, value in fields.items()):
            raise row.error(f"item {item.item} is described differently on an earlier row")
        if any(row[name] for name in _CARD):
            card = whole_number(row, "card", LARGEST_NUMBER)
            item.cards.append([card, short_text(row, "card_number", 255), row["card_text"]])
    if not items:
        raise TableError("The sheet has no items.")
    documents = {document for document, _enterprise, _item in items}
    InstructionItem.objects.filter(station=equipment.station, document__in=documents).delete()
    InstructionItem.objects.bulk_create(items.values())
    return count


def _rows(equipment: Equipment) -> Iterator[list[Cell]]:
    for item in InstructionItem.objects.filter(station=equipment.station).order_by("pk"):
        for card in item.cards or [["", "", ""]]:
            yield [*(getattr(item, name) for name in _FIELDS), *card]


INSTRUCTION_SHEET = SheetFormat(
    "instructions",
    _("Instructions"),
    _(
        "One row for each item, or for each of its method cards. A sheet replaces the documents "
        "that it names and leaves the others."
    ),
    [Column(key, required=key not in _OPTIONAL) for key in (*_FIELDS, *_CARD)],
    _load,
    _rows,
)
