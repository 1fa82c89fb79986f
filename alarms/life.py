"""What people do to alarms (ISA-18.2). Each function checks the user's access, and is audited."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts import audit
from accounts.access import User, require_role
from accounts.roles import Role
from alarms import muting
from alarms.access import access_alarm, alarms_for
from alarms.engine import Sentence
from alarms.models import POPS_UP, STANDING, Alarm, Remark
from alarms.signals import Step, announce
from alarms.words import as_stored
from runtime import clock
from stations.models import Station
from stations.store import locked

MAX_AT_ONCE = 1000
MAX_REMARK = 2000
MAX_REMARKS = 500
MAX_SHELVED_MINUTES = 24 * 60
SAME_DEED_WITHIN = clock.MINUTE
"""The same words from the same person so soon are a second click, or a reload, and do nothing."""
_SHELVED = gettext_noop("Shelved for {minutes} min: {reason}")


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


def add_remark(user: User, pk: int, text: str | Sentence) -> Remark:
    alarm = access_alarm(user, pk, Role.MAINTAINER)
    written = words(str(text), "text", MAX_REMARK)
    text = written if isinstance(text, str) else text
    with holding(alarm.station_id) as station:
        if said := _just_said(user, alarm, text):
            return said
        if alarm.remarks.count() >= MAX_REMARKS:
            raise ValidationError(_("An alarm takes %(most)s remarks.") % {"most": MAX_REMARKS})
        remark = _remark(user, alarm, text)
        alarm.refresh_from_db()
        _audit(user, "alarm.remarked", alarm, text=written)
        announce(station, [(alarm, {Step.REMARKED})])
    return remark


def assess(
    user: User,
    pk: int,
    verdict: str | None = None,
    cause: str | None = None,
    authority: str | None = None,
    was: Mapping[str, str] | None = None,
) -> Alarm:
    """Say whether an alarm was true, and its cause. None keeps what there is; "" removes it.

    `was` is what the user saw of these fields. Those that they left as they were are not written,
    and one that somebody else has changed meanwhile is refused.
    """
    alarm = access_alarm(user, pk, Role.MAINTAINER)
    if verdict and verdict not in Alarm.Verdict.values:
        raise ValidationError({"verdict": _("There is no such verdict.")})
    given = {
        "verdict": verdict,
        "cause": cause and cause.strip() and words(cause, "cause", 200),
        "authority": authority and authority.strip() and words(authority, "authority", 100),
    }
    with holding(alarm.station_id) as station:
        alarm.refresh_from_db()
        changes = _with_authority(alarm, _changes(alarm, given, was or {}))
        if not changes:
            return alarm
        for name, value in changes.items():
            setattr(alarm, name, value)
        alarm.save(update_fields=changes)
        _audit(user, "alarm.assessed", alarm, **{name: getattr(alarm, name) for name in given})
        announce(station, [(alarm, {Step.ASSESSED})])
        if changes.get("verdict") == Alarm.Verdict.AUTHORISED:
            acknowledge(user, [pk])
    return access_alarm(user, pk)


def _changes(
    alarm: Alarm, given: Mapping[str, str | None], was: Mapping[str, str]
) -> dict[str, str]:
    changes = {}
    for name, value in given.items():
        stored = getattr(alarm, name)
        if value is None or value in (stored, was.get(name)):
            continue
        if was.get(name, stored) != stored:
            said = alarm.get_verdict_display() if name == "verdict" else stored
            problem = _("Somebody has changed this to “%(said)s”. Save again to replace it.")
            raise ValidationError({name: problem % {"said": said}})
        changes[name] = value
    return changes


def _with_authority(alarm: Alarm, changes: dict[str, str]) -> dict[str, str]:
    """An authority's number comes and goes with the verdict *authorised*."""
    if changes.get("verdict", alarm.verdict) == Alarm.Verdict.AUTHORISED:
        if not changes.get("authority", alarm.authority):
            raise ValidationError({"authority": _("Give the number of the authority.")})
    elif changes.get("authority"):
        raise ValidationError({"authority": _("An authority needs the verdict “Authorised”.")})
    elif alarm.authority:
        return changes | {"authority": ""}
    return changes


def shelve(user: User, pk: int, minutes: int, reason: str) -> Alarm:
    """Keep this fault quiet for a time, however often it comes again."""
    alarm = access_alarm(user, pk, Role.OPERATOR)
    reason = words(reason, "reason", 200)
    if not 1 <= minutes <= MAX_SHELVED_MINUTES:
        raise ValidationError({"minutes": _("Choose from 1 minute to 24 hours.")})
    text = Sentence(_SHELVED, {"minutes": str(minutes), "reason": reason})
    with holding(alarm.station_id) as station:
        alarm.refresh_from_db()
        if alarm.shelved_until and _just_said(user, alarm, text):
            return alarm
        concerned = Q(pk=pk) | STANDING | POPS_UP | Q(shelved_until__isnull=False)
        shelved = list(_same_fault(alarm).filter(concerned))
        for one in shelved:
            one.shelved_until = clock.now() + minutes * clock.MINUTE
            if one.muted != Alarm.Muted.DISCONNECTED:
                one.muted = Alarm.Muted.SHELVED
            one.save(update_fields=["shelved_until", "muted"])
        _audit(user, "alarm.shelved", alarm, minutes=minutes, reason=reason)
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


def _just_said(user: User, alarm: Alarm, text: str | Sentence) -> Remark | None:
    last = alarm.remarks.filter(author=user.pk, time__gt=clock.now() - SAME_DEED_WITHIN).last()
    return last if last and last.text == str(text) else None


def _remark(user: User, alarm: Alarm, text: str | Sentence) -> Remark:
    person = require_role(user)
    return alarm.remarks.create(
        author=person, author_name=str(person), time=clock.now(), **as_stored(text)
    )


def _audit(user: User, action: str, alarm: Alarm, **detail: object) -> None:
    audit.record(user, action, station=alarm.station, target=str(alarm), alarm=alarm.pk, **detail)
