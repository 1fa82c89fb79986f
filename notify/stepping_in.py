"""When a message does not get through, another channel takes it; failing that, the next rung."""

from collections import defaultdict
from collections.abc import Sequence

from django.conf import settings
from django.db.models import Q

from accounts.models import Person
from notify.models import PUSH_CHANNELS, Channel, Delivery, Message, Notice
from notify.outbox import address, one_at_a_time, store
from notify.reach import Reach, is_true, reach_of
from notify.recipients import Recipient
from notify.sms.sending import Sending
from runtime import clock

Kind = Message.Kind

_A_TURN = 200


def answer_overdue() -> bool:
    """Step in for what a slow provider, or a phone out of reach, has kept too long."""
    overdue = Delivery.objects.filter(overdue_at__lte=clock.now())
    if not overdue.exists():
        return False
    with one_at_a_time():
        late = list(overdue.select_related("message__alarm").order_by("-urgent", "id")[:_A_TURN])
        give_up_on(late)
        step_in(late)
    return True


def give_up_on(deliveries: Sequence[Delivery]) -> None:
    """Stop counting on them, and have the ladder see whether anybody knows of their alarms."""
    Delivery.objects.filter(pk__in=[d.pk for d in deliveries]).update(overdue_at=None)
    messages = {delivery.message_id for delivery in deliveries if delivery.person_id}
    about = Delivery.objects.filter(Q(message__in=messages) | Q(digest__in=messages))
    alarms = set(about.values_list("message__alarm", flat=True)) - {None}
    Notice.objects.bulk_create(
        Notice(alarm_id=alarm, due=clock.now(), missed=True) for alarm in alarms
    )


def step_in(missed: Sequence[Delivery]) -> bool:
    """At the first failure, not the last: a maintainer cannot wait out the retries."""
    missed = [delivery for delivery in missed if _still_wanted(delivery)]
    people = Person.objects.filter(is_active=True).in_bulk({d.person_id for d in missed})
    tried: dict[tuple[int, int | None], list[Delivery]] = defaultdict(list)
    for one in Delivery.objects.filter(
        message__in={d.message_id for d in missed}, person__in=people
    ):
        tried[one.message_id, one.person_id].append(one)
    texts, new = Sending().channels, []
    for delivery in missed:
        siblings = tried.pop((delivery.message_id, delivery.person_id), None)
        if not siblings or any(map(_is_counted_on, siblings)):
            continue
        channels = _stand_ins(delivery, people[delivery.person_id], texts)
        if untried := [c for c in channels if all(one.channel != c for one in siblings)]:
            recipient = Recipient(untried[0], untried[0], delivery.person_id)
            new.append(address(delivery.message, recipient, urgent=delivery.urgent))
    return bool(store(new))


def _is_counted_on(delivery: Delivery) -> bool:
    reach = reach_of(delivery)
    return reach is Reach.REACHED or (reach is Reach.ON_ITS_WAY and not delivery.error)


def _still_wanted(delivery: Delivery) -> bool:
    message, alarm = delivery.message, delivery.message.alarm
    if delivery.person_id is None or message.expires <= clock.now():
        return False
    if alarm is None or message.kind in (Kind.CLEARED, Kind.WITHDRAWN):
        return True
    return alarm.acknowledged_by_id != delivery.person_id and is_true(message.kind, alarm)


def _stand_ins(missed: Delivery, person: Person, texts: list[Channel]) -> list[Channel]:
    kind = missed.message.kind
    if kind == Kind.TEST and missed.channel not in PUSH_CHANNELS:
        return []  # it is that channel which is being tried
    if kind == Kind.MOMENTARY and missed.channel == Channel.EMAIL:
        return []  # whoever takes these by mail does not want them by SMS
    by_mail = person.email and settings.EMAIL_HOST and kind != Kind.CODE
    return [*(texts if person.mobile else []), *([Channel.EMAIL] if by_mail else [])]
