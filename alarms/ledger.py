"""The one place where alarms are raised, changed and withdrawn."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.models import Min, QuerySet

from alarms import incidents, muting
from alarms.models import Alarm
from alarms.signals import Step, announce
from runtime import clock
from stations.models import Station

if TYPE_CHECKING:
    from alarms.engine import Finding

LATE_AFTER = muting.LATE_AFTER


def raise_alarm(
    station: Station | None,
    rule: str,
    gear: str,
    *,
    begins: int,
    text: str,
    category: str,
    confirmed: bool = True,
    title: str = "",
    late: bool = False,
    ends: int | None = None,
) -> Alarm:
    """An alarm that no rule raises. If it stands already it is brought up to date.

    With `ends` it is over as soon as raised, and never merges with one that stands.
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
                    "text": text, "confirmed": confirmed, "raised_at": now, "judged_at": now,
                    "confirmed_at": now if confirmed else None,
                },
            )  # fmt: skip
        steps = _first_steps(alarm) if new else set()
        steps |= _amend(alarm, {"text": text, "confirmed": alarm.confirmed or confirmed})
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


def record(
    station: Station, findings: Iterable["Finding"], position: int, imported_to: int
) -> None:
    """Write what the rules found on their way to `position`. Writing it twice changes nothing."""
    latest = {(found.begins, found.rule, found.gear): found for found in findings}
    if not latest:
        return
    known = station.alarms.filter(begins__in={begins for begins, _, _ in latest})
    alarms = {(alarm.begins, alarm.rule, alarm.gear): alarm for alarm in known}
    now, new, changes = clock.now(), [], []
    for key, found in latest.items():
        if (alarm := alarms.get(key)) is None:
            alarm = Alarm(
                station=station, rule=found.rule, gear=found.gear, begins=found.begins,
                origin=Alarm.Origin.RULE, raised_at=now, late=found.at < now - LATE_AFTER,
                imported=found.at <= imported_to, confirmed_at=now if found.confirmed else None,
                **_conclusion(found),
            )  # fmt: skip
            new.append(alarm)
            changes.append((alarm, _first_steps(alarm)))
        elif found.ends is not None or alarm.judged_at <= position or not alarm.doubtful:
            # A doubtful alarm is left as it is until the rules know as much as they did before.
            values = _conclusion(found)
            if found.confirmed and not alarm.confirmed:
                values["late"] = found.at < now - LATE_AFTER
            changes.append((alarm, _amend(alarm, values)))
    Alarm.objects.bulk_create(new)
    _announce(station, changes)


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


def _conclusion(found: "Finding") -> dict[str, Any]:
    return {
        "ends": found.ends,
        "confirmed": found.confirmed,
        "category": found.category,
        "title": found.title,
        "text": found.text,
        "rule_version": found.rule_version,
        "inputs": list(found.inputs),
        "judged_at": found.at,
        "doubtful": False,
        "withdrawn_at": None,
    }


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
        return [alarm for alarm, steps in changes if steps.intersection(wanted)]

    grouped = []
    if station:
        in_hand = {alarm.pk: alarm for alarm, _ in changes}
        grouped = incidents.disband(having(Step.WITHDRAWN), in_hand)
        grouped += incidents.gather(station, having(Step.RAISED, Step.REINSTATED), in_hand)
    muting.decide(station, having(Step.RAISED, Step.CONFIRMED, Step.REINSTATED))
    announce(station, [*changes, *((alarm, {Step.GROUPED}) for alarm in grouped)])
