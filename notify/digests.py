"""Turns a storm, or a backlog, into one message. A live safety alarm is never held back."""

from collections import Counter

from django.db.models import Count, Max, Min, Q, QuerySet
from django.utils.translation import gettext_noop

from accounts.models import Person
from alarms.access import alarms_for
from alarms.models import Alarm
from notify import wording
from notify.models import Delivery, Message
from notify.outbox import address, one_at_a_time, store
from notify.recipients import Recipient
from runtime import clock

STORM_MESSAGES = 5
STORM_WINDOW = 5 * clock.MINUTE
STORM_QUIET = 30 * clock.SECOND
BACKLOG_QUIET = 5 * clock.SECOND
LONGEST_HOLD = 2 * clock.MINUTE

NOT_POSTED = gettext_noop("no longer posted at this station")
_DIGESTS_A_TURN = 20
State = Delivery.State


class Storms:
    """How much each person has lately been sent on each channel."""

    def __init__(self) -> None:
        recent = Delivery.objects.filter(
            created__gt=clock.now() - STORM_WINDOW, message__alarm__isnull=False
        ).exclude(message__kind=Message.Kind.OCCURRED, message__alarm__late=True)
        counts = recent.values_list("person", "channel").annotate(Count("id"))
        self._sent = Counter({(person, channel): count for person, channel, count in counts})

    def consider(self, delivery: Delivery, alarm: Alarm, kind: str, *, follows_held: bool) -> None:
        """Hold the delivery for a digest, if it should be."""
        if delivery.person_id is None:  # a program wants each alarm by itself
            return
        line = (delivery.person_id, delivery.channel)
        is_history = alarm.late and kind == Message.Kind.OCCURRED
        if is_history or follows_held:
            _hold(delivery, BACKLOG_QUIET)
            return
        if self._sent[line] >= STORM_MESSAGES and not wording.is_safety(alarm):
            _hold(delivery, STORM_QUIET)
        self._sent[line] += 1


def _hold(delivery: Delivery, quiet: int) -> None:
    delivery.state, delivery.due, delivery.overdue_at = State.HELD, delivery.created + quiet, None


def release_digests() -> bool:
    """Send what has been held, once no more is coming or it has waited long enough."""
    now = clock.now()
    held = Delivery.objects.filter(due__isnull=False, state=State.HELD)
    ripe = (
        held.values_list("person", "channel")
        .annotate(last=Max("due"), first=Min("created"))
        .filter(Q(last__lte=now) | Q(first__lte=now - LONGEST_HOLD))
    )
    if not ripe.exists():
        return False
    with one_at_a_time():
        for person, channel, *_ in ripe[:_DIGESTS_A_TURN]:
            _release(held.filter(person=person, channel=channel))
    return True


def bring_up_to_date(digest: Message, person: int) -> bool:
    """Word it again, of the reader's present stations only. Returns whether anything is left."""
    held = Delivery.objects.filter(person=person, digest=digest)
    theirs = alarms_for(Person.objects.get(pk=person))
    alarms = list(theirs.filter(pk__in=held.values("message__alarm")).order_by("id"))
    gone = held.exclude(message__alarm__in=alarms)
    gone.update(state=State.DROPPED, digest=None, error=NOT_POSTED)
    if alarms:
        fresh = wording.digest(alarms, digest.language)
        digest.title, digest.body, digest.variables = fresh.title, fresh.body, fresh.variables
        digest.save(update_fields=["title", "body", "variables"])
    return bool(alarms)


def _release(held: QuerySet[Delivery]) -> None:
    newest = held.select_related("message").latest("id")
    recipient = Recipient(newest.channel, newest.lane, newest.person_id)
    if held.count() == 1:
        now = address(newest.message, recipient)
        held.update(state=now.state, due=now.due, overdue_at=now.overdue_at)
        return
    alarms = Alarm.objects.filter(pk__in=held.values("message__alarm")).select_related("station")
    message = wording.digest(list(alarms.order_by("id")), newest.message.language)
    message.save()
    store([address(message, recipient, urgent=held.filter(urgent=True).exists())])
    held.update(state=State.DIGESTED, due=None, digest=message)
