"""Whether an alarm should pop up and notify, or be recorded quietly.

Muting is decided when an alarm is raised or confirmed, and is reviewed for as long as it stands:
once the reason has gone, what is still wrong comes up.
"""

from collections.abc import Sequence

from django.db.models import Q

from alarms.models import STANDING, Alarm, Disconnection, Progress
from alarms.signals import Step
from runtime import clock
from stations.models import Station

LATE_AFTER = 150 * clock.SECOND
REPEATS_ALLOWED = 2
"""Of one fault within `REPEAT_WINDOW`, so many ring and the rest are repeats."""
REPEAT_WINDOW = 30 * clock.MINUTE
STEADY_AFTER = 10 * clock.MINUTE
"""A repeat that has stood this long has stopped flapping, and has failed."""
SETTLING = 30 * clock.SECOND
"""Time for consequences to clear after their cause has."""

_BY_HAND = (Alarm.Muted.DISCONNECTED, Alarm.Muted.SHELVED)


def decide(station: Station | None, alarms: Sequence[Alarm]) -> None:
    """For alarms just raised or confirmed."""
    if not alarms:
        return
    now = clock.now()
    shelved = Alarm.objects.filter(station=station, shelved_until__isnull=False)
    shelves = {(a.rule, a.gear): a.shelved_until for a in shelved if (a.shelved_until or 0) > now}
    disconnections = _disconnections(station, alarms)
    undecided = {alarm.pk for alarm in alarms}
    for alarm in _roots_first(alarms):
        until = shelves.get((alarm.rule, alarm.gear))
        muted = _by_hand(alarm, until, disconnections, now)
        if not muted and alarm.confirmed and not alarm.imported:
            muted = _by_itself(alarm, alarm.begins, undecided, now)
        undecided.remove(alarm.pk)
        if (muted, until) != (alarm.muted, alarm.shelved_until):
            alarm.muted, alarm.shelved_until = muted, until
            alarm.save(update_fields=["muted", "shelved_until"])


def review(station: Station | None) -> list[tuple[Alarm, set[Step]]]:
    """Bring the station's standing alarms into line with the time, shelves and disconnections."""
    now = clock.now()
    own = Alarm.objects.filter(station=station).select_related("station", "acknowledged_by")
    expired = list(own.filter(shelved_until__lte=now))
    for alarm in expired:
        alarm.shelved_until = None
        alarm.save(update_fields=["shelved_until"])
    changes = [(alarm, {Step.AMENDED}) for alarm in expired]

    standing = _roots_first(list(own.filter(STANDING)))
    disconnections = _disconnections(station, standing)
    caught_up = Progress.objects.filter(station=station, position__gt=now - LATE_AFTER).exists()
    for alarm in standing:
        muted = _by_hand(alarm, alarm.shelved_until, disconnections, now)
        if not muted and alarm.muted and alarm.confirmed:
            muted = _by_itself(alarm, now - SETTLING, set(), now)
        late = alarm.late and not (caught_up and not alarm.doubtful)
        if (muted, late) != (alarm.muted, alarm.late):
            changes.append((alarm, {_change(alarm, muted, late)}))
    return changes


def stations_to_review() -> set[int | None]:
    """Those where time alone may change something."""
    quiet = Alarm.objects.filter(STANDING).filter(Q(late=True) | ~Q(muted=""))
    shelved = Alarm.objects.filter(shelved_until__isnull=False, shelved_until__lte=clock.now())
    return {pk for found in (quiet, shelved) for pk in found.values_list("station", flat=True)}


def _change(alarm: Alarm, muted: str, late: bool) -> Step:
    if alarm.muted in _BY_HAND and muted not in _BY_HAND:
        alarm.acknowledged_at = alarm.acknowledged_by = None  # it comes up as new (ISA-18.2)
    alarm.muted, alarm.late = muted, late
    alarm.save(update_fields=["muted", "late", "acknowledged_at", "acknowledged_by"])
    return Step.MUTED if muted else Step.AMENDED if late else Step.UNMUTED


def _roots_first(alarms: Sequence[Alarm]) -> list[Alarm]:
    return sorted(alarms, key=lambda alarm: (alarm.root_id is not None, alarm.begins, alarm.pk))


def _disconnections(station: Station | None, alarms: Sequence[Alarm]) -> list[Disconnection]:
    if not (station and alarms):
        return []
    earliest = min(clock.now(), *(alarm.begins for alarm in alarms))
    return list(station.disconnections.filter(ends__gte=earliest))


def _by_hand(
    alarm: Alarm, shelved_until: int | None, disconnections: list[Disconnection], now: int
) -> str:
    last_seen = now if alarm.ends is None else alarm.ends
    for taken in disconnections:
        if taken.begins <= last_seen < taken.ends and set(taken.inputs).intersection(alarm.inputs):
            return Alarm.Muted.DISCONNECTED
    return Alarm.Muted.SHELVED if shelved_until else ""


def _by_itself(alarm: Alarm, since: int, undecided: set[int], now: int) -> str:
    if _spoken_for(alarm, since, undecided):
        return Alarm.Muted.INCIDENT
    steady = alarm.ends is None and now - alarm.begins > STEADY_AFTER
    return Alarm.Muted.REPEAT if not (steady or alarm.late) and _is_repeat(alarm) else ""


def _spoken_for(alarm: Alarm, since: int, undecided: set[int]) -> bool:
    """Whether another alarm of its incident, which stood at or after `since`, has told of it."""
    root = alarm.root_id or alarm.pk
    others = Alarm.objects.filter(Q(pk=root) | Q(root=root)).exclude(pk=alarm.pk)
    return any(
        other.confirmed
        and other.withdrawn_at is None
        and other.pk not in undecided
        and other.muted != Alarm.Muted.INCIDENT
        and (other.ends is None or other.ends >= since)
        # A failure does not speak for a danger that comes of it.
        and (alarm.category != "safety" or other.category == "safety")
        for other in others
    )


def _is_repeat(alarm: Alarm) -> bool:
    earlier = Alarm.objects.filter(
        station=alarm.station_id, rule=alarm.rule, gear=alarm.gear,
        ends__range=(alarm.begins - REPEAT_WINDOW, alarm.begins), begins__lt=alarm.begins,
        confirmed=True, late=False, imported=False, withdrawn_at=None,
        muted__in=("", Alarm.Muted.REPEAT),
    )  # fmt: skip
    return earlier[:REPEATS_ALLOWED].count() == REPEATS_ALLOWED
