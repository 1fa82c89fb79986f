"""Gear that a station's file does not describe, but whose relays are in its list.

A station with nothing but a relay list still gets every alarm that its inputs allow.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

from stations.plan import Block, Gate, Gear, Plan, Point, Signal, Track, name_key

# How many of its roles must be there: one name ending in HR or DR proves nothing.
_SECTIONS: tuple[tuple[str, type[Gear], int], ...] = (
    ("tracks", Track, 1),
    ("points", Point, 2),
    ("signals", Signal, 2),
    ("gates", Gate, 1),
    ("blocks", Block, 2),
)


def with_inferred_gear(plan: Plan) -> Plan:
    """Fill the sections that the file leaves out. One that it has is taken to be complete."""
    empty = [section for section in _SECTIONS if not getattr(plan, section[0])]
    if not empty:
        return plan
    bound = {name for gear in plan.gear() for name in plan.inputs_of(gear)}
    free = [name_key(name) for name in plan.inputs if name not in bound]
    found: dict[str, Any] = {}
    for section, gear_class, enough in empty:
        owners = Counter(owner for key in free if (owner := _owner(key, gear_class)))
        if gear := {name: gear_class(name=name) for name, n in owners.items() if n >= enough}:
            found[section] = gear
    return replace(plan, **found) if found else plan


def _owner(key: str, gear_class: type[Gear]) -> str:
    role = max((role for role in gear_class.ROLES if key.endswith(role)), key=len, default="")
    owner = key.removesuffix(role) if role else ""
    if owner and role == "TPR" and not owner.endswith("T"):
        return owner + "T"  # 1TPR is the relay of track 1T
    return owner
