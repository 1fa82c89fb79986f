"""Sent inside the transaction, so that what follows from an alarm is stored with it."""

from enum import StrEnum
from typing import NamedTuple

from django.dispatch import Signal

from alarms.models import Alarm


class Step(StrEnum):
    RAISED = "raised"
    CONFIRMED = "confirmed"
    CLEARED = "cleared"
    WITHDRAWN = "withdrawn"
    REINSTATED = "reinstated"
    AMENDED = "amended"


class Change(NamedTuple):
    alarm: Alarm
    steps: frozenset[Step]
    """Several at once where, say, a backlog raises, confirms and clears an alarm in one go."""


alarms_changed = Signal()
"""`station` (or None) and `changes`, a list of `Change`."""
