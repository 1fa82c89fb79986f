"""Which providers are failing, for the CMU's own alarms and its health page."""

from typing import NamedTuple

from django.db.models import Q

from notify.models import Channel, Delivery, Outage, Webhook
from runtime import clock

_FORGET_AFTER = clock.DAY
_NAMES = {
    Channel.SMS.value: "SMS gateway",
    Channel.MODEM.value: "GSM modem",
    Channel.EMAIL.value: "mail server",
    Channel.FCM.value: "FCM",
    Channel.WEB_PUSH.value: "push service",
    Channel.WEBHOOK.value: "webhook",
}


class Failing(NamedTuple):
    provider: str
    since: int
    reason: str


def failing() -> list[Failing]:
    """A provider counts as failing until it takes a message, such as a test."""
    found = []
    for outage in Outage.objects.filter(last_tried__gt=clock.now() - _FORGET_AFTER).order_by("id"):
        if not _is_more_than_a_blip(outage):
            continue
        channel, _, which = outage.lane.partition(" ")
        if channel == Channel.WEBHOOK:
            if (webhook := Webhook.objects.filter(pk=which).first()) is None:
                continue
            which = webhook.name
        found.append(Failing(f"{_NAMES[channel]} {which}".strip(), outage.since, outage.reason))
    return found


def _is_more_than_a_blip(outage: Outage) -> bool:
    """One failure, made good by another channel and so never tried again, proves nothing."""
    if outage.last_tried - outage.since >= clock.SECOND:
        return True
    tried = Delivery.objects.filter(lane=outage.lane, created__gte=outage.since - clock.HOUR)
    return tried.filter(Q(state=Delivery.State.FAILED) | Q(due__isnull=False)).exists()


def note_failure(delivery: Delivery, reason: str) -> None:
    """A retry begins no outage: if others have gone since its first try, the fault is its own."""
    now = clock.now()
    Outage.objects.filter(last_tried__lte=now - _FORGET_AFTER).delete()
    known = Outage.objects.filter(lane=delivery.lane).update(last_tried=now, reason=reason)
    if not known and delivery.attempts == 1:
        Outage.objects.create(lane=delivery.lane, since=now, last_tried=now, reason=reason)


def end_outage(lane: str) -> None:
    """What has been waiting for the provider goes now, rather than at its next turn."""
    outage = Outage.objects.filter(lane=lane)
    if outage.exists() and outage.delete()[0]:
        waiting = Q(lane=lane, state=Delivery.State.WAITING, due__gt=clock.now())
        Delivery.objects.filter(waiting).update(due=clock.now())
