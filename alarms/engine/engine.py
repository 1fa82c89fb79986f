"""One station's rules, running."""

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any

from alarms.engine.findings import Finding
from alarms.engine.running import RunningRules
from alarms.engine.wiring import wiring_for
from alarms.rulebook import Rulebook
from stations.plan import Plan
from stations.readings import Reading

STATE_FORMAT = 1


class Engine:
    """The findings depend on the readings alone: not on batches, `advance` calls or restarts.

    `state` may come from another plan or rulebook. Inputs then carry over by name, whatever is
    unchanged in a rule keeps its state, and the findings of rules that have gone end.
    """

    def __init__(
        self, plan: Plan, rulebook: Rulebook, state: Mapping[str, Any] | None = None
    ) -> None:
        if state and state["format"] != STATE_FORMAT:
            raise ValueError(f"engine state of format {state['format']} is from a later release")
        self._rules = RunningRules(wiring_for(plan, rulebook), state)

    def feed(self, readings: Iterable[Reading]) -> None:
        """In time order. One that is older than the engine's clock is taken to happen now."""
        rules = self._rules
        for time, name, value, stated in readings:
            clock = rules.clock
            if clock is None:
                rules.start(time)
            elif time > clock:
                rules.advance(time)
            else:
                time = clock
            if type(value) is float and not isfinite(value):
                value = None
            rules.take(time, name, value, stated)

    def advance(self, time: int) -> None:
        """Run the timers that are due by `time`."""
        if self._rules.clock is not None and time > self._rules.clock:
            self._rules.advance(time)

    def finish(self) -> None:
        """The log has ended: judge the last 2 s too, without waiting to see a supply fail."""
        self._rules.finish()

    def next_deadline(self) -> int | None:
        """When `advance` might next find something, if no reading comes first."""
        return self._rules.next_deadline()

    def drain(self) -> list[Finding]:
        """The findings that are new or changed since the last call, each as it now is."""
        changed, self._rules.register.changed = self._rules.register.changed, {}
        return sorted(changed.values(), key=lambda finding: (finding.at, finding.identity))

    def standing(self) -> list[Finding]:
        standing = self._rules.register.standing.values()
        return sorted(standing, key=lambda finding: finding.identity)

    def state(self) -> dict[str, Any]:
        """All that is needed to carry on, as JSON. Findings not yet drained are not in it."""
        return {"format": STATE_FORMAT, **self._rules.state()}
