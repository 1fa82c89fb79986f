"""Days that an earlier release judged. People have read those alarms, and acted on them.

New built-in rules therefore begin where the old ones stopped. Settled days are judged again only
around events that arrive late for them, or from a time that a person names; and even then an alarm
that somebody has remarked on is not withdrawn.
"""

from collections.abc import Collection, Iterable

from django.db.models import Max, Q, QuerySet

from alarms import ledger
from alarms.engine import Finding
from alarms.models import Alarm, Progress
from runtime import clock
from runtime.kept import code_stamp
from stations.models import Station, new_edition
from stations.spans import Span
from stations.store import rejudge

REACH = 10 * clock.MINUTE
"""How far from a late event an alarm may begin or end, and still be put down to it."""

_REMARKED = Q(remarks__isnull=False) | ~Q(verdict="") | ~Q(cause="")


def notice_upgrade(station: Station, progress: Progress) -> None:
    """The station must be `locked`."""
    if station.judged_by == code_stamp() or progress.position <= 0:
        station.judged_by = code_stamp()
        return
    station.settled_to = max(station.settled_to, progress.position)
    doubtful = station.alarms.filter(doubtful=True)
    if (furthest := doubtful.aggregate(t=Max("judged_at"))["t"]) is not None:
        # The old release was stopped in the middle of a rewind.
        rejudge(station, progress.position + 1, furthest)
        doubtful.update(doubtful=False)
        station.settled_to = progress.position = max(station.settled_to, furthest)
    progress.next_doubt, progress.epoch = None, new_edition()


def take_over(station: Station, standing: Collection[Finding]) -> None:
    """End the old rules' alarms that the new ones do not hold, since nothing else would."""
    held = {finding.identity for finding in standing}
    old = _judged(station).filter(ends=None)
    orphans = [alarm for alarm in old if (alarm.rule, alarm.gear, alarm.begins) not in held]
    ledger.end_alarms(station, orphans, station.settled_to)
    station.judged_by = code_stamp()


def is_near(changed: Iterable[Span], *times: int | None) -> bool:
    return any(
        first - REACH <= time <= last + REACH
        for first, last in changed
        for time in times
        if time is not None
    )


def untold(station: Station, ended: list[Finding]) -> list[Finding]:
    """Leave out those that an old release's alarm tells of already, in words that people know."""
    if not (old := {finding.begins for finding in ended if finding.at <= station.settled_to}):
        return ended
    alarms = _judged(station).filter(begins__in=old)
    told = set(alarms.values_list("rule", "gear", "begins", "ends"))
    return [finding for finding in ended if (*finding.identity, finding.ends) not in told]


def withdraw_disproved(station: Station, position: int) -> int | None:
    """As the ledger's, but an old release's alarm that has been remarked on is only ended."""
    if station.settled_to >= 0:
        disproved = _judged(station).filter(doubtful=True, judged_at__lte=position)
        if spared := list(disproved.filter(_REMARKED, begins__lte=station.settled_to).distinct()):
            Alarm.objects.filter(pk__in=[alarm.pk for alarm in spared]).update(doubtful=False)
            ledger.end_alarms(station, [a for a in spared if a.ends is None], position)
    return ledger.withdraw_disproved(station, position)


def _judged(station: Station) -> QuerySet[Alarm]:
    return station.alarms.filter(origin=Alarm.Origin.RULE, withdrawn_at=None)
