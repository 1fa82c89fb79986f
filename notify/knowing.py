"""Who knows of an alarm, and telling somebody again."""

from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_role
from accounts.models import Person
from accounts.rations import Ration
from accounts.roles import Role
from alarms.models import Alarm
from notify import tasks, wording
from notify.models import PUSH_CHANNELS, Delivery, Message, Way
from notify.outbox import address, deliveries_for, one_at_a_time, store
from notify.reach import Reach, carriers, present_news, reach_of
from notify.recipients import WAY_OF, Recipient, contacts_of
from runtime import clock

Kind, State = Message.Kind, Delivery.State

_MOST_SHOWN = 2000
_JUST_NOW = 30 * clock.SECOND
_AGAIN = Ration("send-again", attempts=60, minutes=15)


class Told(NamedTuple):
    """How one person, or one webhook, stands."""

    recipient: str
    reach: Reach
    deliveries: list[tuple[Delivery, Delivery]]
    """Oldest first, each with the delivery that carried it: itself, or a digest's."""
    acknowledged: bool

    @property
    def knows(self) -> bool:
        return self.acknowledged or self.reach is Reach.REACHED

    @property
    def verdict(self) -> str:
        if self.acknowledged:
            return _("Acknowledged")
        return {
            Reach.REACHED: _("Told"),
            Reach.ON_ITS_WAY: _("Being told"),
            Reach.DOUBTFUL: _("Not yet reached"),
        }.get(self.reach, _("Not told"))

    @property
    def tone(self) -> str:
        if self.knows or self.reach is Reach.DROPPED:
            return ""
        return "alarm" if self.reach is Reach.FAILED else "warning"

    @property
    def latest(self) -> Delivery:
        return self.deliveries[-1][0]


def who_was_told(alarm: Alarm) -> list[Told]:
    """Those who do not know come first."""
    found = Delivery.objects.filter(message__alarm=alarm).order_by("id")
    deliveries = list(found.select_related("message", "person", "webhook")[:_MOST_SHOWN])
    carried_by = carriers(deliveries)
    lines: dict[tuple[int | None, int | None], list[tuple[Delivery, Delivery]]] = {}
    for one in deliveries:
        lines.setdefault((one.person_id, one.webhook_id), []).append((one, carried_by[one.pk]))
    told = [
        Told(
            pairs[0][0].recipient,
            max(reach_of(carrier) for _one, carrier in pairs),
            pairs,
            acknowledged=person is not None and person == alarm.acknowledged_by_id,
        )
        for (person, _webhook), pairs in lines.items()
    ]
    return sorted(told, key=lambda one: one.knows)


def progress_in_words(delivery: Delivery) -> str:
    if delivery.delivered_at:
        return _("On the phone")
    if delivery.state == State.SENT and delivery.channel in PUSH_CHANNELS:
        return _("Sent, not confirmed")
    if delivery.error and delivery.due is not None:
        return _("Trying again")
    return str(delivery.get_state_display())


def note_receipt(person: Person, pk: int) -> None:
    """The app has the push. It may say so before the courier has heard from the push service."""
    pushes = Delivery.objects.filter(person=person, channel__in=PUSH_CHANNELS)
    get_object_or_404(pushes, pk=pk)
    pushes.filter(pk=pk, delivered_at=None).update(delivered_at=clock.now(), overdue_at=None)


def send_again(user: User, pk: int) -> Delivery:
    """Tell a delivery's reader how things stand now. Asked twice, it is done once."""
    by = require_role(user, Role.OPERATOR)
    earlier = get_object_or_404(deliveries_for(by), pk=pk)
    if earlier.message.kind in (Kind.CODE, Kind.TEST):
        raise ValidationError(_("Ask for a new code, or send a new test."))
    with one_at_a_time():
        again = _under_way(earlier)
        if again is None:
            _AGAIN.check(str(by.pk))
            _AGAIN.spend(str(by.pk))
            again = _retried(earlier) or _anew(earlier)
            alarm = earlier.message.alarm
            station = alarm.station if alarm else None
            audit.record(by, "notification.repeated", station=station, target=earlier.recipient)
        tasks.work_outbox.soon()
    return again


def _under_way(earlier: Delivery) -> Delivery | None:
    message = earlier.message
    same = {"message__alarm": message.alarm_id} if message.alarm_id else {"message": message}
    lately = Delivery.objects.filter(
        **same,
        person=earlier.person_id,
        webhook=earlier.webhook_id,
        pk__gt=earlier.pk,
        created__gt=clock.now() - _JUST_NOW,
    )
    return next((one for one in lately if reach_of(one) >= Reach.ON_ITS_WAY), None)


def _retried(earlier: Delivery) -> Delivery | None:
    """What is still in the queue goes now, rather than twice."""
    queued = Delivery.objects.filter(pk=earlier.pk, due__isnull=False)
    queued.exclude(state=State.SENDING).update(due=clock.now())
    return queued.first()


def _anew(earlier: Delivery) -> Delivery:
    message, alarm = earlier.message, earlier.message.alarm
    recipient = earlier.webhook and Recipient.of_webhook(earlier.webhook)
    if earlier.person_id:
        people = Person.objects.filter(pk=earlier.person_id, is_active=True)
        contact = contacts_of(people).get(earlier.person_id)
        way = WAY_OF.get(earlier.channel, Way.PHONE)
        recipient = contact and (contact.by(way) or contact.by(Way.PHONE))
        if contact and alarm:
            message = wording.about_alarm(alarm, present_news(alarm), contact.language)
    if not recipient:
        raise ValidationError(_("%(name)s has no address for that.") % {"name": earlier.recipient})
    message.expires = clock.now() + wording.LIFETIME
    message.save()
    return store([address(message, recipient, urgent=earlier.urgent)])[0]
