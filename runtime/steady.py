"""The time of day, kept steady through steps of the system clock.

A step is seen as a change in the difference between the system clock and one that nobody can set.
The CMU files events, runs timers and marks alarms late by its time, so it does not follow a step:

- one of under a second is taken at once;
- one of up to a minute is eased in, a hundredth at a time;
- a larger one is *held*: the CMU keeps the time that it had, until the system clock is put back
  or the step is accepted.
"""

import json
import time
from contextlib import suppress
from pathlib import Path

HELD_PAST = 60_000

_NOISE, _AT_ONCE = 50, 1000
_EASING = 0.01
_CONSULT_EVERY = 1000


def _system() -> int:
    return time.time_ns() // 1_000_000


def _steady() -> int:
    if hasattr(time, "CLOCK_BOOTTIME"):  # it runs on while the machine sleeps
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1_000_000
    return time.monotonic_ns() // 1_000_000


class SteadyClock:
    def __init__(self) -> None:
        self._zero: float = _system() - _steady()
        """The time of day at which the steady clock read 0."""
        self._eased_at: int | None = None
        self._consulted_at = -_CONSULT_EVERY
        self._note: Path | None = None

    def now(self) -> int:
        steady, system = _steady(), _system()
        if -_NOISE < system - steady - self._zero < _NOISE:
            self._eased_at = None
            return system
        if _steady() - steady < _NOISE // 2:  # or this thread was held up between the two
            self._follow(system - steady, steady)
        return round(_steady() + self._zero)

    def held_step(self) -> int:
        """How far ahead the system clock has been put, if that is not being followed; else 0."""
        step = -self.now() + _system()
        return step if abs(step) > HELD_PAST else 0

    def accept_step(self) -> None:
        self._zero = stepped = _system() - _steady()
        self._write_note(stepped)

    def share_through(self, note: Path) -> None:
        """Agree with this host's other processes, those that are started after a step included."""
        self._note = note
        self._read_note(_system() - _steady())

    def _follow(self, stepped: int, steady: int) -> None:
        step = stepped - self._zero
        if abs(step) < _AT_ONCE:
            self._zero = stepped
        elif abs(step) <= HELD_PAST:
            most = min(abs(step), (steady - (self._eased_at or steady)) * _EASING)
            self._zero, self._eased_at = self._zero + (most if step > 0 else -most), steady
        elif steady - self._consulted_at >= _CONSULT_EVERY:
            self._consulted_at = steady
            if not self._read_note(stepped):
                self._write_note(stepped)

    def _read_note(self, stepped: int) -> bool:
        """A note of another step, or from before the machine was restarted, does not match."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            note = json.loads(self._note.read_bytes()) if self._note else {}
            if abs(note["stepped"] - stepped) < _AT_ONCE:
                self._zero = float(note["kept"])
                return True
        return False

    def _write_note(self, stepped: int) -> None:
        if self._note:
            with suppress(OSError):
                self._note.write_text(json.dumps({"stepped": stepped, "kept": self._zero}), "utf-8")
