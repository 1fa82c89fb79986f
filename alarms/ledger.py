"""The one place where alarms are raised, changed and withdrawn."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Min, QuerySet

from alarms import grouping, muting
from alarms.catalogue import builtin_rulebook
from alarms.engine import Finding, Sentence
from alarms.models import Alarm, RuleVersion
from alarms.signals import Step, announce
from alarms.words import as_stored
from runtime import clock
from stations.models import Station

LATE_AFTER = muting.LATE_AFTER


def raise_alarm(
    station: Station | None,
    rule: str,
    gear: str,
    *,
    begins: int,
    text: str | Sentence,
    category: str,
    confirmed: bool = True,
    title: str = "",
    late: bool = False,
    ends: int | None = None,
) -> Alarm:
    """An alarm that no rule raises. If it stands already it is brought up to date.

    With `ends` it is over as soon as raised, and never merges with one that stands. Give a
    `Sentence` for `text`, and it can be read in other languages.
    """
    now = clock.now()
    ends = None if ends is None else max(ends, begins)
    with transaction.atomic():
        alarm, new = _standing(station, rule, gear).first() if ends is None else None, False
        if alarm is None:
            same = {"begins": begins} if station or ends is not None else {"ends": None}
            alarm, new = Alarm.objects.get_or_create(
                station=station, rule=rule, gear=gear, **same,
                defaults={
                    "begins": begins, "ends": ends, "origin": Alarm.Origin.REPORT, "late": late,
                    "category": category, "title": title or rule.replace("-", " ").capitalize(),
                    "confirmed": confirmed, "raised_at": now, "judged_at": now,
                    "confirmed_at": now if confirmed else None, **as_stored(text),
                },
            )  # fmt: skip
        steps = _first_steps(alarm) if new else set()
        steps |= _amend(alarm, {**as_stored(text), "confirmed": alarm.confirmed or confirmed})
        _announce(station, [(alarm, steps)])
    return alarm


def withdraw_alarm(alarm: Alarm) -> None:
    """Late data has disproved an alarm that no rule raised. It ends too, so another may begin."""
    if alarm.withdrawn_at is None:
        ends = alarm.begins if alarm.ends is None else alarm.ends
        with transaction.atomic():
            steps = _amend(alarm, {"withdrawn_at": clock.now(), "ends": ends})
            _announce(alarm.station, [(alarm, steps - {Step.CLEARED})])


def clear_alarm(station: Station | None, rule: str, gear: str, *, ends: int) -> None:
    with transaction.atomic():
        standing = _standing(station, rule, gear)
        _announce(station, [(a, _amend(a, {"ends": max(ends, a.begins)})) for a in standing])


def record(station: Station, findings: Iterable[Finding], position: int, imported_to: int) -> None:
    """Write what the rules found on their way to `position`. Writing it twice changes nothing."""
    latest = {found.identity: found for found in findings}
    if not latest:
        return
    named = {*latest, *(found.root for found in latest.values() if found.root)}
    known = station.alarms.filter(begins__in={begins for _, _, begins in named})
    alarms = {(alarm.rule, alarm.gear, alarm.begins): alarm for alarm in known}
    now, new, written, hindi = clock.now(), [], [], cache(_own_hindi)
    for identity, found in latest.items():
        values = _conclusion(found) | hindi(found.rule, found.rule_version)
        if (alarm := alarms.get(identity)) is None:
            alarm = alarms[identity] = Alarm(
                station=station, rule=found.rule, gear=found.gear, begins=found.begins,
                origin=Alarm.Origin.RULE, raised_at=now, late=found.at < now - LATE_AFTER,
                imported=found.at <= imported_to, confirmed_at=now if found.confirmed else None,
                **values,
            )  # fmt: skip
            new.append(alarm)
            written.append((alarm, _first_steps(alarm), found))
        elif found.ends is not None or alarm.judged_at <= position or not alarm.doubtful:
            # A doubtful alarm is left as it is until the rules know as much as they did before.
            if found.confirmed and not alarm.confirmed:
                values["late"] = found.at < now - LATE_AFTER
            written.append((alarm, _amend(alarm, values), found))
    Alarm.objects.bulk_create(new)
    changes = [(alarm, steps) for alarm, steps, _ in written]
    changes += grouping.follow_findings(station, [found for _, _, found in written], alarms)
    _announce(station, changes)


def end_alarms(station: Station, alarms: Iterable[Alarm], ends: int) -> None:
    """End alarms of rules that have changed, and so will never end them."""
    _announce(station, [(a, _amend(a, {"ends": max(ends, a.begins)})) for a in alarms])


def doubt(station: Station, after: int) -> int | None:
    """The rules are about to read again all that is later than `after`. Returns the next doubt."""
    judged = station.alarms.filter(origin=Alarm.Origin.RULE, withdrawn_at=None)
    judged.filter(judged_at__gt=after).update(doubtful=True)
    return _next_doubt(station)


def withdraw_disproved(station: Station, position: int) -> int | None:
    """Withdraw what the rules have passed without finding it again. Returns the next doubt."""
    disproved = station.alarms.filter(doubtful=True, judged_at__lte=position)
    withdrawal = {"doubtful": False, "withdrawn_at": clock.now()}
    _announce(station, [(alarm, _amend(alarm, withdrawal)) for alarm in disproved])
    return _next_doubt(station)


def _next_doubt(station: Station) -> int | None:
    earliest: int | None = station.alarms.filter(doubtful=True).aggregate(t=Min("judged_at"))["t"]
    return earliest


def _standing(station: Station | None, rule: str, gear: str) -> QuerySet[Alarm]:
    return Alarm.objects.select_for_update().filter(
        station=station, rule=rule, gear=gear, ends=None, origin=Alarm.Origin.REPORT
    )


def _conclusion(found: Finding) -> dict[str, Any]:
    return {
        "ends": found.ends,
        "confirmed": found.confirmed,
        "category": found.category,
        "title": found.title,
        **as_stored(found.sentence or found.text),
        "text": found.text,
        "doubt": found.doubt and found.doubt.as_json(),
        "story": [[line.wording, dict(line.figures)] for line in found.story],
        "rule_version": found.rule_version,
        "inputs": list(found.inputs),
        "judged_at": found.at,
        "doubtful": False,
        "withdrawn_at": None,
    }


def _own_hindi(rule: str, version: str) -> dict[str, str]:
    """What a user's rule gives. The built-in rules' Hindi is in the catalogue."""
    saved = RuleVersion.objects.filter(name=rule, number=version) if version.isdecimal() else ()
    title, wording = next((builtin_rulebook().read(one.source).hindi for one in saved), ("", ""))
    return {"hindi_title": title, "hindi_wording": wording}


def _first_steps(alarm: Alarm) -> set[Step]:
    taken = {
        Step.RAISED: True,
        Step.CONFIRMED: alarm.confirmed,
        Step.CLEARED: alarm.ends is not None,
    }
    return {step for step, happened in taken.items() if happened}


def _amend(alarm: Alarm, values: dict[str, Any]) -> set[Step]:
    changed = {name: value for name, value in values.items() if getattr(alarm, name) != value}
    steps = set()
    if changed.get("confirmed"):
        steps.add(Step.CONFIRMED)
    if "ends" in changed and alarm.ends is None:
        steps.add(Step.CLEARED)
    if "withdrawn_at" in changed:
        steps.add(Step.WITHDRAWN if changed["withdrawn_at"] else Step.REINSTATED)
    if not steps and changed.keys() - {"judged_at", "doubtful"}:
        steps.add(Step.AMENDED)
    if "confirmed" in changed:
        changed["confirmed_at"] = clock.now() if changed["confirmed"] else None
    for name, value in changed.items():
        setattr(alarm, name, value)
    alarm.save(update_fields=changed)
    return steps


def _announce(station: Station | None, changes: list[tuple[Alarm, set[Step]]]) -> None:
    """Settle incidents and muting first, since listeners ask whether an alarm rings."""

    def having(*wanted: Step) -> list[Alarm]:
        return list({alarm: None for alarm, steps in changes if steps.intersection(wanted)})

    changes = changes + grouping.follow_leads(changes)
    muting.decide(station, having(Step.RAISED, Step.CONFIRMED, Step.REINSTATED))
    announce(station, changes + muting.reconsider(station, having(Step.GROUPED)))
