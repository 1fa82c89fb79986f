"""Sent inside the transaction, so that what follows from an alarm is stored with it."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from django.dispatch import Signal

from alarms.models import Alarm
from stations.models import Station


class Step(StrEnum):
    RAISED = "raised"
    CONFIRMED = "confirmed"
    CLEARED = "cleared"
    WITHDRAWN = "withdrawn"
    REINSTATED = "reinstated"
    AMENDED = "amended"
    ACKNOWLEDGED = "acknowledged"
    REMARKED = "remarked"
    ASSESSED = "assessed"
    """Its verdict or cause was set."""
    GROUPED = "grouped"
    """It joined or left an incident."""
    MUTED = "muted"
    UNMUTED = "unmuted"
    """What kept it quiet has ended and the fault still stands. See `Alarm.rings`."""


class Change(NamedTuple):
    alarm: Alarm
    steps: frozenset[Step]
    """Several at once where, say, a backlog raises, confirms and clears an alarm in one go."""


alarms_changed = Signal()
"""`station` (or None) and `changes`, a list of `Change`."""

Changes = Iterable[tuple[Alarm, set[Step]]]


def announce(station: Station | None, changes: Changes) -> None:
    """Send `alarms_changed`, with one `Change` for each alarm that has taken a step."""
    merged: dict[int, Change] = {}
    for alarm, steps in changes:
        if steps:
            earlier = merged[alarm.pk].steps if alarm.pk in merged else frozenset()
            merged[alarm.pk] = Change(alarm, earlier | steps)
    if merged:
        alarms_changed.send(Alarm, station=station, changes=list(merged.values()))
