"""Finds a logger whose clock is behind another's, from relays that work together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from alarms.engine.doubts.evidence import ENOUGH, Tally, Telling, Verdict
from alarms.engine.doubts.proofs import Echo
from alarms.engine.doubts.traces import Trace

USUAL_DELAY = 250
"""From one relay to the next."""
IN_STEP = 1250
"""An answer this much sooner or later than usual is put down to repeater relays."""
MOST_LAG = 30_000
_SAME_LAG = 1000


@dataclass
class _Pair:
    """Two loggers. A positive lag means that the second, by name, is behind."""

    in_step_at: int = 0
    lag: int = 0
    tally: Tally = field(default_factory=Tally)
    """Timings in a row that agree on `lag`."""
    doubted: str = ""
    timings_in_step: int = 0


class Lags:
    def __init__(self, loggers: Mapping[str, str], traces: Mapping[str, Trace]) -> None:
        self._loggers, self._traces = loggers, traces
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

    def take(self, echo: Echo, time: int) -> Verdict | str | None:
        """One half of an echo has just come. Returns a verdict, or a logger that is right again."""
        cause, effect = traces = [self._traces[name] for name, _ in echo]
        for trace, (_, value) in zip(traces, echo, strict=True):
            if trace.value is not value or not trace.moved_since(time - MOST_LAG):
                return None
        of_cause, of_effect = (self._loggers[name] for name, _ in echo)
        delay = effect.since - cause.since - USUAL_DELAY
        first, second = sorted((of_cause, of_effect))
        pair = self._pairs.setdefault((first, second), _Pair())
        if abs(delay) <= IN_STEP:
            return self._in_step(pair, time)
        lag = delay if of_effect == second else -delay
        if abs(lag - pair.lag) > _SAME_LAG:
            pair.lag, pair.tally = lag, Tally()
        pair.timings_in_step = 0
        early, late = echo if delay > 0 else reversed(echo)
        fresh = pair.tally.add(Telling("LATE", *late, *early), time, time)
        behind, ahead = (second, first) if lag > 0 else (first, second)
        if not fresh or pair.tally.occasions < ENOUGH or pair.doubted == ahead:
            return None
        pair.doubted = behind
        return Verdict(behind, "lagging", pair.in_step_at, pair.tally, ahead, abs(pair.lag))

    def _in_step(self, pair: _Pair, time: int) -> str | None:
        pair.timings_in_step = min(pair.timings_in_step + 1, ENOUGH)
        if pair.doubted and pair.timings_in_step < ENOUGH:
            return None
        logger = pair.doubted
        for names, other in self._pairs.items():
            if other is pair or (logger and other.doubted == logger):
                self._pairs[names] = _Pair(in_step_at=time)
        return logger or None
