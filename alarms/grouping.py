"""Keeps each stored alarm under the lead of its incident. The engine says which that is."""

import json
from collections.abc import Iterable, Mapping

from alarms.engine import INPUT_DOUBTED, Finding
from alarms.engine.findings import Identity
from alarms.models import Alarm
from alarms.signals import Step
from stations.models import Station

Moves = list[tuple[Alarm, set[Step]]]


def follow_findings(
    station: Station, findings: Iterable[Finding], stored: Mapping[Identity, Alarm]
) -> Moves:
    """Give alarms the roots that their findings name. `stored` has them, and those roots."""
    moves = []
    for found in findings:
        alarm = stored[found.identity]
        if found.root:
            root = stored.get(found.root)
            moves += _move(alarm, root, awaited="" if root else json.dumps(found.root))
        elif found.sentence or not alarm.root or alarm.root.rule == INPUT_DOUBTED:
            # One with no sentence is from the first release, which grouped unknown to the engine.
            moves += _move(alarm, None)
    leads = {json.dumps(identity): alarm for identity, alarm in stored.items()}
    for alarm in station.alarms.exclude(awaited_root=""):
        if lead := leads.get(alarm.awaited_root):
            moves += _move(stored.get((alarm.rule, alarm.gear, alarm.begins), alarm), lead)
    return moves


def follow_leads(changes: Moves) -> Moves:
    """What never happened caused nothing, and a lead that joins an incident brings its own."""
    in_hand = {alarm.pk: alarm for alarm, _ in changes}
    onward = {a.pk: a.root for a, steps in changes if Step.GROUPED in steps and a.root_id}
    onward |= {a.pk: None for a, steps in changes if Step.WITHDRAWN in steps}
    return [
        move
        for alarm in Alarm.objects.filter(root__in=onward)
        for move in _move(in_hand.get(alarm.pk, alarm), onward[alarm.incident])
    ]


def _move(alarm: Alarm, root: Alarm | None, awaited: str = "") -> Moves:
    moved = alarm.root_id != (root.pk if root else None)
    if moved or alarm.awaited_root != awaited:
        alarm.root, alarm.awaited_root = root, awaited
        alarm.save(update_fields=["root", "awaited_root"])
    return [(alarm, {Step.GROUPED})] if moved else []
