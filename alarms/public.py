"""An alarm as the API and the screens give it."""

from datetime import tzinfo
from typing import Any

from django.utils.timezone import get_default_timezone

from alarms.models import Alarm
from alarms.unwatched import describe_doubt
from alarms.words import words_of
from runtime import clock


def zone_of(alarm: Alarm) -> tzinfo:
    return alarm.station.zone if alarm.station else get_default_timezone()


def describe(alarm: Alarm) -> dict[str, Any]:
    """Its words are in the active language."""
    zone, words = zone_of(alarm), words_of(alarm)

    def iso(time: int | None) -> str | None:
        return None if time is None else clock.to_iso(time, zone)

    return {
        "id": alarm.pk,
        "station": alarm.station and alarm.station.code,
        "alarm": alarm.rule,
        "gear": alarm.gear,
        "class": "confirmed" if alarm.confirmed else "momentary",
        "category": alarm.category,
        "title": alarm.title and words.title,
        "text": words.text,
        "story": words.story,
        "doubt": describe_doubt(alarm),
        "rule_version": alarm.rule_version,
        "inputs": alarm.inputs,
        "begins": iso(alarm.begins),
        "ends": iso(alarm.ends),
        "raised_at": iso(alarm.raised_at),
        "late": alarm.late,
        "imported": alarm.imported,
        "withdrawn_at": iso(alarm.withdrawn_at),
        "acknowledged_at": iso(alarm.acknowledged_at),
        "acknowledged_by": alarm.acknowledged_by and str(alarm.acknowledged_by),
        "rings": alarm.rings,
        "muted": alarm.muted or None,
        "shelved_until": iso(alarm.shelved_until),
        "root": alarm.root_id,
        "incident": alarm.incident,
        "verdict": alarm.verdict or None,
        "authority": alarm.authority,
        "cause": alarm.cause,
    }
