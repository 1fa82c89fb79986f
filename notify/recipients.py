"""From a person and a way of reaching them, to a channel."""

from typing import NamedTuple
from urllib.parse import urlsplit

from django.db.models import QuerySet

from accounts.models import Person
from accounts.tokens import live_tokens
from notify.models import Channel, PushAddress, Way, Webhook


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
    role: int
    mobile: str
    email: str
    push: Recipient | None

    def by(self, way: str) -> Recipient | None:
        """The phone is reached by the best that the person has: the app, SMS, or else e-mail."""
        if way == Way.PHONE and self.push:
            return self.push
        if way != Way.EMAIL and self.mobile:
            return Recipient(Channel.SMS, Channel.SMS, self.person)
        if way != Way.SMS and self.email:
            return Recipient(Channel.EMAIL, Channel.EMAIL, self.person)
        return None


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
    return {
        pk: Contact(pk, role, mobile, email, pushes.get(pk))
        for pk, role, mobile, email in people.values_list("pk", "role", "mobile", "email")
    }


def _lane(channel: str, address: str) -> str:
    """Apple's push service being down must not delay Google's."""
    if channel != Channel.WEB_PUSH:
        return channel
    return f"{channel} {'.'.join(urlsplit(address).netloc.lower().split('.')[-3:])}"[:300]
