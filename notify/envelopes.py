"""Addresses, postings and facts are looked at again at the moment of sending."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext_noop

from accounts.access import people_at
from accounts.models import Person
from notify import digests, seal
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.models import PUSH_CHANNELS, TEXT_CHANNELS, Channel, Delivery, Message, Webhook
from notify.reach import is_true
from notify.recipients import live_push_addresses
from notify.sms.sending import Sending
from notify.wording import HIDDEN_CODE
from runtime import clock
from stations.models import Station

_Address = tuple[str, dict[str, Any]]


def envelopes_for(deliveries: list[Delivery]) -> list[Envelope | UndeliveredError]:
    """For deliveries of one channel: each one's envelope, or why it cannot be sent."""
    if not deliveries:
        return []
    messages = Message.objects.select_related("alarm__station").in_bulk(
        {delivery.message_id for delivery in deliveries}
    )
    batch = _Batch(deliveries)
    envelopes: list[Envelope | UndeliveredError] = []
    for delivery in deliveries:
        delivery.message = messages[delivery.message_id]
        try:
            envelopes.append(batch.envelope(delivery))
        except UndeliveredError as failure:
            envelopes.append(failure)
    return envelopes


class _Batch:
    def __init__(self, deliveries: list[Delivery]) -> None:
        self._channel = deliveries[0].channel
        self._people = [delivery.person_id for delivery in deliveries if delivery.person_id]
        self._messages = {delivery.message_id for delivery in deliveries}
        self._posted: dict[Station | None, set[int]] = {}

    def envelope(self, delivery: Delivery) -> Envelope:
        message = delivery.message
        seconds_left = (message.expires - clock.now()) // clock.SECOND
        if seconds_left <= 0:
            raise _unsendable(gettext_noop("too old to be of use"))
        if delivery.person_id:  # a program gets every step, in order
            self._check_need(message, delivery.person_id)
        address = self._addresses.get(delivery.person_id or delivery.webhook_id)
        if address is None and self._channel in PUSH_CHANNELS:
            raise _unsendable(gettext_noop("the device is logged out"))
        if address is None:
            raise _unsendable(gettext_noop("no address"))
        code = seal.opened(message.sealed_code) if message.sealed_code else HIDDEN_CODE
        if code is None:
            raise _unsendable(gettext_noop("this worker's CMU_SECRET_KEY is not the web server's"))
        by_sms: dict[str, Any] = {}
        if self._channel in TEXT_CHANNELS:
            sending = self._sending
            sms = sending.text(message, self._channel, lambda text: text.replace(HIDDEN_CODE, code))
            by_sms = {"sms": sms, "gateway": sending.gateway, "modem": sending.modem}
        return Envelope(
            id=delivery.pk,
            address=address[0],
            keys=address[1],
            kind=message.kind,
            title=message.title,
            body=message.body,
            path=_path(message),
            tag=f"alarm-{message.alarm_id}" if message.alarm_id else "",
            lifetime_seconds=seconds_left,
            facts=message.facts,
            **by_sms,
        )

    def _check_need(self, message: Message, person: int) -> None:
        if self._channel in TEXT_CHANNELS and (message.pk, person) in self._texted:
            raise UndeliveredError("", Outlook.NEEDLESS)
        if message.kind == Message.Kind.DIGEST and not digests.bring_up_to_date(message, person):
            raise UndeliveredError(digests.NOT_POSTED, Outlook.NEEDLESS)
        if (alarm := message.alarm) is None:
            return
        if alarm.station not in self._posted:
            posted = people_at(alarm.station).filter(pk__in=self._people)
            self._posted[alarm.station] = set(posted.values_list("pk", flat=True))
        if person not in self._posted[alarm.station]:
            raise UndeliveredError(digests.NOT_POSTED, Outlook.NEEDLESS)
        if not is_true(message.kind, alarm):
            raise UndeliveredError("", Outlook.NEEDLESS)

    @cached_property
    def _texted(self) -> set[tuple[int, int | None]]:
        """The gateway need not send what the modem has, nor the other way about."""
        other = next(channel for channel in TEXT_CHANNELS if channel != self._channel)
        sent = Delivery.objects.filter(
            message__in=self._messages, channel=other, state=Delivery.State.SENT
        )
        return set(sent.values_list("message", "person"))

    @cached_property
    def _sending(self) -> Sending:
        return Sending()

    @cached_property
    def _addresses(self) -> dict[int | None, _Address]:
        channel, people = self._channel, self._people
        if channel == Channel.WEBHOOK:
            return {hook.pk: (hook.url, {"secret": hook.secret}) for hook in Webhook.objects.all()}
        if channel in PUSH_CHANNELS:
            pushes = live_push_addresses().filter(device__person__in=people, channel=channel)
            found = pushes.values_list("device__person", "address", "keys")
            return {person: (address, keys) for person, address, keys in found}
        field = "mobile" if channel in TEXT_CHANNELS else "email"
        active = Person.objects.filter(pk__in=people, is_active=True)
        return {pk: (address, {}) for pk, address in active.values_list("pk", field) if address}


def _unsendable(reason: str) -> UndeliveredError:
    return UndeliveredError(reason, Outlook.HOPELESS, of_address=True)


def _path(message: Message) -> str:
    if message.alarm_id:
        return f"/app/#/alarms/{message.alarm_id}"
    return "/app/#/recent" if message.kind == Message.Kind.DIGEST else "/app/"
