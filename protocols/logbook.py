"""What a monitor has to tell: changes of input, faults and remarks, each told once.

Equipment repeats itself many times a second. A monitor writes down everything it hears, and
its logbook keeps only what is news. A new logbook knows nothing, so it tells the first word on
every input and fault, sound or not. That is how a restarted monitor corrects the stored
picture without carrying any state over. Times are milliseconds since the epoch.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from protocols.framing import MOST_KEPT, Rejected
from protocols.sentence import Sentence

Value = bool | float | str | None
"""An input's value; None is unknown."""

_REMARK_GAP_MS = 60_000
_MOST_ODDITIES = 20


@dataclass(frozen=True, slots=True)
class Change:
    time: int
    input: str
    value: Value
    stated: bool = False
    """The value was unknown before, so this is not an edge."""


@dataclass(frozen=True, slots=True)
class Fault:
    """A fault began, became confirmed, or (with `text` None) is not there."""

    time: int
    alarm: str
    gear: str
    text: str | None
    confirmed: bool = True
    sentence: Sentence | None = None
    """The one behind `text`, by which it is read in other languages."""


@dataclass(frozen=True, slots=True)
class RollCall:
    """These (alarm, gear) pairs stand, and any other fault of this equipment has ended."""

    time: int
    standing: tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Remark:
    """A line for the equipment's journal, with the bytes behind it in hex."""

    time: int
    text: str
    raw: str = ""


Entry = Change | Fault | RollCall | Remark


class Logbook:
    def __init__(self) -> None:
        self.tally: Counter[str] = Counter()
        """Frames heard since the logbook was opened: `good` and `rejected`."""
        self._values: dict[str, Value] = {}
        self._faults: dict[tuple[str, str], Fault] = {}
        self._oddities: dict[str, int] = {}
        self._entries: list[Entry] = []

    @property
    def waiting(self) -> int:
        return len(self._entries)

    def drain(self) -> list[Entry]:
        entries, self._entries = self._entries, []
        return entries

    def value(self, name: str) -> Value:
        return self._values.get(name)

    def note(self, time: int, name: str, value: Value, dead_band: float = 0.0) -> None:
        """Tell a value if it is new. A measurement must move by `dead_band`, or reach zero."""
        last = self._values.get(name)
        if last == value and name in self._values:
            return
        if dead_band and _within(dead_band, last, value):
            return
        self._values[name] = value
        self._entries.append(Change(time, name, value, stated=last is None))

    def lose(self, time: int, prefix: str) -> None:
        """Inputs whose names start with `prefix` are no longer heard."""
        for name in [name for name in self._values if name.startswith(prefix)]:
            self.note(time, name, None)

    def fault(
        self,
        time: int,
        alarm: str,
        gear: str,
        text: str | Sentence | None,
        *,
        confirmed: bool = True,
    ) -> None:
        """Say that a fault stands, or with `text` None that it does not."""
        last = self._faults.get((alarm, gear))
        unchanged = last is not None and (last.text is None) == (text is None)
        if last is not None and unchanged and (text is None or last.confirmed or not confirmed):
            return
        sentence = text if isinstance(text, Sentence) else None
        words = None if text is None else str(text)
        self._faults[alarm, gear] = told = Fault(time, alarm, gear, words, confirmed, sentence)
        self._entries.append(told)

    def standing(self) -> list[Fault]:
        return [fault for fault in self._faults.values() if fault.text is not None]

    def roll_call(self, time: int) -> None:
        standing = tuple((fault.alarm, fault.gear) for fault in self.standing())
        self._entries.append(RollCall(time, standing))

    def forget(self, time: int, gear: str) -> None:
        """`gear` has gone for good: end its faults and free what is remembered of it."""
        for alarm, _ in [key for key in self._faults if key[1] == gear]:
            self.fault(time, alarm, gear, None)
            del self._faults[alarm, gear]
        self.lose(time, f"{gear} ")
        self._values = {n: v for n, v in self._values.items() if not n.startswith(f"{gear} ")}

    def remark(self, time: int, text: str, raw: bytes = b"") -> None:
        self._entries.append(Remark(time, text, raw[:MOST_KEPT].hex()))

    def oddity(self, time: int, text: str, raw: bytes = b"") -> None:
        """A remark that may recur at line rate: told once a minute, and at most 20 kinds."""
        self._oddities = {t: at for t, at in self._oddities.items() if time - at < _REMARK_GAP_MS}
        if text not in self._oddities and len(self._oddities) < _MOST_ODDITIES:
            self._oddities[text] = time
            self.remark(time, text, raw)

    def reject(self, time: int, rejected: Rejected) -> None:
        self.tally["rejected"] += 1
        self.oddity(time, f"Rejected: {rejected.reason}", rejected.raw)


def _within(dead_band: float, last: Value, value: Value) -> bool:
    if not (isinstance(last, float) and isinstance(value, float)):
        return False
    return value != 0 and abs(value - last) < dead_band
