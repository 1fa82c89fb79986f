"""Judging a log by itself, with no database."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine, Finding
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
        "inputs": list(finding.inputs),
    }


def _iso(time: int, zone: tzinfo) -> str:
    moment = _EPOCH + timedelta(milliseconds=time)
    return moment.astimezone(zone).isoformat(timespec="milliseconds")
