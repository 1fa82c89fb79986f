"""Putting messages in the outbox, and who may read what is there."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models import Min, Q, QuerySet

from accounts.access import User, has_role, require_role, sees_everything
from accounts.models import Person
from accounts.people import people_for
from accounts.roles import Role
from alarms.access import alarms_for
from notify.models import Delivery, Message, Notice
from notify.recipients import Recipient
from runtime import clock

_LOCK = int.from_bytes(b"cmu-tell") >> 1
_KEEP_CODES_AND_TESTS = 30 * clock.DAY


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """A transaction in which no other worker, of either CMU, decides who is told."""
    with transaction.atomic():
        if connection.vendor == "postgresql":  # SQLite has only ever one writer
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        yield


def address(message: Message, recipient: Recipient, *, urgent: bool = False) -> Delivery:
    """A delivery that is due at once, not yet stored."""
    now = clock.now()
    return Delivery(
        message_id=message.pk,
        person_id=recipient.person,
        webhook_id=recipient.webhook,
        channel=recipient.channel,
        lane=recipient.lane,
        urgent=urgent,
        created=now,
        due=now,
    )


@transaction.atomic
def post(message: Message, recipients: Iterable[Recipient]) -> list[Delivery]:
    """For what somebody is waiting on: it goes to the head of the queue."""
    message.save()
    return Delivery.objects.bulk_create(address(message, to, urgent=True) for to in recipients)


def deliveries_for(user: User) -> QuerySet[Delivery]:
    """Those about the user's alarms; and other messages to them, or to people they manage."""
    person = require_role(user)
    found = Delivery.objects.select_related("message", "person", "webhook")
    is_administrator = has_role(person, Role.ADMINISTRATOR)
    if is_administrator and sees_everything(person):
        return found
    readers = people_for(person) if is_administrator else Person.objects.filter(pk=person.pk)
    other_news = Q(message__alarm=None, person__in=readers)
    if person.bearing and person.bearing.station_codes:  # a digest may speak of other stations
        other_news &= ~Q(message__kind=Message.Kind.DIGEST)
    return found.filter(Q(message__alarm__in=alarms_for(person)) | other_news)


def oldest_due() -> int | None:
    """Since when the most overdue work has waited for a worker. Providers' faults do not count."""
    untried = Delivery.objects.filter(state=Delivery.State.WAITING, attempts=0, behind__due=None)
    now = clock.now()
    times = [
        work.filter(due__lte=now).aggregate(first=Min("due"))["first"]
        for work in (Notice.objects.all(), untried)
    ]
    return min((time for time in times if time is not None), default=None)


def forget_old_messages() -> None:
    """What was said of an alarm is kept for as long as the alarm is."""
    now = clock.now()
    passing = Message.objects.filter(kind__in=[Message.Kind.CODE, Message.Kind.TEST])
    passing.filter(created__lt=now - _KEEP_CODES_AND_TESTS).delete()
    passing.filter(expires__lt=now).exclude(sealed_code="").update(sealed_code="")
