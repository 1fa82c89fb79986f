"""Judging a log by itself, with no database."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine, Finding
from alarms.engine.findings import Identity
from alarms.rulebook import Rulebook
from stations.plan import Plan
from stations.readings import Reading

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def analyse(
    plan: Plan,
    readings: Iterable[Reading],
    rulebook: Rulebook | None = None,
    until: int | None = None,
) -> list[Finding]:
    """Every finding as it finally stands, earliest first.

    `readings` are in time order. Timers stop at the last of them, or at `until` if that is later.
    """
    engine = Engine(plan, rulebook or builtin_rulebook())
    engine.feed(readings)
    if until is not None:
        engine.advance(until)
    engine.finish()
    return sorted(engine.drain(), key=lambda finding: (finding.begins, finding.identity))


def finding_json(finding: Finding, zone: tzinfo) -> dict[str, Any]:
    """The public form of a finding, with the same names as an alarm in the REST API."""
    return {
        "alarm": finding.rule,
        "gear": finding.gear,
        "class": "confirmed" if finding.confirmed else "momentary",
        "begins": _iso(finding.begins, zone),
        "ends": None if finding.ends is None else _iso(finding.ends, zone),
        "category": finding.category,
        "title": finding.title,
        "text": finding.text,
        "rule_version": finding.rule_version,
        "story": [str(line) for line in finding.story],
        "inputs": list(finding.inputs),
        "incident": incident_name(finding, zone),
        "doubt": finding.doubt and finding.doubt.as_json(),
    }


def incident_name(finding: Finding, zone: tzinfo) -> str:
    """The same for every alarm of an incident: its leader's rule, gear and beginning."""
    rule, gear, begins = finding.root or finding.identity
    return f"{rule} {gear} {_iso(begins, zone)}"


def by_incident(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Each incident's findings, its leader first. Both keep the order of `findings`."""
    incidents: dict[Identity, list[Finding]] = {}
    for finding in findings:
        incidents.setdefault(finding.root or finding.identity, []).append(finding)
    return [sorted(own, key=lambda found: found.root is not None) for own in incidents.values()]


def _iso(time: int, zone: tzinfo) -> str:
    moment = _EPOCH + timedelta(milliseconds=time)
    return moment.astimezone(zone).isoformat(timespec="milliseconds")
