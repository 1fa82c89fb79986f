"""What people do to alarms (ISA-18.2). Each function checks the user's access, and is audited."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_role
from accounts.roles import Role
from alarms import muting
from alarms.access import access_alarm, alarms_for
from alarms.models import POPS_UP, STANDING, Alarm, Remark
from alarms.signals import Step, announce
from runtime import clock
from stations.models import Station
from stations.store import locked

MAX_AT_ONCE = 1000
MAX_REMARK = 2000
MAX_REMARKS = 500
MAX_SHELVED_MINUTES = 24 * 60


@contextmanager
def holding(station_id: int | None) -> Iterator[Station | None]:
    """A transaction in which nothing else changes the station's alarms."""
    with transaction.atomic() if station_id is None else locked(station_id) as station:
        yield station


def acknowledge(user: User, ids: Collection[int]) -> list[Alarm]:
    """Acknowledge alarms and, of a root, its incident. Returns those that were not already."""
    if len(ids) > MAX_AT_ONCE:
        raise ValidationError(_("At most %(most)s alarms at once.") % {"most": MAX_AT_ONCE})
    by_station = defaultdict(list)
    for pk, station_id in alarms_for(user).filter(pk__in=ids).values_list("pk", "station"):
        by_station[station_id].append(pk)
    if sum(map(len, by_station.values())) < len(set(ids)):
        raise Http404(_("There is no such alarm."))
    person = require_role(user, Role.MAINTAINER)
    done = []
    for station_id, chosen in by_station.items():
        with holding(station_id) as station:
            # A consequence that rings by itself has to be seen by itself.
            with_them = Q(root__in=chosen) & ~POPS_UP
            alarms = list(
                alarms_for(user).filter(Q(pk__in=chosen) | with_them, acknowledged_at=None)
            )
            for alarm in alarms:
                alarm.acknowledged_at, alarm.acknowledged_by = clock.now(), person
                alarm.save(update_fields=["acknowledged_at", "acknowledged_by"])
                _audit(person, "alarm.acknowledged", alarm)
            announce(station, [(alarm, {Step.ACKNOWLEDGED}) for alarm in alarms])
        done += alarms
    return done


def add_remark(user: User, pk: int, text: str) -> Remark:
    alarm = access_alarm(user, pk, Role.MAINTAINER)
    text = words(text, "text", MAX_REMARK)
    with holding(alarm.station_id) as station:
        if alarm.remarks.count() >= MAX_REMARKS:
            raise ValidationError(_("An alarm takes %(most)s remarks.") % {"most": MAX_REMARKS})
        remark = _remark(user, alarm, text)
        alarm.refresh_from_db()
        _audit(user, "alarm.remarked", alarm, text=text)
        announce(station, [(alarm, {Step.REMARKED})])
    return remark


def assess(user: User, pk: int, verdict: str | None = None, cause: str | None = None) -> Alarm:
    """Say whether an alarm was true, and its cause. None keeps what there is; "" removes it."""
    alarm = access_alarm(user, pk, Role.MAINTAINER)
    if verdict and verdict not in Alarm.Verdict.values:
        raise ValidationError({"verdict": _("There is no such verdict.")})
    cause = cause and cause.strip() and words(cause, "cause", 200)
    with holding(alarm.station_id) as station:
        alarm.refresh_from_db()
        alarm.verdict = alarm.verdict if verdict is None else verdict
        alarm.cause = alarm.cause if cause is None else cause
        alarm.save(update_fields=["verdict", "cause"])
        _audit(user, "alarm.assessed", alarm, verdict=alarm.verdict, cause=alarm.cause)
        announce(station, [(alarm, {Step.ASSESSED})])
    return alarm


def shelve(user: User, pk: int, minutes: int, reason: str) -> Alarm:
    """Keep this fault quiet for a time, however often it comes again."""
    alarm = access_alarm(user, pk, Role.OPERATOR)
    reason = words(reason, "reason", 200)
    if not 1 <= minutes <= MAX_SHELVED_MINUTES:
        raise ValidationError({"minutes": _("Choose from 1 minute to 24 hours.")})
    with holding(alarm.station_id) as station:
        concerned = Q(pk=pk) | STANDING | POPS_UP | Q(shelved_until__isnull=False)
        shelved = list(_same_fault(alarm).filter(concerned))
        for one in shelved:
            one.shelved_until = clock.now() + minutes * clock.MINUTE
            if one.muted != Alarm.Muted.DISCONNECTED:
                one.muted = Alarm.Muted.SHELVED
            one.save(update_fields=["shelved_until", "muted"])
        _audit(user, "alarm.shelved", alarm, minutes=minutes, reason=reason)
        text = _("Shelved for %(minutes)s min: %(reason)s") % {"minutes": minutes, "reason": reason}
        _remark(user, alarm, text)
        announce(station, [(one, {Step.MUTED}) for one in shelved])
    return access_alarm(user, pk)


def unshelve(user: User, pk: int) -> Alarm:
    alarm = access_alarm(user, pk, Role.OPERATOR)
    with holding(alarm.station_id) as station:
        if _same_fault(alarm).filter(shelved_until__isnull=False).update(shelved_until=0):
            _audit(user, "alarm.unshelved", alarm)
            announce(station, muting.review(station))
    return access_alarm(user, pk)


def review_muting() -> None:
    """Let what is still wrong come up, once its shelf, disconnection or incident is over."""
    for station_id in muting.stations_to_review():
        with holding(station_id) as station:
            announce(station, muting.review(station))


def words(text: str, field: str, most: int) -> str:
    """A user's text, trimmed, or a `ValidationError` for that field."""
    text = text.replace("\r\n", "\n").strip()
    if not text or len(text) > most:
        raise ValidationError({field: _("Write from 1 to %(most)s characters.") % {"most": most}})
    if any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text):
        raise ValidationError({field: _("This holds a character that is not text.")})
    return text


def _same_fault(alarm: Alarm) -> QuerySet[Alarm]:
    same = Alarm.objects.filter(station=alarm.station_id, rule=alarm.rule, gear=alarm.gear)
    return same.select_related("station", "acknowledged_by")


def _remark(user: User, alarm: Alarm, text: str) -> Remark:
    person = require_role(user)
    return alarm.remarks.create(author=person, author_name=str(person), time=clock.now(), text=text)


def _audit(user: User, action: str, alarm: Alarm, **detail: object) -> None:
    audit.record(user, action, station=alarm.station, target=str(alarm), alarm=alarm.pk, **detail)
