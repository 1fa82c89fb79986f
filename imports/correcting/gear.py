"""Adding, correcting and removing one piece of gear, and setting thresholds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from imports.correcting.amendments import Change
from imports.drafting.document import GEAR_SECTIONS, Document
from imports.drafting.gear_sections import gear_sections
from stations.naming import GEAR, recognise
from stations.plan import Plan, name_key

Path = tuple[str, ...]


def unmarked(plan: Plan) -> Plan:
    """The roles as the file gives them, which is what a form shows and writes."""
    return replace(plan, marks={})


def setting_gear(plan: Plan, noun: str, name: str, keys: dict[str, Any] | None) -> Change:
    """With None for its `keys`, the gear is removed."""

    def change(document: Document) -> None:
        _write_recognised_gear(document, plan)
        section = document[GEAR_SECTIONS[noun]] = dict(document.get(GEAR_SECTIONS[noun]) or {})
        own = next((known for known in section if name_key(known) == name_key(name)), name)
        if keys is None:
            section.pop(own, None)
        else:
            section[own] = keys
        if noun == "track":
            _part_from_others(section, own, (keys or {}).get("next", ()))

    return change


def setting_thresholds(values: Mapping[Path, object]) -> Change:
    """Each path leads into the `rules` section. An empty value takes the setting away."""

    def change(document: Document) -> None:
        for path, value in values.items():
            document["rules"] = _with_value(document.get("rules") or {}, path, value)

    return change


def setting_channel(network: str, logger: int, channel: int, name: str) -> Change:
    """The input leaves any channel that it had. With no name, the channel becomes spare."""

    def change(document: Document) -> None:
        for entry in document.get("loggers") or ():
            key = next((key for key in entry if key.lower() == "digital"), "digital")
            wired = entry.get(key) or {}
            kept = {n: x for n, x in wired.items() if name_key(str(x)) != name_key(name)}
            if _is_logger(entry, network, logger):
                kept = {n: x for n, x in kept.items() if _number(n) != channel}
                kept |= {str(channel): name} if name else {}
            if kept != wired:
                entry[key] = dict(sorted(kept.items(), key=lambda pair: _number(pair[0])))

    return change


def _is_logger(entry: Document, network: str, logger: int) -> bool:
    keys = {key.lower(): value for key, value in entry.items()}
    return (str(keys["network"]).lower(), _number(keys["id"])) == (network, logger)


def _number(written: object) -> int:
    return int(str(written), 16 if "x" in str(written).lower() else 10)


def _with_value(settings: Document, path: Path, value: object) -> Document:
    key, rest = path[0], path[1:]
    key = next((known for known in settings if known.replace("_", "-") == key), key)
    changed = settings | {key: _with_value(settings.get(key) or {}, rest, value) if rest else value}
    return {k: v for k, v in changed.items() if k != key or v not in ("", {})}


def _write_recognised_gear(document: Document, plan: Plan) -> None:
    """Names give gear only to a file that has none, so the first correction must keep the rest."""
    sections = [GEAR_SECTIONS[kind.NOUN] for kind in GEAR]
    if not any(map(document.get, sections)):
        found = gear_sections(recognise(name for name in plan.inputs if name not in plan.supplies))
        document |= {section: found[section] for section in sections if section in found}


def _part_from_others(tracks: Document, name: str, neighbours: list[str]) -> None:
    """Neighbours are mutual, so a track that is no longer one must not say that it is."""
    staying = set(map(name_key, neighbours))
    for other, keys in tracks.items():
        listed = (keys or {}).get("next") or []
        listed = listed if isinstance(listed, list) else [listed]
        kept = [one for one in listed if name_key(str(one)) != name_key(name)]
        if kept != listed and name_key(other) not in staying:
            tracks[other] = keys | {"next": kept}
