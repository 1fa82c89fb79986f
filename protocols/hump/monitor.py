"""What a hump's reports mean: inputs, and alarms for its failures and pre-failures.

Inputs are dated by arrival, so that rules see them on one clock with the rest of the station.
An alarm takes the hump's own times of detection and end, unless they lie in the future.
"""

from __future__ import annotations

from collections.abc import Collection

from protocols.hump import catalogue
from protocols.hump.directory import Directory, Key
from protocols.hump.fields import decode_text
from protocols.hump.real_time import Report, Situation
from protocols.hump.settings import Settings
from protocols.logbook import Logbook
from protocols.sentence import Sentence

_LONGEST_VALUE = 100
_STATE_ALARMS = {0: "hump-no-indication", 1: "hump-indications-conflict"}
"""The states, common to every type, in which an object is no longer monitored (§2.1.2)."""
_TITLES = {_STATE_ALARMS[0]: "Indication lost", _STATE_ALARMS[1]: "Indications conflict"}


class Monitor:
    def __init__(
        self,
        directory: Directory,
        settings: Settings,
        logbook: Logbook,
        situations_seen: Collection[str] = (),
    ) -> None:
        """A situation has an input only once it has occurred; `situations_seen` names those."""
        self._situations_seen = situations_seen
        self._directory = directory
        self._settings = settings
        self._logbook = logbook

    def hear(self, time: int, report: Report, *, full: bool) -> None:
        directory, note = self._directory, self._logbook.note
        for place, states in report.states.items():
            for state in states:
                self._hear_state(time, (place, state.object), state.state)
        for place, measurements in report.numeric.items():
            for each in measurements:
                note(time, directory.parameter_input((place, each.parameter)), each.value)
        for place, values in report.other.items():
            for other in values:
                name = directory.parameter_input((place, other.parameter))
                note(time, name, show_value(other.value, self._settings))
        for place, situations in report.situations.items():
            # An end goes before the next beginning, in whatever order they are listed.
            for situation in sorted(situations, key=lambda each: (not each.ended, each.ended)):
                key = (place, situation.object)
                name = directory.situation_input(key, situation.situation)
                if not full and self._logbook.value(name) is None:
                    note(time, name, False)  # so that rules see it begin
                self._hear_situation(time, key, situation, report.time)
        if full:
            self._take_stock(time, report)

    def _hear_state(self, time: int, key: Key, state: int) -> None:
        name, gear = self._directory.state_input(key), self._directory.gear(key)
        before = self._logbook.value(name)
        self._logbook.note(time, name, float(state))
        for code, alarm in _STATE_ALARMS.items():
            if state == code:
                term = catalogue.state(None, code)
                self._logbook.fault(time, alarm, gear, f"{gear}: {term.english} ({term.russian})")
            elif before == code:
                self._logbook.fault(time, alarm, gear, None)

    def _hear_situation(self, time: int, key: Key, situation: Situation, sent: int) -> None:
        code, gear = situation.situation, self._directory.gear(key)
        name, term = self._directory.situation_input(key, code), catalogue.situation(code)
        # One that is first heard of after its end is still recorded, beginning and end.
        self._logbook.note(time, name, True)
        if situation.ended:
            self._logbook.note(time, name, False)
        if term.severity == "routine":
            return
        figures = {"gear": gear, "situation": term.english, "russian": term.russian}
        alarm, text = f"hump-{code}", Sentence("{gear}: {situation} ({russian})", figures)
        began = min(time, (situation.detected or sent) * 1000 or time)
        self._logbook.fault(began, alarm, gear, text, confirmed=term.severity == "failure")
        if situation.ended:
            self._logbook.fault(max(began, min(time, situation.ended * 1000)), alarm, gear, None)

    def _take_stock(self, time: int, report: Report) -> None:
        """A full state lists every situation that there is, and every place that is watched."""
        for name in self._situations_seen:
            if self._logbook.value(name) is None:
                self._logbook.note(time, name, False)
        self._logbook.roll_call(time)
        for place in self._settings.place_numbers:
            if place not in report.states:
                self._logbook.remark(time, f"The hump does not report on place {place}")


def alarm_title(alarm: str) -> str:
    return _TITLES.get(alarm) or catalogue.situation(int(alarm.removeprefix("hump-"))).english


def show_value(raw: bytes, settings: Settings) -> str:
    """A non-numeric value, whose format each site defines: text if it reads as text, else hex."""
    text = decode_text(raw, settings)
    readable = text.isprintable() and "\ufffd" not in text and b"\0" not in raw.rstrip(b"\0")
    return (text if readable else raw[:_LONGEST_VALUE].hex(" "))[:_LONGEST_VALUE]
