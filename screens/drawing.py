"""Saves what the editor has changed into the station's file, leaving the rest of it as written."""

import json
import textwrap
from typing import Any

import yaml
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User
from stations.loading import load_station
from stations.models import Station
from stations.station_file import StationFile, StationFileError
from stations.yard import Overrides


@transaction.atomic
def save_drawing(station: Station, overrides: Overrides, *, version: int, by: User) -> Station:
    """Store a new version of the file. `version` is the one that the editor started from."""
    station = Station.objects.select_for_update(no_key=True).get(pk=station.pk)
    if station.version != version:
        raise ValidationError(_("The station has changed since this page was opened. Reload it."))
    text = with_drawing(station.versions.get(number=version).text, overrides.section())
    try:
        station = load_station(StationFile.parse(text), by=str(by))
    except StationFileError as error:
        raise ValidationError(str(error)) from None
    audit.record(by, "station.redrawn", station=station, version=station.version)
    return station


def with_drawing(text: str, section: dict[str, Any]) -> str:
    """`text`, a station file that loads, with this `drawing` section in place of any other."""
    root = yaml.compose(text, yaml.SafeLoader)
    assert isinstance(root, yaml.MappingNode)
    written = f'"drawing": {json.dumps(section, ensure_ascii=False)}'
    if not root.flow_style:
        block = yaml.safe_dump(
            {"drawing": section}, allow_unicode=True, sort_keys=False, default_flow_style=None
        )
        if not any(isinstance(value, dict | list) for value in section.values()):
            block = yaml.safe_dump({"drawing": section}, sort_keys=False)
        written = textwrap.indent(block, " " * root.start_mark.column).strip()
    for key, value in root.value:
        if key.value == "drawing":
            return text[: key.start_mark.index] + written + text[_end_of(value) :]
    if not section:
        return text
    if root.flow_style:
        at = root.start_mark.index + 1
        return f"{text[:at]}{written}, {text[at:]}"
    head, tail = text[: root.end_mark.index], text[root.end_mark.index :]
    return f"{head.rstrip()}\n\n{' ' * root.start_mark.column}{written}\n{tail}"


def _end_of(node: yaml.Node) -> int:
    """A block's own end lies beyond the comments that follow it, which are to be kept."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return int(node.end_mark.index)
