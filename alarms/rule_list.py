"""Rules as the API and the pages give them."""

from collections.abc import Iterable
from typing import Any

from django.http import Http404
from django.utils.timezone import get_default_timezone
from django.utils.translation import gettext as _

from alarms.catalogue import builtin_rulebook
from alarms.editions import in_force, rulebook_of, versions_for
from alarms.language.syntax import Rule, class_phrase
from alarms.models import RuleVersion
from alarms.tuning import Tuning, tuning_for
from runtime import clock
from stations.models import Station


def rules_of(station: Station | None) -> list[dict[str, Any]]:
    """Those in force at a station or, for None, at any station that has no rules of its own."""
    versions = list(versions_for(station).select_related("station"))
    saved = in_force(versions)
    return [
        _describe(rule, saved.get(name), station)
        for name, rule in rulebook_of(versions).rules.items()
    ]


def retired_at(station: Station | None) -> list[RuleVersion]:
    """The version that retired each rule of the station's own, or of every station's."""
    newest = {
        (one.station_id, one.name): one for one in versions_for(station).select_related("station")
    }
    return sorted((one for one in newest.values() if not one.source), key=lambda one: one.name)


def stations_own(stations: Iterable[Station]) -> list[RuleVersion]:
    """The rules in force that are one station's alone. Each hides any other of its name there."""
    versions = RuleVersion.objects.filter(station__in=stations).select_related("station")
    newest = {(one.name, one.station_id): one for one in versions}
    return [one for _key, one in sorted(newest.items()) if one.source]


def rule_with_versions(name: str, station: Station | None) -> dict[str, Any]:
    """A retired rule has versions, and an empty `source`."""
    zone = station.zone if station else get_default_timezone()
    versions = [
        {
            "version": version.number,
            "station": version.station and version.station.code,
            "source": version.source,
            "holds_from": clock.to_iso(version.holds_from, zone),
            "saved_at": clock.to_iso(version.saved_at, zone),
            "saved_by": version.saved_by,
            "note": version.note,
        }
        for version in versions_for(station).filter(name=name).select_related("station").reverse()
    ]
    rule = next((rule for rule in rules_of(station) if rule["name"] == name), None)
    if not (rule or versions):
        raise Http404(_("There is no such rule."))
    return {**(rule or {"name": name, "source": ""}), "versions": versions}


def glossary_of(source: str | None, station: Station | None) -> list[tuple[str, str, str]]:
    builtin = builtin_rulebook()
    plan = station.plan if station else None
    return builtin.glossary(builtin.read(source), plan) if source else []


def _describe(rule: Rule, saved: RuleVersion | None, station: Station | None) -> dict[str, Any]:
    plain = Tuning(rule.settings, rule.confirm_after)
    tuning = tuning_for(station.plan, rule, "") if station else plain
    return {
        "name": rule.name,
        "title": rule.title,
        "category": rule.category,
        "b7": rule.b7,
        "basis": rule.basis,
        "for_each": rule.kind,
        "class": class_phrase(tuning.confirm_after),
        "settings": {name: str(quantity) for name, quantity in tuning.settings.items()},
        "enabled": tuning.enabled,
        "builtin": rule.builtin,
        "replaces_builtin": not rule.builtin and rule.name in builtin_rulebook().rules,
        "station": saved.station.code if saved and saved.station else None,
        "version": rule.version,
        "source": rule.source,
    }
