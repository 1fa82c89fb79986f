"""Gear recognised from the names that signal engineers give their relays."""

from stations.naming.gear import group_by_gear, route_signal, signal_kind, with_recognised_gear
from stations.naming.recognise import Part, recognise

__all__ = [
    "Part",
    "group_by_gear",
    "recognise",
    "route_signal",
    "signal_kind",
    "with_recognised_gear",
]
