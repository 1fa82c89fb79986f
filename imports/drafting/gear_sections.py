"""The gear sections of a station file, from the parts that its inputs play."""

from collections.abc import Mapping
from typing import Any

from imports.drafting.document import GEAR_SECTIONS, Document
from imports.drafting.supplies import loads_of
from stations.naming import Part, ends_of, group_by_gear, route_signal, signal_kind
from stations.plan import Relay, name_key


def gear_sections(parts: Mapping[str, Part]) -> Document:
    grouped = group_by_gear(parts)
    sections: Document = {}
    for noun, section in GEAR_SECTIONS.items():
        for name, relays in grouped[noun].items():
            gear = _describe(noun, name, relays)
            if noun == "route":
                gear = {"signal": route_signal(name, grouped["signal"]), **gear}
            sections.setdefault(section, {})[name] = gear
    return sections


def _describe(noun: str, name: str, relays: dict[str, Relay]) -> dict[str, Any]:
    role, relay = next(iter(relays.items()))
    if noun == "supply":
        keys: dict[str, Any] = {"nominal": role, "feeds": loads_of(name)}
    elif noun == "contact":
        keys = {"kind": role, "input": relay.input, "active": "down" if relay.inverted else "up"}
    else:
        own, ends = ends_of(relays)
        keys = {
            "kind": signal_kind(name) if noun == "signal" else None,
            "ends": [_stated({"name": end, "relays": overrides(end, ends[end])}) for end in ends],
            "relays": overrides(name, own),
        }
    return _stated(keys)


def _stated(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value}


def overrides(gear: str, relays: Mapping[str, Relay]) -> dict[str, Any]:
    """The `relays` key: those that would not bind by name."""
    return {
        role: {"input": relay.input, "inverted": True} if relay.inverted else relay.input
        for role, relay in relays.items()
        if not _binds_by_name(gear, role, relay)
    }


def _binds_by_name(gear: str, role: str, relay: Relay) -> bool:
    short = role == "TPR" and gear.upper().endswith("T")
    return not relay.inverted and name_key(relay.input) == name_key(
        gear + ("PR" if short else role)
    )
