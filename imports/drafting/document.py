"""A station file as plain data, and that data as YAML that a person would write."""

import re
from typing import Any

import yaml

from stations.plan import name_key
from stations.station_file.tree import read_tree

Document = dict[str, Any]

GEAR_SECTIONS = {
    "track": "tracks",
    "point": "points",
    "signal": "signals",
    "route": "routes",
    "gate": "gates",
    "crank_handle": "crank_handles",
    "block": "blocks",
    "slot": "slots",
    "sub_route": "sub_routes",
    "supply": "supplies",
    "contact": "contacts",
}
_LAST_SECTIONS = (*GEAR_SECTIONS.values(), "marks", "loggers", "inputs")


class _OneLine(dict[str, Any]):
    pass


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> Any:
        """Channels and points go without quotation marks: the loader reads every key as text."""
        keyed = {_as_number(key): value for key, value in mapping.items()}
        return super().represent_mapping(tag, keyed, flow_style)


def _as_number(key: object) -> object:
    return int(key) if isinstance(key, str) and re.fullmatch("[1-9][0-9]{0,8}", key) else key


_Dumper.add_representer(
    _OneLine, lambda dumper, gear: dumper.represent_mapping("tag:yaml.org,2002:map", gear, True)
)


def read_document(text: str) -> Document:
    """Of a file that the loader has accepted. Its comments are not kept."""
    sections = {name_key(section): section for section in _LAST_SECTIONS}
    top = read_tree(text, []).plain()
    return {sections.get(name_key(key), key): value for key, value in top.items()}


def write_document(document: Document) -> str:
    """One line for each piece of gear, and for each channel."""
    head = {key: value for key, value in document.items() if key not in _LAST_SECTIONS}
    blocks: list[Document] = [head] if head else []
    for section in filter(document.get, _LAST_SECTIONS):
        content = document[section]
        if section in (*GEAR_SECTIONS.values(), "marks"):
            content = {name: _OneLine(gear or {}) for name, gear in content.items()}
        blocks.append({section: content})
    return "\n".join(
        yaml.dump(block, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000)
        for block in blocks
    )
