"""An equipment as its pages and the API give it."""

from typing import Any

from equipment.models import Equipment
from equipment.watch import is_live
from runtime import clock


def summarise(equipment: Equipment) -> dict[str, Any]:
    source, station, link = equipment.source, equipment.station, equipment.link
    return {
        "id": equipment.pk,
        "name": source.address,
        "protocol": source.protocol,
        "network": source.network,
        "station": station and station.code,
        "in_service": bool(link and link.enabled),
        "only_answers": bool(link and equipment.kind.only_answers(equipment.options, link.url)),
        "live": is_live(equipment),
        "heard_at": iso(equipment, equipment.alive_at),
        "standing_alarms": equipment.alarms.filter(ends=None).count(),
    }


def input_names(equipment: Equipment, search: str) -> list[str]:
    """Every input that has a value or a history, and has each word of `search` in its name."""
    names = equipment.inputs.keys() | equipment.source.inputs.values_list("name", flat=True)
    words = search.casefold().split()[:10]
    return sorted(name for name in names if all(word in name.casefold() for word in words))


def describe_input(equipment: Equipment, name: str) -> dict[str, Any]:
    value, since = equipment.inputs.get(name, (None, None))
    return {"input": name, "value": value, "since": iso(equipment, since)}


def iso(equipment: Equipment, time: int | None) -> str | None:
    return None if time is None else clock.to_iso(time, equipment.zone)
