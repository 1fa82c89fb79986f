"""Alarms that come of what a logger says about itself. A logger of no station raises none."""

from alarms.ledger import LATE_AFTER, clear_alarm, raise_alarm
from links.s99.memory import LoggerMemory
from protocols.s99.clocks import WILD_MS
from protocols.sentence import Sentence
from runtime import clock
from stations.models import Source, Station

CLOCK_WRONG = "logger-clock-wrong"
CONFIRMED_AFTER = 120 * clock.SECOND
_MOST_REMEMBERED = 200


class Conditions:
    """Remembers the newest word on each condition, so that a late one undoes nothing."""

    def __init__(self, station: Station | None, logger: Source, memory: LoggerMemory) -> None:
        self._station, self._logger = station, logger
        self._known, self._clock = memory.conditions, memory.clock

    def begins(
        self, rule: str, gear: str, time: int, text: Sentence, confirmed: bool = False
    ) -> None:
        if self._station is None:
            return
        known = self._known.get(key := f"{rule} {gear}")
        if known and known["stands"]:
            return
        if known and time < known["time"]:
            lasted = known["time"] - time >= CONFIRMED_AFTER
            self._raise(rule, gear, time, text, confirmed or lasted, ends=known["time"])
        else:
            self._raise(rule, gear, time, text, confirmed)
            self._known[key] = {"stands": True, "time": time, "text": text, "confirmed": confirmed}

    def ends(self, rule: str, gear: str, time: int) -> None:
        known = self._known.get(key := f"{rule} {gear}")
        if self._station is None or (known and time < known["time"]):
            return
        if known and known["stands"]:
            self._confirm(key, time)
            clear_alarm(self._station, rule, gear, ends=time)
        self._known[key] = {"stands": False, "time": time}
        over = [key for key, each in self._known.items() if not each["stands"]]
        if len(over) > _MOST_REMEMBERED:
            del self._known[min(over, key=lambda key: self._known[key]["time"])]

    def happened(
        self, rule: str, gear: str, time: int, text: Sentence, confirmed: bool = False
    ) -> None:
        if self._station:
            self._raise(rule, gear, time, text, confirmed, ends=time)

    def standing(self, rule: str) -> list[str]:
        """The gear on which the condition stands."""
        keys = (key.split(" ", 1) for key, each in self._known.items() if each["stands"])
        return [gear for its_rule, gear in keys if its_rule == rule]

    def confirm_lasting(self, time: int) -> None:
        """The logger has spoken up to `time` without saying that they are over."""
        for key in [key for key, each in self._known.items() if each["stands"]]:
            self._confirm(key, time)

    def clock(self, now: int) -> None:
        rule, gear, offset = CLOCK_WRONG, str(self._logger), self._clock.offset
        if offset and (step := clock.STEADY.held_step()) and abs(offset + step) <= WILD_MS:
            return  # it keeps the time that this host's clock has been put to, and may be right
        if offset:
            text = Sentence(
                "The clock of {gear} is {amount} {unit} {way}. "
                "Its events are filed by the CMU's clock.",
                {"gear": gear, "way": "slow" if offset > 0 else "fast", **duration(abs(offset))},
            )
            self.begins(rule, gear, now, text, confirmed=True)
        elif self.standing(rule):
            self.ends(rule, gear, max(now, self._known[f"{rule} {gear}"]["time"]))

    def _confirm(self, key: str, time: int) -> None:
        known = self._known[key]
        if not known["confirmed"] and time - known["time"] >= CONFIRMED_AFTER:
            known["confirmed"] = True
            rule, gear = key.split(" ", 1)
            text = known["text"] if isinstance(known["text"], str) else Sentence(*known["text"])
            self._raise(rule, gear, known["time"], text, confirmed=True)

    def _raise(
        self,
        rule: str,
        gear: str,
        time: int,
        text: str | Sentence,
        confirmed: bool,
        ends: int | None = None,
    ) -> None:
        raise_alarm(
            self._station, rule, gear, begins=time, ends=ends, text=text, category="network",
            confirmed=confirmed, late=time < clock.now() - LATE_AFTER,
        )  # fmt: skip


def duration(ms: int) -> dict[str, str]:
    for unit, name in ((clock.DAY, "days"), (clock.HOUR, "hours"), (clock.MINUTE, "minutes")):
        if ms >= 2 * unit:
            return {"amount": str(round(ms / unit)), "unit": name}
    return {"amount": str(round(ms / clock.SECOND)), "unit": "seconds"}
