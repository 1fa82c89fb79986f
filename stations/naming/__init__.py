"""Gear recognised from the names that signal engineers give their relays."""

from stations.naming.gear import (
    ends_of,
    group_by_gear,
    route_signal,
    signal_kind,
    with_recognised_gear,
)
from stations.naming.parts import GEAR, NamePattern, Part
from stations.naming.recognise import recognise
from stations.naming.sharing import members

__all__ = [
    "GEAR",
    "NamePattern",
    "Part",
    "ends_of",
    "group_by_gear",
    "members",
    "recognise",
    "route_signal",
    "signal_kind",
    "with_recognised_gear",
]
