"""A delivery is claimed before it is sent, so that of two CMUs only one sends it.

A claim is renewed while its courier lives. If the courier dies the claim runs out and the delivery
is sent again: the one case in which somebody may be told twice.
"""

from collections import defaultdict
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from notify import outages, stepping_in
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.envelopes import envelopes_for
from notify.models import PUSH_CHANNELS, Delivery, Message, PushAddress
from notify.outbox import bring_forward, one_at_a_time
from notify.sms import gsm
from runtime import clock

CLAIM_LASTS = 15 * clock.SECOND
_FIRST_PAUSE = 2 * clock.SECOND
_LONGEST_PAUSE = 5 * clock.MINUTE

State = Delivery.State


@dataclass
class Claim:
    delivery: Delivery
    envelope: Envelope | UndeliveredError
    """Or why there can be none."""
    until: int
    sent_at: int | None = None
    failure: UndeliveredError | None = None


def lanes_with_work() -> list[str]:
    return list(_ready().values_list("lane", flat=True).distinct())


def take(lane: str, most: int, *, urgent: bool | None = None) -> list[Claim]:
    ready = _ready().filter(lane=lane, **({} if urgent is None else {"urgent": urgent}))
    if most <= 0 or not ready.exists():
        return []
    until = clock.now() + CLAIM_LASTS
    with transaction.atomic():
        free = ready.select_for_update(skip_locked=True, no_key=True, of=["self"])
        deliveries = list(free.order_by("-urgent", "id")[:most])
        _rows(deliveries).update(state=State.SENDING, due=until, attempts=F("attempts") + 1)
    for delivery in deliveries:
        delivery.attempts += 1
    envelopes = envelopes_for(deliveries)
    return [Claim(*pair, until) for pair in zip(deliveries, envelopes, strict=True)]


def renew(claims: list[Claim]) -> None:
    until = clock.now() + CLAIM_LASTS
    if ageing := [claim for claim in claims if until - claim.until > CLAIM_LASTS / 3]:
        _rows([claim.delivery for claim in ageing]).filter(state=State.SENDING).update(due=until)
        for claim in ageing:
            claim.until = until


def settle(claims: list[Claim]) -> bool:
    """Record how each attempt on one lane went. Returns whether that made work for another."""
    stepped_in = False
    if failures := [(claim, claim.failure) for claim in claims if claim.failure]:
        with one_at_a_time():
            missed = [
                claim.delivery for claim, failure in failures if _record_failure(claim, failure)
            ]
            stepping_in.give_up_on([delivery for delivery in missed if delivery.due is None])
            stepped_in = stepping_in.step_in(missed)
    if sent := [claim for claim in claims if claim.sent_at]:
        _record_sent(sent)
    return stepped_in


def _ready() -> QuerySet[Delivery]:
    """Nothing overtakes earlier news of its alarm, or its reader's retries that are as urgent."""
    now = clock.now()
    earlier_retry = Delivery.objects.filter(
        Q(due__lte=now) | Q(state=State.SENDING),
        ~Q(error=""),
        person=OuterRef("person"),
        lane=OuterRef("lane"),
        due__isnull=False,
        pk__lt=OuterRef("pk"),
        urgent__gte=OuterRef("urgent"),
    )
    due = Delivery.objects.filter(~Exists(earlier_retry), behind__due=None, due__lte=now)
    return due.exclude(state=State.HELD)


def _rows(deliveries: list[Delivery]) -> QuerySet[Delivery]:
    return Delivery.objects.filter(pk__in=[delivery.pk for delivery in deliveries])


@transaction.atomic
def _record_sent(sent: list[Claim]) -> None:
    one, sent_at = sent[0].delivery, max(claim.sent_at or 0 for claim in sent)
    done = {"state": State.SENT, "due": None, "error": "", "sent_at": sent_at}
    if one.channel not in PUSH_CHANNELS:  # a push is not through until the app says so
        done["overdue_at"] = None
    by_parts = defaultdict(list)
    for claim in sent:
        sms = claim.envelope.sms if isinstance(claim.envelope, Envelope) else None
        by_parts[sms and len(gsm.split(sms.text))].append(claim.delivery)
    for parts, deliveries in by_parts.items():
        _rows(deliveries).update(parts=parts, **done)
    if codes := [claim.delivery.message_id for claim in sent if claim.delivery.message.sealed_code]:
        Message.objects.filter(pk__in=codes).update(sealed_code="")
    outages.end_outage(one.lane)


def _record_failure(claim: Claim, failure: UndeliveredError) -> bool:
    """Returns whether the reader still needs the message."""
    delivery, now, reason = claim.delivery, clock.now(), str(failure)[:200]
    ours = _rows([delivery]).filter(state=State.SENDING, attempts=delivery.attempts)
    if failure.outlook is Outlook.NEEDLESS:
        ours.update(state=State.DROPPED, due=None, overdue_at=None, error=reason or F("error"))
        return False
    pause = min(_FIRST_PAUSE << (delivery.attempts - 1), _LONGEST_PAUSE)
    retry = now + max(pause, failure.wait_seconds * clock.SECOND)
    if failure.outlook is Outlook.RETRY and retry < delivery.message.expires:
        delivery.due = retry
        ours.update(state=State.WAITING, due=retry, error=reason)
        bring_forward([delivery], retry)
    else:
        delivery.due = None
        state = State.UNSENT if failure.outlook is Outlook.NO_PROVIDER else State.FAILED
        ours.update(state=state, due=None, error=reason)
    if failure.outlook is Outlook.NO_PROVIDER:
        outages.end_outage(delivery.lane)
    elif not failure.of_address:
        outages.note_failure(delivery, reason)
    if failure.outlook is Outlook.ADDRESS_DEAD and isinstance(claim.envelope, Envelope):
        dead = PushAddress.objects.filter(
            device__person=delivery.person_id, address=claim.envelope.address
        )
        dead.update(dead_at=now, dead_because=reason)
    return True
