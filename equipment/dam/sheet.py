"""The bit allocation sheet, which makes a DAM system's bits a station's inputs."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from equipment.dam.models import AllocatedBit
from equipment.models import Equipment
from equipment.sheets import SheetFormat, short_text, whole_number
from protocols.dam.allocation import Bit
from protocols.dam.settings import DIRECTIONS, Direction, Settings
from protocols.dam.words import BITS, CARDS, word_name
from runtime.tables import Cell, Column, Row, TableError, quote
from stations.plan import name_key

_DIRECTIONS: dict[str, Direction] = {
    spelling: each for each in DIRECTIONS for spelling in (each, each[:-1], each[0])
}
_INVERTED = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0", ""), False
)


def allocated_bits(link_id: int) -> list[Bit]:
    found = AllocatedBit.objects.filter(equipment__link=link_id)
    return [Bit(_DIRECTIONS[b.direction], b.address, b.bit, b.input, b.inverted) for b in found]


def _load(equipment: Equipment, rows: Iterator[Row]) -> int:
    settings: Settings = equipment.options
    places: dict[tuple[str, int, int], int] = {}
    names: dict[str, int] = {}
    bits = []
    for row in rows:
        if name_key(row["input"]) in ("", "SPARE"):
            continue
        bit = _read_bit(row, settings)
        place, name = (bit.direction, bit.address, bit.bit), name_key(bit.input)
        if place in places:
            raise row.error(
                f"bit {bit.bit} of word {word_name(bit.address)} is on row {places[place]} too"
            )
        if name in names:
            raise row.error(f"{quote(bit.input)} is on row {names[name]} too")
        places[place] = names[name] = row.number
        bits.append(bit)
    if not bits:
        raise TableError("The sheet allocates no bits.")
    # Two uploads at once must not be mixed.
    Equipment.objects.select_for_update().filter(pk=equipment.pk).first()
    equipment.bits.all().delete()
    for bit in bits:
        bit.equipment = equipment
    return len(AllocatedBit.objects.bulk_create(bits))


def _read_bit(row: Row, settings: Settings) -> AllocatedBit:
    direction = _DIRECTIONS.get(row["direction"].lower() or settings.direction)
    word, inverted = row["word"].upper(), _INVERTED.get(row["inverted"].lower())
    if direction is None:
        raise row.error(f"direction must be controls or indications, not {quote(row['direction'])}")
    if word not in ("A", "B"):
        raise row.error(f"word must be A or B, not {quote(row['word'])}")
    if inverted is None:
        raise row.error(f"inverted must be yes or no, not {quote(row['inverted'])}")
    address = whole_number(row, "card", CARDS - 1) * 2 + (word == "B")
    bit = whole_number(row, "bit", BITS - 1)
    if settings.dual_link and address == 0 and bit < 2:
        raise row.error("bits 0 and 1 of word 0A are the dual link's test bits")
    name = short_text(row, "input", 64)
    return AllocatedBit(
        direction=direction, address=address, bit=bit, input=name, inverted=inverted
    )


def _rows(equipment: Equipment) -> Iterator[list[Cell]]:
    for each in equipment.bits.all():
        card, word = divmod(each.address, 2)
        yield [
            each.direction,
            card,
            "AB"[word],
            each.bit,
            each.input,
            "yes" if each.inverted else "",
        ]


BIT_SHEET = SheetFormat(
    "bits",
    _("Bit allocation"),
    _(
        "One row for each bit in use: card 0 to 31, word A or B, bit 0 to 6, and the input's name "
        "as the station file would spell it. A new sheet replaces the old one."
    ),
    [
        Column("direction", "channel", "bus", required=False),
        Column("card", "card position", "card no"),
        Column("word", "data word"),
        Column("bit", "bit number", "bit no"),
        Column("input", "name", "function", "relay", "input name"),
        Column("inverted", required=False),
    ],
    _load,
    _rows,
)
