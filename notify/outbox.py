"""Putting messages in the outbox, and who may read what is there."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models import Min, Q, QuerySet

from accounts.access import User, has_role, require_role, sees_everything
from accounts.models import Person
from accounts.people import people_for
from accounts.roles import Role
from alarms.access import alarms_for
from notify.models import Delivery, Message, Notice, Outage
from notify.recipients import Recipient
from runtime import clock

_LOCK = int.from_bytes(b"cmu-tell") >> 1
_KEEP_CODES_AND_TESTS = 30 * clock.DAY
_PATIENCE = {True: 30 * clock.SECOND, False: 60 * clock.SECOND}
"""By urgency: how long a message may take before another channel is tried as well."""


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
        overdue_at=now + _PATIENCE[urgent] if recipient.person else None,
    )


def store(deliveries: Sequence[Delivery]) -> list[Delivery]:
    stored = Delivery.objects.bulk_create(deliveries)
    bring_forward([one for one in stored if one.state == Delivery.State.WAITING], clock.now())
    return stored


def bring_forward(deliveries: Sequence[Delivery], due: int) -> None:
    """Have these readers' earlier retries fall due as well, so that they keep their order."""
    for lane in {delivery.lane for delivery in deliveries}:
        ours = [one for one in deliveries if one.lane == lane and one.person_id]
        if ours:
            Delivery.objects.filter(
                person__in={one.person_id for one in ours},
                lane=lane,
                due__gt=due,
                state=Delivery.State.WAITING,
                pk__lt=max(one.pk for one in ours),
            ).update(due=due)


def drop(deliveries: Sequence[Delivery]) -> None:
    """Unless a courier has taken them meanwhile."""
    if deliveries:
        rows = Delivery.objects.filter(pk__in=[delivery.pk for delivery in deliveries])
        dropped = {"state": Delivery.State.DROPPED, "due": None, "overdue_at": None}
        rows.filter(state=Delivery.State.WAITING).update(**dropped)


@transaction.atomic
def post(message: Message, recipients: Iterable[Recipient]) -> list[Delivery]:
    """For what somebody is waiting on: it goes to the head of the queue."""
    message.save()
    return store([address(message, to, urgent=True) for to in recipients])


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
    untried = untried.exclude(lane__in=Outage.objects.values("lane"))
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
