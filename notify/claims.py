"""A delivery is claimed before it is sent, so that of two CMUs only one sends it.

A claim is renewed while its courier lives. If the courier dies the claim runs out and the delivery
is sent again: the one case in which somebody may be told twice.
"""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import F, Q, QuerySet

from accounts.models import Person
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.envelopes import envelopes_for
from notify.models import PUSH_CHANNELS, Channel, Delivery, Message, PushAddress
from notify.outbox import address, one_at_a_time
from notify.recipients import Recipient
from runtime import clock

CLAIM_LASTS = 15 * clock.SECOND
_FIRST_PAUSE = 2 * clock.SECOND
_LONGEST_PAUSE = 5 * clock.MINUTE

State = Delivery.State


@dataclass
class Claim:
    delivery: Delivery
    envelope: Envelope | str
    """Or why there can be none."""
    until: int
    sent_at: int | None = None
    failure: UndeliveredError | None = None


def lanes_with_work() -> list[str]:
    return list(_ready().values_list("lane", flat=True).distinct())


def take(lane: str, most: int) -> list[Claim]:
    ready = _ready().filter(lane=lane)
    if not most or not ready.exists():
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
    """Record how each attempt went. Returns whether that made work for another lane."""
    if sent := [claim for claim in claims if claim.sent_at]:
        sent_at = max(claim.sent_at or 0 for claim in sent)
        deliveries = [claim.delivery for claim in sent]
        _rows(deliveries).update(state=State.SENT, due=None, error="", sent_at=sent_at)
        if codes := [d.message_id for d in deliveries if d.message.sealed_code]:
            Message.objects.filter(pk__in=codes).update(sealed_code="")
    failures = [(claim, claim.failure) for claim in claims if claim.failure]
    if not failures:
        return False
    with one_at_a_time():
        for claim, failure in failures:
            _record_failure(claim, failure)
        return _sms_steps_in([claim.delivery for claim, _ in failures])


def _ready() -> QuerySet[Delivery]:
    nothing_ahead = Q(behind__due=None)
    return Delivery.objects.filter(nothing_ahead, due__lte=clock.now()).exclude(state=State.HELD)


def _rows(deliveries: list[Delivery]) -> QuerySet[Delivery]:
    return Delivery.objects.filter(pk__in=[delivery.pk for delivery in deliveries])


def _record_failure(claim: Claim, failure: UndeliveredError) -> None:
    delivery, now, reason = claim.delivery, clock.now(), str(failure)[:200]
    pause = min(_FIRST_PAUSE << (delivery.attempts - 1), _LONGEST_PAUSE)
    retry = now + max(pause, failure.wait_seconds * clock.SECOND)
    ours = _rows([delivery]).filter(state=State.SENDING, attempts=delivery.attempts)
    if failure.outlook is Outlook.RETRY and retry < delivery.message.expires:
        ours.update(state=State.WAITING, due=retry, error=reason)
    else:
        state = State.UNSENT if failure.outlook is Outlook.NO_PROVIDER else State.FAILED
        ours.update(state=state, due=None, error=reason)
    if failure.outlook is Outlook.ADDRESS_DEAD and isinstance(claim.envelope, Envelope):
        dead = PushAddress.objects.filter(
            device__person=delivery.person_id, address=claim.envelope.address
        )
        dead.update(dead_at=now, dead_because=reason)


def _sms_steps_in(failed: list[Delivery]) -> bool:
    """At a push's first failure, not its last: a maintainer cannot wait out the retries."""
    pushes = [d for d in failed if d.channel in PUSH_CHANNELS]
    by_sms = Delivery.objects.filter(
        message__in=[d.message_id for d in pushes], channel=Channel.SMS
    )
    covered = set(by_sms.values_list("message", "person"))
    reachable = Person.objects.filter(pk__in=[d.person_id for d in pushes]).exclude(mobile="")
    with_mobile = set(reachable.values_list("pk", flat=True))
    texts = [
        address(d.message, Recipient(Channel.SMS, Channel.SMS, d.person_id), urgent=d.urgent)
        for d in pushes
        if d.person_id in with_mobile and (d.message_id, d.person_id) not in covered
    ]
    return bool(Delivery.objects.bulk_create(texts))
