"""The lamps of the card frames, as the receiving end of each pair would show them."""

from equipment.kinds import Panel
from equipment.models import Equipment
from protocols.dam.settings import Settings
from protocols.dam.words import BITS, CARDS, word_name


def panel(equipment: Equipment) -> Panel:
    settings: Settings = equipment.options
    name, value = equipment.prefix, equipment.value
    names = {(b.direction, b.address, b.bit): b.input for b in equipment.bits.all()}
    dual_link = {
        "local_control": value(f"{name} LOCAL CONTROL"),
        "links_ok": [value(f"{name} LINK {number} OK") for number in (1, 2)],
    }
    return {
        "system_ok": value(f"{name} SYSTEM OK"),
        "suspect": value(f"{name} SUSPECT") or None,
        "allocated_bits": len(names),
        "dual_link": dual_link if settings.dual_link else None,
        "buses": [_bus(equipment, direction, names) for direction in settings.directions],
    }


def _bus(equipment: Equipment, direction: str, names: dict[tuple[str, int, int], str]) -> Panel:
    bus, value = f"{equipment.prefix} {direction.upper()}", equipment.value

    def word(address: int) -> Panel:
        bits = value(f"{bus} WORD {word_name(address)}")
        lamps = [
            {
                "bit": bit,
                "input": names.get((direction, address, bit)),
                "lit": bool(int(bits) >> bit & 1) if isinstance(bits, float) else None,
            }
            for bit in range(BITS)
        ]
        return {"word": "AB"[address % 2], "lamps": lamps}

    on_sheet = {address // 2 for each, address, _ in names if each == direction}
    scanned = {card: value(f"{bus} CARD {card} SCAN OK") for card in range(CARDS)}
    confirmed = equipment.alarms.filter(ends=None, confirmed=True, gear__startswith=bus)
    return {
        "direction": direction,
        "sd_ok": value(f"{bus} SD OK"),
        "rx_fault": value(f"{bus} RX FAULT"),
        "fault": confirmed.exists(),
        "cards": [
            {"card": card, "scan_ok": scan_ok, "words": [word(card * 2), word(card * 2 + 1)]}
            for card, scan_ok in scanned.items()
            if scan_ok is not None or card in on_sheet
        ],
    }
