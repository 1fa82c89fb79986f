"""The rules, run again on the inputs as they would be if every doubt were true."""

from bisect import insort
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

from alarms.engine.findings import Finding
from alarms.engine.running import RunningRules
from stations.readings import Value

_SLACK = 2000
"""How far apart the two runs may put one episode, beyond a logger's lag."""


class SecondOpinion:
    """A dead or stuck input is unknown to it; any other fault of wiring or timing is put right."""

    def __init__(self, rules: RunningRules, loggers: Mapping[str, str]) -> None:
        self.rules, self._loggers = rules, loggers
        self._meant: dict[str, tuple[str, bool | None]] = {}
        """For each doubted input, the input that it stands for and whether it is upside down.
        None there means that it tells nothing."""
        self._lags: dict[str, int] = {}
        self._most_lag = 0
        self._delayed: list[tuple[int, str, Value, bool]] = []
        self._raised: dict[tuple[str, str], tuple[int, int | None]] = {}
        """The latest episode of each rule on each piece of gear."""

    def saved(self) -> dict[str, Any]:
        return {
            "rules": self.rules.state(),
            "delayed": [list(reading) for reading in self._delayed],
            "raised": [[*fault, *period] for fault, period in sorted(self._raised.items())],
        }

    def restore(self, saved: Mapping[str, Any], doubts: Iterable[Finding]) -> None:
        self._allow_for(doubts)
        self._delayed = [tuple(reading) for reading in saved["delayed"]]
        self._raised = {
            (rule, gear): (begins, ends) for rule, gear, begins, ends in saved["raised"]
        }

    def suppose(self, doubts: Iterable[Finding], latest: Mapping[str, Value], time: int) -> None:
        """From now on these are the doubts. `latest` is every input as logged."""
        self._flush(time)
        touched = set(self._meant)
        self._allow_for(doubts)
        for name in sorted(touched | self._meant.keys()):
            self.rules.take(time, *self._corrected(name, latest.get(name)), True)

    def take(self, time: int, name: str, value: Value, stated: bool) -> None:
        lag = self._most_lag and self._most_lag - self._lags.get(self._loggers.get(name, ""), 0)
        if name in self._meant:
            name, value = self._corrected(name, value)
        if lag:
            insort(self._delayed, (time + lag, name, value, stated), key=itemgetter(0))
        else:
            self.rules.take(time, name, value, stated)

    def advance(self, time: int) -> None:
        rules, delayed = self.rules, self._delayed
        while delayed and delayed[0][0] <= time:
            reading = delayed.pop(0)
            if reading[0] != rules.clock:
                rules.advance(reading[0])
            rules.take(*reading)
        if time != rules.clock:
            rules.advance(time)

    def finish(self) -> None:
        if self._delayed:
            self.advance(self._delayed[-1][0])
        self.rules.finish()

    def next_deadline(self) -> int | None:
        deadlines = (self.rules.next_deadline(), self._delayed[0][0] if self._delayed else None)
        return min((deadline for deadline in deadlines if deadline is not None), default=None)

    def note(self, own: Finding) -> None:
        """One of its own findings, as it has changed."""
        fault = own.rule, own.gear
        if own.ends is None or (fault in self._raised and self._raised[fault][0] == own.begins):
            self._raised[fault] = own.begins, own.ends

    def last_found(self, finding: Finding) -> int:
        """When it last began to find the like, or 0."""
        return self._raised.get((finding.rule, finding.gear), (0, None))[0]

    def bears_out(self, finding: Finding) -> bool:
        """Whether it has found the same."""
        if not (period := self._raised.get((finding.rule, finding.gear))):
            return False
        (begins, ends), slack = period, self._most_lag + _SLACK
        begun = finding.ends is None or begins <= finding.ends + slack
        return begun and (ends is None or finding.begins <= ends + slack)

    def _allow_for(self, doubts: Iterable[Finding]) -> None:
        self._meant, self._lags = {}, {}
        for finding in doubts:
            name, doubt = finding.gear, finding.doubt
            assert doubt is not None
            if doubt.suspected == "lagging":
                self._lags[name] = doubt.lag
            elif doubt.suspected == "swapped":
                self._meant |= {name: (doubt.other, False), doubt.other: (name, False)}
            else:
                self._meant[name] = name, doubt.suspected == "inverted" or None
        self._most_lag = max(self._lags.values(), default=0)

    def _corrected(self, name: str, value: Value) -> tuple[str, Value]:
        meant, inverted = self._meant.get(name, (name, False))
        return meant, value != inverted if isinstance(
            value, bool
        ) and inverted is not None else None

    def _flush(self, time: int) -> None:
        for _, name, value, stated in self._delayed:
            self.rules.take(time, name, value, stated)
        self._delayed = []
