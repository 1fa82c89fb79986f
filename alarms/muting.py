"""Whether an alarm should pop up and notify, or be recorded quietly.

Muting is decided when an alarm is raised or confirmed, and is reviewed for as long as it stands:
once the reason has gone, what is still wrong comes up.
"""

from collections.abc import Sequence

from django.db.models import Q

from alarms.engine import INPUT_DOUBTED
from alarms.models import STANDING, Alarm, Disconnection, Progress
from alarms.signals import Step
from alarms.yard.parts import Yard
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
NEWS_FOR = 30 * clock.MINUTE
"""An alarm that proves real longer than this after it ended is late."""

_BY_HAND = (Alarm.Muted.DISCONNECTED, Alarm.Muted.SHELVED)
_BY_ANOTHER = (Alarm.Muted.INCIDENT, Alarm.Muted.DOUBTED)


def decide(station: Station | None, alarms: Sequence[Alarm]) -> None:
    """For alarms just raised or confirmed."""
    if not alarms:
        return
    now = clock.now()
    shelved = Alarm.objects.filter(station=station, shelved_until__isnull=False)
    shelves = {(a.rule, a.gear): a.shelved_until for a in shelved if (a.shelved_until or 0) > now}
    disconnections = _disconnections(station, alarms)
    undecided = {alarm.pk for alarm in alarms}
    for alarm in _in_turn(alarms):
        until = shelves.get((alarm.rule, alarm.gear))
        muted = _by_hand(alarm, until, disconnections, now)
        if not muted and alarm.confirmed and not alarm.imported:
            muted = _by_itself(alarm, alarm.begins, undecided, now)
        undecided.remove(alarm.pk)
        if (muted, until) != (alarm.muted, alarm.shelved_until):
            alarm.muted, alarm.shelved_until = muted, until
            alarm.save(update_fields=["muted", "shelved_until"])


def reconsider(station: Station | None, moved: Sequence[Alarm]) -> list[tuple[Alarm, set[Step]]]:
    """Of alarms that have changed incident: one that no doubt excuses now rings, even if over."""
    freed = [
        alarm
        for alarm in moved
        if alarm.muted == Alarm.Muted.DOUBTED
        and not (alarm.root and alarm.root.rule == INPUT_DOUBTED)
    ]
    for alarm in freed:
        if alarm.ends is not None and alarm.ends < clock.now() - NEWS_FOR:
            alarm.late = True
            alarm.save(update_fields=["late"])
    decide(station, freed)
    return [(alarm, {Step.UNMUTED}) for alarm in freed if alarm.rings]


def review(station: Station | None) -> list[tuple[Alarm, set[Step]]]:
    """Bring the station's standing alarms into line with the time, shelves and disconnections."""
    now = clock.now()
    own = Alarm.objects.filter(station=station).select_related("station", "acknowledged_by")
    expired = list(own.filter(shelved_until__lte=now))
    for alarm in expired:
        alarm.shelved_until = None
        alarm.save(update_fields=["shelved_until"])
    changes = [(alarm, {Step.AMENDED}) for alarm in expired]

    standing = _in_turn(list(own.filter(STANDING)))
    disconnections = _disconnections(station, standing)
    caught_up = Progress.objects.filter(station=station, position__gt=now - LATE_AFTER).exists()
    for alarm in standing:
        muted = _by_hand(alarm, alarm.shelved_until, disconnections, now)
        if not muted and alarm.muted and alarm.confirmed:
            muted = _by_itself(alarm, now - SETTLING, set(), now)
        late = alarm.late and not (caught_up and not alarm.doubtful)
        if (muted, late) != (alarm.muted, alarm.late):
            if _comes_up_as_new(alarm, muted, disconnections):
                alarm.acknowledged_at = alarm.acknowledged_by = None
            changes.append((alarm, {_change(alarm, muted, late)}))
    return changes


def stations_to_review() -> set[int | None]:
    """Those where time alone may change something."""
    quiet = Alarm.objects.filter(STANDING).filter(Q(late=True) | ~Q(muted=""))
    shelved = Alarm.objects.filter(shelved_until__isnull=False, shelved_until__lte=clock.now())
    return {pk for found in (quiet, shelved) for pk in found.values_list("station", flat=True)}


def _comes_up_as_new(alarm: Alarm, muted: str, disconnections: list[Disconnection]) -> bool:
    """As ISA-18.2 has it, but for a fault that was known before its gear was disconnected."""
    if alarm.muted not in _BY_HAND or muted in _BY_HAND or alarm.acknowledged_at is None:
        return False
    return alarm.muted == Alarm.Muted.SHELVED or any(
        taken.begins < alarm.acknowledged_at <= taken.ends and _is_about(alarm, taken)
        for taken in disconnections
    )


def _change(alarm: Alarm, muted: str, late: bool) -> Step:
    alarm.muted, alarm.late = muted, late
    alarm.save(update_fields=["muted", "late", "acknowledged_at", "acknowledged_by"])
    return Step.MUTED if muted else Step.AMENDED if late else Step.UNMUTED


def _in_turn(alarms: Sequence[Alarm]) -> list[Alarm]:
    """A cause speaks before its consequences, but a doubt after the alarms that led to it."""
    return sorted(
        alarms, key=lambda a: (a.rule == INPUT_DOUBTED, a.root_id is not None, a.begins, a.pk)
    )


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
        if taken.begins <= last_seen < taken.ends and _is_about(alarm, taken):
            return Alarm.Muted.DISCONNECTED
    return Alarm.Muted.SHELVED if shelved_until else ""


def _is_about(alarm: Alarm, taken: Disconnection) -> bool:
    """Whether it is that gear's own alarm. To have the gear among its evidence is not enough."""
    if alarm.gear != taken.gear:
        return alarm.rule == INPUT_DOUBTED and alarm.gear in taken.inputs
    if set(taken.inputs).intersection(alarm.inputs):
        return True
    return len(Yard(taken.station.plan).named(taken.gear)) == 1  # not signal 1 for point 1


def _by_itself(alarm: Alarm, since: int, undecided: set[int], now: int) -> str:
    if alarm.rule != INPUT_DOUBTED and (muted := _by_its_incident(alarm, since, undecided)):
        return muted
    steady = alarm.ends is None and now - alarm.begins > STEADY_AFTER
    # Each danger is another train's.
    may_repeat = not (steady or alarm.late or alarm.category == "safety")
    return Alarm.Muted.REPEAT if may_repeat and _is_repeat(alarm) else ""


def _by_its_incident(alarm: Alarm, since: int, undecided: set[int]) -> str:
    """Quiet if another alarm has told of its incident, and that went on until `since` or later.

    A new alarm that is no danger is quiet in any case: if it stands, a review will bring it up.
    """

    def lasted(other: Alarm) -> bool:
        return other.ends is None or other.ends >= since

    incident = Alarm.objects.filter(Q(pk=alarm.incident) | Q(root=alarm.incident))
    others = incident.filter(withdrawn_at=None).exclude(pk=alarm.pk)
    heard = others.filter(confirmed=True, imported=False).exclude(muted__in=_BY_ANOTHER)
    tellers = [other for other in heard if other.pk not in undecided and _speaks_for(other, alarm)]
    if not tellers:
        return ""
    root = incident.get(pk=alarm.incident)
    if root.rule == INPUT_DOUBTED and root.withdrawn_at is None and lasted(root):
        return Alarm.Muted.DOUBTED
    if alarm.category == "safety":
        again = others.filter(rule=alarm.rule, gear=alarm.gear, begins__lt=alarm.begins).exists()
        return Alarm.Muted.INCIDENT if any(map(lasted, tellers)) and not again else ""
    # A fault that shows each time its gear is used goes on, though each of its alarms ends.
    showings = incident.filter(root=root, rule=root.rule, gear=root.gear, withdrawn_at=None)
    goes_on = any(map(lasted, tellers)) or showings.exclude(ends__lt=since).exists()
    return Alarm.Muted.INCIDENT if goes_on or alarm.pk in undecided else ""


def _speaks_for(other: Alarm, alarm: Alarm) -> bool:
    if other.late and not alarm.late:
        return False
    if alarm.category == "safety" and (other.category != "safety" or other.rule == INPUT_DOUBTED):
        return False  # a failure does not speak for a danger that comes of it
    if other.muted == Alarm.Muted.DISCONNECTED:
        # Only if it was heard before: a disconnection must not silence other gear.
        return other.acknowledged_at is not None or alarm.muted in _BY_ANOTHER
    return True


def _is_repeat(alarm: Alarm) -> bool:
    earlier = Alarm.objects.filter(
        station=alarm.station_id, rule=alarm.rule, gear=alarm.gear,
        ends__range=(alarm.begins - REPEAT_WINDOW, alarm.begins), begins__lt=alarm.begins,
        confirmed=True, late=False, imported=False, withdrawn_at=None,
        muted__in=("", Alarm.Muted.REPEAT),
    )  # fmt: skip
    return earlier[:REPEATS_ALLOWED].count() == REPEATS_ALLOWED
