"""Adding push addresses and webhooks, and trying them."""

from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_everywhere
from accounts.models import Device, Person
from accounts.rations import Ration
from accounts.roles import Role
from notify import destinations, ladder, tasks, wording
from notify.models import Channel, Delivery, PushAddress, Webhook
from notify.outbox import post
from notify.recipients import Recipient, contact_of

MOST_WEBHOOKS = 50
_TESTS = Ration("test-message", attempts=20, minutes=15)


def register_web_push(device: Device, endpoint: str, p256dh: str, auth: str) -> None:
    try:
        destinations.check_push_endpoint(endpoint)
        destinations.check_push_keys(p256dh, auth)
    except ValueError as error:
        raise ValidationError(str(error)) from None
    _register(device, Channel.WEB_PUSH, endpoint, {"p256dh": p256dh, "auth": auth})


def register_fcm(device: Device, kind: str, address: str, *, data_only: bool = False) -> None:
    """`kind` is `fid` for a Firebase installation id, or `token` for a registration token."""
    _register(device, Channel.FCM, address, {"type": kind, "data_only": "yes" * data_only})


@transaction.atomic
def _register(device: Device, channel: Channel, address: str, keys: dict[str, str]) -> None:
    # A duty phone that changes hands must stop ringing for its last holder.
    PushAddress.objects.filter(address=address).exclude(device=device).delete()
    live = {
        "channel": channel,
        "address": address,
        "keys": keys,
        "dead_at": None,
        "dead_because": "",
    }
    PushAddress.objects.update_or_create(device=device, defaults=live)


def webhooks_for(user: User) -> QuerySet[Webhook]:
    require_everywhere(user, Role.ADMINISTRATOR)
    return Webhook.objects.select_related("station")


@transaction.atomic
def add_webhook(by: User, *, url: str, **fields: Any) -> Webhook:
    if webhooks_for(by).count() >= MOST_WEBHOOKS:
        raise ValidationError(_("There can be at most %(n)s webhooks.") % {"n": MOST_WEBHOOKS})
    try:
        destinations.check_webhook_url(url)
    except ValueError as error:
        raise ValidationError({"url": str(error)}) from None
    if fault := ladder.category_fault(fields.get("category", "")):
        raise ValidationError({"category": fault})
    webhook = Webhook.objects.create(url=url, **fields)
    audit.record(by, "webhook.added", station=webhook.station, target=webhook.name)
    return webhook


@transaction.atomic
def remove_webhook(webhook: Webhook, by: User) -> None:
    audit.record(by, "webhook.removed", station=webhook.station, target=webhook.name)
    webhook.delete()


def try_person(person: Person, way: str, by: Person, language: str = "") -> Delivery:
    """`way` may also be `modem`, which otherwise waits for the gateway to fail."""
    contact = contact_of(person)
    recipient = contact.by(way)
    if contact.text and way == Channel.MODEM:
        recipient = Recipient(Channel.MODEM, Channel.MODEM, person.pk)
    if recipient is None:
        raise ValidationError(_("%(name)s has no address for that.") % {"name": person})
    return _send_test(recipient, str(person), by, language or contact.language)


def try_webhook(webhook: Webhook, by: Person) -> Delivery:
    return _send_test(Recipient.of_webhook(webhook), webhook.name, by, settings.LANGUAGE_CODE)


@transaction.atomic
def _send_test(recipient: Recipient, name: str, by: Person, language: str) -> Delivery:
    """Through the outbox and its couriers, exactly as an alarm goes."""
    _TESTS.check(str(by.pk))
    _TESTS.spend(str(by.pk))
    (delivery,) = post(wording.test(str(by), language), [recipient])
    audit.record(by, "notification.tested", target=name, channel=recipient.channel)
    tasks.work_outbox.soon()
    return delivery
