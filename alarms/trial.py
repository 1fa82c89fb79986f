"""Trying a rule on history: what it would have raised, against what today's rule raises."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from alarms.analysis import finding_json
from alarms.authoring import check_rule
from alarms.editions import current_rulebook
from alarms.engine import Engine, Finding
from alarms.period import Period
from alarms.rulebook import Rulebook
from runtime import clock
from stations.models import Station
from stations.plan import Plan
from stations.readings import Reading

RUN_UP = 15 * clock.MINUTE
"""Read before the period, so that a train already on its way is followed."""
MAX_FINDINGS = 20_000
MAX_SHOWN = 500
_SAME_MOMENT = 2500


class Outcome(NamedTuple):
    """One alarm under the new rule, today's, or both."""

    new: Finding | None
    today: Finding | None

    @property
    def change(self) -> str:
        if not (self.new and self.today):
            return "added" if self.new else "removed"
        same = all(getattr(self.new, n) == getattr(self.today, n) for n in ("confirmed", "ends"))
        return "same" if same else "changed"

    @property
    def finding(self) -> Finding:
        finding = self.new or self.today
        assert finding is not None
        return finding


@dataclass(frozen=True)
class Trial:
    period: Period
    outcomes: list[Outcome]

    def describe(self) -> dict[str, Any]:
        """Differences come first, so that they are never the ones left out."""
        zone = self.period.station.zone
        changes = [outcome.change for outcome in self.outcomes]
        shown = sorted(self.outcomes, key=lambda o: (o.change == "same", o.finding.begins))
        return {
            **self.period.describe(),
            "raised": sum(outcome.new is not None for outcome in self.outcomes),
            "raised_today": sum(outcome.today is not None for outcome in self.outcomes),
            **{change: changes.count(change) for change in ("added", "removed", "changed", "same")},
            "alarms": [
                {"change": outcome.change, **finding_json(outcome.finding, zone)}
                for outcome in shown[:MAX_SHOWN]
            ],
        }


def try_rule(source: str, station: Station, since: int | None, until: int | None) -> Trial:
    """Nothing is stored. Raises `RuleError` for a bad rule."""
    rule, _wiring = check_rule(source, station)
    today = current_rulebook(station).only([rule.name])
    period = Period(station, since, until)
    runs = [_Run(today.with_rules([rule])), _Run(today)]
    for plan, readings in period.stretches(RUN_UP):
        for run in runs:
            run.read(plan, readings)
    new, old = (run.finish(period) for run in runs)
    return Trial(period, list(_paired(new, old)))


class _Run:
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._plan: Plan | None = None
        self._engine: Engine | None = None
        self._found: dict[tuple[str, str, int], Finding] = {}

    def read(self, plan: Plan, readings: list[Reading]) -> None:
        if self._engine is None or plan is not self._plan:
            state = self._engine.state() if self._engine else None
            self._engine, self._plan = Engine(plan, self._rulebook, state, doubting=False), plan
        self._engine.feed(readings)
        self._collect(self._engine)

    def finish(self, period: Period) -> list[Finding]:
        if self._engine:
            self._engine.advance(period.read_to)
            self._engine.finish()
            self._collect(self._engine)
        found = (f for f in self._found.values() if f.ends is None or f.ends >= period.since)
        return sorted(found, key=lambda finding: finding.identity)

    def _collect(self, engine: Engine) -> None:
        self._found.update((finding.identity, finding) for finding in engine.drain())
        if len(self._found) > MAX_FINDINGS:
            reason = _("The rule raises over %(most)s alarms. Try a shorter period.")
            raise ValidationError(reason % {"most": MAX_FINDINGS})


def _paired(new: list[Finding], old: list[Finding]) -> Iterator[Outcome]:
    """Both are in order of identity. Two that begin at nearly the same moment are one alarm."""
    for finding in new:
        rule, gear, begins = finding.identity
        at = bisect_left(old, (rule, gear, begins - _SAME_MOMENT), key=lambda f: f.identity)
        matches = at < len(old) and old[at].identity <= (rule, gear, begins + _SAME_MOMENT)
        yield Outcome(finding, old.pop(at) if matches else None)
    yield from (Outcome(None, finding) for finding in old)
