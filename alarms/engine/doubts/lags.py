"""Finds a logger whose clock is behind another's."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from alarms.engine.doubts.evidence import APART, ENOUGH, PATIENCE, Tally, Telling, Verdict
from alarms.engine.doubts.timings import Echo, Timing

IN_STEP = 1250
"""An answer this much sooner or later than usual is put down to repeater relays."""
SAME_LAG = 1000


@dataclass
class _Pair:
    """Two loggers. A positive lag means that the second, by name, is behind."""

    in_step_at: int = 0
    lag: int = 0
    tally: Tally = field(default_factory=Tally)
    """Timings in a row that agree on `lag`."""
    shown_from: list[str] = field(default_factory=list)
    """The loggers that trains have run from, in those timings."""
    doubted: str = ""
    timings_in_step: int = 0


class Lags:
    def __init__(self, loggers: Mapping[str, str]) -> None:
        self._loggers = loggers
        self._pairs: dict[tuple[str, str], _Pair] = {}

    def saved(self) -> list[Any]:
        return [
            [*names, {**vars(pair), "tally": pair.tally.saved()}]
            for names, pair in self._pairs.items()
        ]

    def restore(self, saved: list[Any]) -> list[str]:
        """Returns the doubted loggers that can no longer be compared."""
        present, gone = set(self._loggers.values()) if saved else set(), []
        for first, second, fields in saved:
            pair = _Pair(**{**fields, "tally": Tally.restored(fields["tally"])})
            if {first, second} <= present:
                self._pairs[first, second] = pair
            elif pair.doubted:
                gone.append(pair.doubted)
        return gone

    def upsets(self, inputs: Iterable[str]) -> bool:
        """Whether some of them are on loggers that seem to be out of step."""
        loggers = {self._loggers.get(name) for name in inputs}
        return any(
            pair.tally.occasions and loggers.issuperset(names)
            for names, pair in self._pairs.items()
        )

    def take(self, timing: Timing, delay: int, time: int) -> Verdict | str | None:
        """Returns a verdict, or a logger that is right again."""
        inputs = timing.compared()
        one, other = (self._loggers[name] for name in inputs)
        first, second = sorted((one, other))
        pair = self._pairs.setdefault((first, second), _Pair())
        if abs(delay) <= IN_STEP:
            return self._in_step(pair, time)
        lag = delay if other == second else -delay
        if abs(lag - pair.lag) > SAME_LAG:
            pair.lag, pair.tally, pair.shown_from = lag, Tally(), []
        pair.timings_in_step = 0
        # A track relay that is slow to pick looks like a lag too, but not the same one both ways.
        is_echo = isinstance(timing, Echo)
        pair.shown_from = sorted({*pair.shown_from, one, other if is_echo else one})
        early, late = inputs if delay > 0 else inputs[::-1]
        pair.tally.add(Telling("ECHO" if is_echo else "RUN", late, True, early, True), time, time)
        behind, ahead = (second, first) if lag > 0 else (first, second)
        if pair.tally.occasions < ENOUGH or len(pair.shown_from) < 2 or pair.doubted == ahead:
            return None
        pair.doubted = behind
        return Verdict(behind, "lagging", pair.in_step_at, pair.tally, ahead, abs(pair.lag))

    def _in_step(self, pair: _Pair, time: int) -> str | None:
        if pair.doubted:
            if time >= pair.in_step_at + APART:
                pair.in_step_at, pair.timings_in_step = time, pair.timings_in_step + 1
            if pair.timings_in_step < PATIENCE:
                return None
        logger = pair.doubted
        for names, other in self._pairs.items():
            if other is pair or (logger and other.doubted == logger):
                self._pairs[names] = _Pair(in_step_at=time)
        return logger or None
