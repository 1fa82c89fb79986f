"""Writes a changed station file back, leaving its comments and its other lines as they were."""

from collections.abc import Iterator
from contextlib import suppress
from textwrap import indent
from typing import Any

import yaml

from imports.drafting.document import Document, read_document, write_document
from stations.plan import name_key
from stations.station_file import StationFileError

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_Edit = tuple[int, int, str]
"""The lines from the first up to the second give way to the text."""


def rewritten(text: str, document: Document) -> str:
    """A file too intricate to edit in place, such as one with aliases, is written afresh."""
    before, wanted = _filled(read_document(text)), _filled(document)
    if before == wanted:
        return text
    lines = [f"{line}\n" for line in text.rstrip("\n").split("\n")]
    with suppress(yaml.YAMLError, StationFileError):
        edits = list(_edits(yaml.compose(text, _LOADER), before, wanted, len(lines)))
        for first, after, new in sorted(edits, key=lambda edit: edit[:2])[::-1]:
            lines[first:after] = [new]
        if _filled(read_document(edited := "".join(lines))) == wanted:
            return edited
    return write_document(document)


def _filled(document: Document) -> Document:
    return {key: value for key, value in document.items() if value not in (None, {}, [])}


def _edits(root: Any, old: Document, new: Document, end: int) -> Iterator[_Edit]:
    places = {name_key(key.value): (key, value) for key, value in root.value}
    for section in old | new:
        if old.get(section) == new.get(section):
            continue
        whole = _written(section, new[section]) if section in new else ""
        key, node = places.get(name_key(section), (None, None))
        if key is None:
            yield end, end, f"\n{whole}"
        elif whole and isinstance(node, yaml.MappingNode) and not node.flow_style:
            yield from _entry_edits(section, node, old[section], new[section])
        else:
            yield key.start_mark.line, _line_after(node), whole


def _entry_edits(
    section: str, node: yaml.MappingNode, old: Document, new: Document
) -> Iterator[_Edit]:
    spans = {key.value: (key.start_mark.line, _line_after(value)) for key, value in node.value}
    margin, end = " " * node.start_mark.column, _line_after(node)
    for name in old | new:
        if name not in new:
            yield *spans.get(name, (end, end)), ""
        elif name not in old or old[name] != new[name]:
            _, *lines = _written(section, {name: new[name]}).splitlines(keepends=True)
            yield *spans.get(name, (end, end)), indent("".join(x[2:] for x in lines), margin)


def _written(section: str, content: Any) -> str:
    return write_document({section: content}).lstrip("\n")


def _line_after(node: Any) -> int:
    """A block's own end lies beyond the comments that follow it."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return int(node.end_mark.line) + 1
