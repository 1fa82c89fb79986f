"""The relay changes that explain an alarm, and the rule that raised it."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

from alarms.catalogue import builtin_rulebook
from alarms.editions import versions_for
from alarms.models import Alarm, Progress
from alarms.public import zone_of
from runtime import clock
from stations.history import history_of, readings_between
from stations.plan import Plan, name_key
from stations.readings import Value
from stations.state import state_at

BEFORE, AFTER = 30 * clock.SECOND, 15 * clock.SECOND
LONGEST = 310 * clock.SECOND
"""Of a long alarm, only so much is shown: enough for the longest built-in wait."""
MAX_CHANGES = 300


@dataclass(frozen=True)
class Trace:
    input: str
    role: str
    """Such as `S1 HR`, where the input's own name does not say so."""
    changes: list[tuple[int, Value]]
    """The first is its state as the window opens."""


@dataclass(frozen=True)
class Evidence:
    begins: int
    ends: int | None
    since: int
    until: int
    zone: tzinfo
    traces: list[Trace]

    def describe(self) -> dict[str, Any]:
        def change(time: int, value: Value) -> dict[str, Any]:
            return {"time": clock.to_iso(time, self.zone), "value": value}

        return {
            "since": clock.to_iso(self.since, self.zone),
            "until": clock.to_iso(self.until, self.zone),
            "traces": [
                {"input": t.input, "role": t.role, "changes": [change(*c) for c in t.changes]}
                for t in self.traces
            ],
        }

    def in_order(self) -> list[tuple[int, Trace, Value]]:
        changes = [(time, t, value) for t in self.traces for time, value in t.changes[1:]]
        return sorted(changes, key=lambda change: change[0])


def evidence_for(alarm: Alarm) -> Evidence:
    last = alarm.begins + LONGEST
    since, until = alarm.begins - BEFORE, min(alarm.ends or last, last) + AFTER
    station, traces = alarm.station, {}
    if station and alarm.inputs:
        # A line drawn past what has been received would pass for knowledge.
        read_to = Progress.objects.filter(station=station).values_list("position", flat=True)
        until = min(until, max(read_to.first() or until, alarm.judged_at, alarm.begins))
        roles, states = _roles(history_of(station).plan_at(alarm.begins)), state_at(station, since)
        for name in alarm.inputs:
            opening = states[name].value if name in states else None
            traces[name] = Trace(name, roles.get(name, ""), [(since, opening)])
        for time, name, value, _ in readings_between(station, since + 1, until):
            changes = traces[name].changes if name in traces else None
            if changes and changes[-1][1] != value and len(changes) <= MAX_CHANGES:
                changes.append((time, value if len(changes) < MAX_CHANGES else None))
    return Evidence(alarm.begins, alarm.ends, since, until, zone_of(alarm), list(traces.values()))


def rule_text(alarm: Alarm) -> str | None:
    """The text of the very version that raised it, if this CMU still has that."""
    if alarm.rule_version.isdecimal():
        saved = versions_for(alarm.station).filter(name=alarm.rule, number=alarm.rule_version)
        return saved.values_list("source", flat=True).first()
    builtin = builtin_rulebook().rules.get(alarm.rule)
    return builtin.source if builtin and builtin.version == alarm.rule_version else None


def _roles(plan: Plan) -> dict[str, str]:
    roles = {contact.input: contact.name for contact in plan.contacts.values()}
    for gear in plan.gear():
        for role, relay in plan.relays(gear).items():
            if relay.inverted or not name_key(relay.input).endswith(role):
                roles[relay.input] = f"{'not ' * relay.inverted}{gear.name} {role}"
    return roles
