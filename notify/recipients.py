"""From a person and a way of reaching them, to a channel."""

from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import QuerySet

from accounts.models import Person
from accounts.tokens import live_tokens
from notify.models import Channel, PushAddress, Way, Webhook
from notify.sms.sending import Sending

WAY_OF = {
    Channel.SMS.value: Way.SMS,
    Channel.MODEM.value: Way.SMS,
    Channel.EMAIL.value: Way.EMAIL,
}


class Recipient(NamedTuple):
    channel: str
    lane: str
    person: int | None = None
    webhook: int | None = None

    @classmethod
    def of_webhook(cls, webhook: Webhook) -> "Recipient":
        return cls(Channel.WEBHOOK, f"{Channel.WEBHOOK} {webhook.pk}", webhook=webhook.pk)


class Contact(NamedTuple):
    person: int
    name: str
    role: int
    language: str
    push: Recipient | None
    text: Recipient | None
    mail: Recipient | None

    def by(self, way: str) -> Recipient | None:
        """The phone is reached by the best that the person has: the app, SMS, or else e-mail."""
        if way == Way.PHONE:
            return self.push or self.text or self.mail
        return self.text if way == Way.SMS else self.mail


def live_push_addresses() -> QuerySet[PushAddress]:
    return PushAddress.objects.filter(dead_at=None, device__token__in=live_tokens())


def contacts_of(people: QuerySet[Person]) -> dict[int, Contact]:
    addresses = live_push_addresses().filter(device__person__in=people)
    pushes = {
        person: Recipient(channel, _lane(channel, address), person)
        for person, channel, address in addresses.values_list(
            "device__person", "channel", "address"
        )
    }
    texts = Sending().channels[0]
    fields = ("pk", "name", "role", "language", "mobile", "email")
    return {
        pk: Contact(
            pk,
            name,
            role,
            language or settings.LANGUAGE_CODE,
            push=pushes.get(pk),
            text=Recipient(texts, texts, pk) if mobile else None,
            mail=Recipient(Channel.EMAIL, Channel.EMAIL, pk) if email else None,
        )
        for pk, name, role, language, mobile, email in people.values_list(*fields)
    }


def contact_of(person: Person) -> Contact:
    return contacts_of(Person.objects.filter(pk=person.pk))[person.pk]


def _lane(channel: str, address: str) -> str:
    """Apple's push service being down must not delay Google's."""
    if channel != Channel.WEB_PUSH:
        return channel
    return f"{channel} {'.'.join(urlsplit(address).netloc.lower().split('.')[-3:])}"[:300]
