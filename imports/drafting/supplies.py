"""What a supply's name tells of it."""

import re

from stations.naming import Part
from stations.naming.vocabulary import LOADS
from stations.plan import name_key

_NOMINALS = (230, 110, 60, 24, 18, 12)
_VOLTS = rf"(?<!\d)({'|'.join(map(str, _NOMINALS))})(?!\d)"
_USUAL_VOLTS = {"MAINS|AT$|ATSUPPLY|LOCAL|GENERATOR": 230, "PANELAC": 110, "PANELDC": 24}
_SUPPLY = re.compile(
    rf"{_VOLTS}V|(AC|DC|^B|^BX|{'|'.join(LOADS.values())}){_VOLTS}$|{_VOLTS}(AC|DC)|^MAINS$|^PANEL[AD]C$|SUPPLY$"
)


def looks_like_supply(name: str) -> bool:
    return bool(_SUPPLY.search(name_key(name)))


def recognise_supply(name: str, measured: float | None = None) -> Part | None:
    """`measured` is a reading of it, for when the name gives no voltage."""
    key = name_key(name)
    named = re.search(_VOLTS, name)
    usual = (volts for pattern, volts in _USUAL_VOLTS.items() if re.search(pattern, key))
    near = (volts for volts in _NOMINALS if measured and abs(measured / volts - 1) <= 0.1)
    volts = int(named[1]) if named else next(near, None) or next(usual, None)
    if volts is None:
        return None
    if stated := re.search(r"DC|(?<!TR)AC", key):
        current = stated[0]
    else:
        current = "DC" if volts < 110 or "points" in loads_of(name) else "AC"
    return Part("supply", name, f"{volts} {current}")


def loads_of(name: str) -> list[str]:
    return [load for load, pattern in LOADS.items() if re.search(pattern, name.upper())]
