"""Keeping an equipment's alarms in step with what its monitor says."""

from collections.abc import Collection
from functools import cached_property

from django.utils.translation import gettext_noop

from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from equipment.models import Equipment
from protocols.logbook import Fault
from protocols.sentence import Sentence

LOST = "equipment-lost"
_LOST_TITLE = gettext_noop("Equipment not heard")

Key = tuple[str, str]


class Faults:
    def __init__(self, equipment: Equipment) -> None:
        self._equipment = equipment
        self._over_already: dict[Key, tuple[Fault, int]] = {}

    @cached_property
    def _standing(self) -> dict[Key, Alarm]:
        standing = self._equipment.alarms.filter(ends=None).select_related("station")
        return {(alarm.rule, alarm.gear): alarm for alarm in standing}

    def tell(self, fault: Fault) -> None:
        key = fault.alarm, fault.gear
        if fault.text is None:
            self.clear(fault.time, key)
            return
        if key in self._standing and self._standing[key].station != self._equipment.station:
            self.clear(fault.time, key)  # it was raised before the link had a station
        self._raise(fault, fault.time)

    def clear(self, time: int, key: Key) -> None:
        self._over_already.pop(key, None)
        if alarm := self._standing.pop(key, None):
            clear_alarm(alarm.station, *key, ends=time)

    def clear_all(self, time: int, but: Collection[Key] = ()) -> None:
        for key in self._standing.keys() - set(but):
            self.clear(time, key)

    def settle(self) -> None:
        """A fault that began when an ended alarm did, and has not ended too, is a new alarm."""
        while self._over_already:
            _, (fault, ended) = self._over_already.popitem()
            self._raise(fault, ended + 1)

    def _raise(self, fault: Fault, begins: int) -> None:
        key = fault.alarm, fault.gear
        alarm = raise_alarm(
            self._equipment.station,
            *key,
            begins=begins,
            text=Sentence(*fault.sentence) if fault.sentence else fault.text or "",
            title=_LOST_TITLE
            if fault.alarm == LOST
            else self._equipment.kind.alarm_title(fault.alarm) or "",
            category="equipment",
            confirmed=fault.confirmed,
        )
        if alarm.ends is not None:
            self._over_already[key] = fault, alarm.ends
            return
        if key not in self._standing:
            self._equipment.alarms.add(alarm)
        self._standing[key] = alarm
