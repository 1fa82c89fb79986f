"""Where work enters the outbox: inside the transaction that gives rise to it."""

from django.dispatch import receiver

from accounts.models import Person
from accounts.otp import code_issued
from alarms.models import Alarm
from alarms.signals import Change, Step, alarms_changed
from notify import tasks, wording
from notify.models import Notice
from notify.outbox import post
from notify.recipients import contact_of
from runtime import clock

_NEWS = {Step.RAISED, Step.CONFIRMED, Step.CLEARED, Step.WITHDRAWN, Step.REINSTATED, Step.UNMUTED}
_BACKLOG_SETTLES = 10 * clock.SECOND
"""A fault from a backlog may seem to stand only because its end is in the next batch."""


@receiver(alarms_changed)
def _note_alarms(changes: list[Change], **_: object) -> None:
    now = clock.now()
    notices = [
        Notice(alarm_id=alarm.pk, due=now + _pause(alarm))
        for alarm, steps in changes
        if steps & _NEWS and not alarm.imported
    ]
    if notices:
        Notice.objects.bulk_create(notices)
        tasks.work_outbox.soon()


def _pause(alarm: Alarm) -> int:
    may_yet_end = alarm.late and alarm.ends is None
    return _BACKLOG_SETTLES if may_yet_end and not wording.is_safety(alarm) else 0


@receiver(code_issued)
def _send_code(person: Person, code: str, expires: int, **_: object) -> None:
    contact = contact_of(person)
    post(wording.login_code(code, expires, contact.language), filter(None, [contact.text]))
    tasks.work_outbox.soon()
