"""What a maintainer does about an alarm, each thing once.

Beside the track the network comes and goes, so a phone cannot know whether a request arrived. It
gives each action a key and sends it until it is answered.
"""

from collections.abc import Callable, Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from accounts.access import User, people_at, require_role
from accounts.devices import SHIFT_MS
from accounts.models import Person
from accounts.roles import Role
from alarms import life
from alarms.access import access_alarm
from alarms.models import Alarm
from mobile.models import Attendance, Photo, Receipt
from protocols.sentence import Sentence
from runtime import clock

MOST_PHOTOS = 20


def once(user: User, pk: int, key: str, action: Callable[[Person, Alarm], object]) -> bool:
    """Carry the action out, unless one with this key has been. Returns whether it was now."""
    alarm, person = access_alarm(user, pk, Role.MAINTAINER), require_role(user)
    with transaction.atomic():
        is_new = Receipt.objects.get_or_create(alarm=alarm, person=person, key=key)[1]
        if is_new:
            action(person, alarm)
    return is_new


def acknowledge(person: Person, alarm: Alarm) -> None:
    life.acknowledge(person, [alarm.pk])


def attending(alarm: Alarm) -> QuerySet[Attendance]:
    """Attending ends with the fault. To look into one that is over takes a shift at most."""
    there = alarm.attendances.filter(person__in=people_at(alarm.station)).select_related("person")
    over = alarm.withdrawn_at or alarm.ends
    return there if over is None else there.filter(since__gt=max(over, clock.now() - SHIFT_MS))


def attend(person: Person, alarm: Alarm) -> None:
    """Whoever is on the way has also seen it, so this stops the escalation."""
    acknowledge(person, alarm)
    if not attending(alarm).filter(person=person).exists():
        since = {"since": clock.now()}
        Attendance.objects.update_or_create(alarm=alarm, person=person, defaults=since)
        life.add_remark(person, alarm.pk, Sentence("I am attending."))


def leave(person: Person, alarm: Alarm) -> None:
    if Attendance.objects.filter(alarm=alarm, person=person).delete()[0]:
        life.add_remark(person, alarm.pk, Sentence("I am no longer attending."))


def comment(person: Person, alarm: Alarm, text: str) -> None:
    life.add_remark(person, alarm.pk, text)


def feedback(
    person: Person,
    alarm: Alarm,
    verdict: str,
    cause: str | None = None,
    authority: str | None = None,
    was: Mapping[str, str] | None = None,
) -> None:
    """The alarm keeps the latest verdict; the thread keeps who gave each."""
    life.assess(person, alarm.pk, verdict, cause, authority, was)
    with translation.override(None):
        figures = {"verdict": str(Alarm.Verdict(verdict).label)}
    said = Sentence("Feedback: {verdict}.", figures)
    if details := ", ".join(filter(None, (authority, cause))):
        said = Sentence("Feedback: {verdict}. {details}", figures | {"details": details})
    life.add_remark(person, alarm.pk, said)


def add_photo(person: Person, alarm: Alarm, jpeg: bytes, text: str) -> None:
    remark = life.add_remark(person, alarm.pk, text or Sentence("Photo"))
    if (number := photos_of(alarm).count() + 1) > MOST_PHOTOS:
        raise ValidationError(_("An alarm takes %(n)s photos.") % {"n": MOST_PHOTOS})
    if Photo.objects.filter(remark=remark).exists():  # the same words again are one remark
        numbered = Sentence("Photo {number}", {"number": str(number)})
        remark = life.add_remark(person, alarm.pk, f"{text} ({number})" if text else numbered)
    Photo.objects.create(remark=remark, jpeg=jpeg)


def photos_of(alarm: Alarm) -> QuerySet[Photo]:
    return Photo.objects.filter(remark__alarm=alarm).defer("jpeg").order_by("id")
