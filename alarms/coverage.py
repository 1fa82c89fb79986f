"""Which rules can run at a station, and which inputs the others lack. Pure."""

from collections import defaultdict
from typing import Any

from alarms.engine.wiring import Cover, Wiring
from alarms.language.syntax import Rule

STATUSES = ("runs", "partly", "cannot-run", "switched-off", "no-gear")


def coverage_of(rule: Rule, wiring: Wiring) -> dict[str, Any]:
    covers = [cover for cover in wiring.coverage if cover.rule == rule.name]
    enabled = [cover for cover in covers if cover.enabled]
    refusal = wiring.refused.get(rule.name)
    return {
        "alarm": rule.name,
        "title": rule.title,
        "b7": rule.b7,
        "status": "cannot-run" if refusal else _status(covers, enabled),
        "problem": refusal.reason if refusal else None,
        "watched": [cover.gear for cover in enabled if cover.runs],
        "switched_off": [cover.gear for cover in covers if not cover.enabled],
        "gaps": [
            {"gear": cover.gear, "runs": cover.runs, "lacks": list(cover.lacks)}
            for cover in enabled
            if cover.lacks
        ],
    }


def worth_wiring(wiring: Wiring) -> list[dict[str, Any]]:
    """Each input that rules lack, with those rules, the most wanted first."""
    rules: dict[str, set[str]] = defaultdict(set)
    for cover in wiring.coverage:
        for lack in cover.lacks if cover.enabled else ():
            rules[lack].add(cover.rule)
    ranked = sorted(rules, key=lambda lack: (-len(rules[lack]), lack))
    return [{"input": lack, "alarms": sorted(rules[lack])} for lack in ranked]


def unread_inputs(wiring: Wiring) -> list[str]:
    """Often a relay whose name binds to no role."""
    read = wiring.prompt.inputs | wiring.guarded.inputs
    return [name for name in wiring.inputs if name not in read]


def _status(covers: list[Cover], enabled: list[Cover]) -> str:
    if not enabled:
        return "switched-off" if covers else "no-gear"
    if not any(cover.runs for cover in enabled):
        return "cannot-run"
    return "partly" if any(cover.lacks for cover in enabled) else "runs"
