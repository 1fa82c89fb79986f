"""What the rules cannot be relied on for, while an input is doubted."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext

from alarms.editions import current_rulebook
from alarms.engine import INPUT_DOUBTED, Doubt
from alarms.models import Alarm
from stations.models import Station


class Unwatched(NamedTuple):
    title: str
    """A rule's, in the active language."""
    gear: list[str]

    def __str__(self) -> str:
        return f"{self.title} ({', '.join(self.gear)})"


def doubts_at(station: Station | None) -> QuerySet[Alarm]:
    doubts = Alarm.objects.filter(station=station, rule=INPUT_DOUBTED, withdrawn_at=None)
    return doubts.select_related("station", "acknowledged_by").order_by("begins", "pk")


def describe_doubt(alarm: Alarm) -> dict[str, Any] | None:
    if alarm.doubt is None:
        return None
    doubt = Doubt.from_json(alarm.doubt)
    return {
        "suspected": doubt.suspected,
        "other": doubt.other or None,
        "lag_ms": doubt.lag or None,
        "unwatched": [{"alarm": rule, "gear": gear} for rule, gear in doubt.unwatched],
    }


def gear_in_doubt(doubts: Iterable[Alarm], rule: str) -> list[str]:
    pairs = (pair for a in doubts if a.doubt for pair in Doubt.from_json(a.doubt).unwatched)
    return list(dict.fromkeys(gear for name, gear in pairs if name == rule))


def unwatched_under(alarm: Alarm) -> list[Unwatched]:
    """By rule, those of safety first. Empty unless the alarm is a doubt."""
    if alarm.doubt is None:
        return []
    rules, gear_of = current_rulebook(alarm.station).rules, defaultdict(list)
    for name, gear in Doubt.from_json(alarm.doubt).unwatched:
        gear_of[name].append(gear)
    safety = {name for name, rule in rules.items() if rule.category == "safety"}
    return [
        Unwatched(gettext(rules[name].title) if name in rules else name, gear_of[name])
        for name in sorted(gear_of, key=lambda name: name not in safety)
    ]
