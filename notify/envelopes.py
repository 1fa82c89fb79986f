"""Addresses are looked up at the moment of sending, so a logged-out device gets nothing more."""

from typing import Any

from accounts.access import people_at
from accounts.models import Person
from notify.channels.envelope import Envelope
from notify.models import PUSH_CHANNELS, Channel, Delivery, Message, Webhook
from notify.recipients import live_push_addresses
from notify.wording import unsealed_title
from runtime import clock

_Address = tuple[str, dict[str, Any]]


def envelopes_for(deliveries: list[Delivery]) -> list[Envelope | str]:
    """For deliveries of one channel: each one's envelope, or why it cannot be sent."""
    if not deliveries:
        return []
    messages = Message.objects.select_related("alarm__station").in_bulk(
        {delivery.message_id for delivery in deliveries}
    )
    addresses = _addresses(deliveries)
    stations = {message.alarm.station for message in messages.values() if message.alarm}
    people = _people(deliveries)
    posted = {
        station: set(people_at(station).filter(pk__in=people).values_list("pk", flat=True))
        for station in stations
    }
    envelopes: list[Envelope | str] = []
    for delivery in deliveries:
        delivery.message = message = messages[delivery.message_id]
        person = delivery.person_id
        if person and message.alarm and person not in posted[message.alarm.station]:
            envelopes.append("no longer posted at this station")
        else:
            envelopes.append(_envelope(delivery, addresses.get(person or delivery.webhook_id)))
    return envelopes


def _people(deliveries: list[Delivery]) -> list[int]:
    return [delivery.person_id for delivery in deliveries if delivery.person_id]


def _addresses(deliveries: list[Delivery]) -> dict[int | None, _Address]:
    channel, people = deliveries[0].channel, _people(deliveries)
    if channel == Channel.WEBHOOK:
        return {hook.pk: (hook.url, {"secret": hook.secret}) for hook in Webhook.objects.all()}
    if channel in PUSH_CHANNELS:
        pushes = live_push_addresses().filter(device__person__in=people, channel=channel)
        found = pushes.values_list("device__person", "address", "keys")
        return {person: (address, keys) for person, address, keys in found}
    field = "mobile" if channel == Channel.SMS else "email"
    active = Person.objects.filter(pk__in=people, is_active=True)
    return {pk: (address, {}) for pk, address in active.values_list("pk", field) if address}


def _envelope(delivery: Delivery, address: _Address | None) -> Envelope | str:
    message = delivery.message
    seconds_left = (message.expires - clock.now()) // clock.SECOND
    if seconds_left <= 0:
        return "too old to be of use"
    if address is None:
        return "the device is logged out" if delivery.channel in PUSH_CHANNELS else "no address"
    title = unsealed_title(message)
    if title is None:
        return "this worker's CMU_SECRET_KEY is not the web server's"
    return Envelope(
        id=delivery.pk,
        address=address[0],
        keys=address[1],
        kind=message.kind,
        title=title,
        body=message.body,
        path=_path(message),
        tag=f"alarm-{message.alarm_id}" if message.alarm_id else "",
        lifetime_seconds=seconds_left,
        facts=message.facts,
    )


def _path(message: Message) -> str:
    if message.alarm_id:
        return f"/app/#/alarms/{message.alarm_id}"
    return "/app/#/recent" if message.kind == Message.Kind.DIGEST else "/app/"
