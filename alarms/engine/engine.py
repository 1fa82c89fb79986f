"""One station's rules, input checks and incidents, running together."""

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any

from alarms.causes import Causes
from alarms.engine.doubts.doubts import Doubts
from alarms.engine.findings import Finding
from alarms.engine.incidents import Incidents
from alarms.engine.running import RunningRules
from alarms.engine.wiring import Wiring, wiring_for
from alarms.rulebook import Rulebook
from stations.plan import Plan
from stations.readings import Reading

STATE_FORMAT = 1


class Engine:
    """The findings depend on the readings alone: not on batches, `advance` calls or restarts.

    `state` may come from another plan or rulebook. Inputs then carry over by name, whatever is
    unchanged in a rule keeps its state, and the findings of rules that have gone end.
    `wiring` is that of `plan` and `rulebook`, if it is at hand. Without `doubting`, every input is
    believed.
    """

    def __init__(
        self,
        plan: Plan,
        rulebook: Rulebook,
        state: Mapping[str, Any] | None = None,
        *,
        wiring: Wiring | None = None,
        doubting: bool = True,
    ) -> None:
        if state and state["format"] != STATE_FORMAT:
            raise ValueError(f"engine state of format {state['format']} is from a later release")
        wiring = wiring or wiring_for(plan, rulebook)
        self._rules = rules = RunningRules(wiring, state)
        self._incidents = Incidents(plan, Causes(plan, rulebook), rules.latest)
        self._doubts = Doubts(plan, wiring, rules, self._incidents)
        self._checked = self._doubts.checks.traces if doubting else {}
        if state and rules.clock is not None:
            # The first release saved neither incidents nor doubts.
            self._incidents.restore(
                state.get("incidents", {"findings": state["standing"].values()})
            )
            self._doubts.restore(state.get("doubts", {}), rules.clock)
            self._settle()

    def feed(self, readings: Iterable[Reading]) -> None:
        """In time order. One that is older than the engine's clock is taken to happen now."""
        rules, doubts, awaited = self._rules, self._doubts, self._incidents.awaited
        journal, checked, check = rules.register.journal, self._checked, doubts.checks.take
        second = doubts.second
        for time, name, value, stated in readings:
            clock = rules.clock
            if clock is None:
                rules.start(time)
                self._settle()
            elif time > clock:
                rules.advance(time)
                if journal or second is not None:
                    self._catch_up(time)
            else:
                time = clock
            if type(value) is float and not isfinite(value):
                value = None
            if awaited and name in awaited and value is not rules.latest.get(name):
                self._incidents.see(time, name, value)
            rules.take(time, name, value, stated)
            if second is not None:
                second.take(time, name, value, stated)
                self._settle()
            elif journal:
                self._settle()
            if name in checked:
                check(time, name, value, stated)
                if (second := doubts.second) is not None:
                    self._settle()

    def advance(self, time: int) -> None:
        """Run the timers that are due by `time`."""
        if self._rules.clock is not None and time > self._rules.clock:
            self._rules.advance(time)
            self._catch_up(time)

    def finish(self) -> None:
        """The log has ended: judge the last 2 s too, without waiting to see a supply fail."""
        self._rules.finish()
        if self._doubts.second:
            self._doubts.second.finish()
        self._settle()

    def next_deadline(self) -> int | None:
        """When `advance` might next find something, if no reading comes first."""
        second = self._doubts.second
        deadlines = (self._rules.next_deadline(), second.next_deadline() if second else None)
        return min((deadline for deadline in deadlines if deadline is not None), default=None)

    def drain(self) -> list[Finding]:
        """The findings that are new or changed since the last call, each as it now is."""
        changed, self._incidents.changed = self._incidents.changed, {}
        return sorted(changed.values(), key=lambda finding: (finding.at, finding.identity))

    def standing(self) -> list[Finding]:
        return self._incidents.standing()

    def remembered(self) -> list[Finding]:
        """Those that stand, and those that have ended but may yet join another incident."""
        return self._incidents.remembered(self._rules.clock or 0)

    def state(self) -> dict[str, Any]:
        """All that is needed to carry on, as JSON. Findings not yet drained are not in it."""
        state = {"format": STATE_FORMAT, **self._rules.state()}
        if self._rules.clock is not None:
            state["incidents"] = self._incidents.saved(self._rules.clock)
            state["doubts"] = self._doubts.saved(self._rules.clock)
        return state

    def _catch_up(self, time: int) -> None:
        """The rules have been advanced to `time`."""
        if self._doubts.second:
            self._doubts.second.advance(time)
        self._settle()

    def _settle(self) -> None:
        """Group what has been found, in an order that batching cannot change."""
        doubts, first = self._doubts, self._rules.register.journal
        second = doubts.second.rules.register.journal if doubts.second else []
        if first or second:
            found = [*((f, doubts.take_second) for f in second), *((f, doubts.take) for f in first)]
            first.clear()
            second.clear()
            for finding, take in sorted(found, key=lambda pair: pair[0].at):
                take(finding)
