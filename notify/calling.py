"""Decides who is told what about an alarm.

A notice says only which alarm to look at. The news is the difference between how the alarm stands
and what each recipient was last told, so a notice may be repeated or late and do no harm.
"""

import time
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from accounts.access import people_at
from alarms.models import Alarm
from alarms.public import describe
from notify import ladder, wording
from notify.digests import Storms
from notify.models import Channel, Delivery, Message, Notice, Rung, Way, Webhook
from notify.outbox import address, one_at_a_time
from notify.recipients import Contact, Recipient, contacts_of
from runtime import clock
from stations.models import Station

Kind = Message.Kind

_NOTICES_A_TURN = 200
_TURN_SECONDS = 0.05
"""On SQLite, the gateway cannot acknowledge while a turn lasts."""
_TOLD_IT_STANDS = (Kind.RAISED, Kind.ESCALATED, Kind.MOMENTARY)
_WAY_OF = {Channel.SMS.value: Way.SMS, Channel.EMAIL.value: Way.EMAIL}


def answer_notices() -> bool:
    """Turn some of the due notices into deliveries. Returns whether there were any."""
    due = Notice.objects.filter(due__lte=clock.now())
    if not due.exists():
        return False
    with one_at_a_time():
        notices: dict[int, list[Notice]] = defaultdict(list)
        for notice in due.order_by("due", "id")[:_NOTICES_A_TURN]:
            notices[notice.alarm_id].append(notice)
        alarms = Alarm.objects.select_related("station").in_bulk(notices)
        answered = [n.pk for pk in notices.keys() - alarms.keys() for n in notices[pk]]
        directory, deadline = _Directory(), time.monotonic() + _TURN_SECONDS
        for alarm in sorted(alarms.values(), key=lambda a: (not wording.is_safety(a), a.pk)):
            if directory.anyone_wants(alarm):
                _Call(alarm, directory).make(max(notice.minutes for notice in notices[alarm.pk]))
            answered += [notice.pk for notice in notices[alarm.pk]]
            if time.monotonic() > deadline:
                break
        Notice.objects.filter(pk__in=answered).delete()
    return True


class _Directory:
    """What the calls of one turn share."""

    def __init__(self) -> None:
        self.rungs = ladder.rungs()
        self.webhooks = list(Webhook.objects.all())
        self._contacts: dict[Station | None, dict[int, Contact]] = {}

    @cached_property
    def storms(self) -> Storms:
        return Storms()

    def anyone_wants(self, alarm: Alarm) -> bool:
        return alarm.confirmed or any(w.covers(alarm) for w in (*self.rungs, *self.webhooks))

    def contacts_at(self, station: Station | None) -> dict[int, Contact]:
        if station not in self._contacts:
            self._contacts[station] = contacts_of(people_at(station))
        return self._contacts[station]


class _Told(NamedTuple):
    kind: str
    delivery: int
    state: str


class _Call:
    """One look at one alarm."""

    def __init__(self, alarm: Alarm, directory: _Directory) -> None:
        self._alarm, self._directory = alarm, directory
        self._contacts = directory.contacts_at(alarm.station)
        self._webhooks = [Recipient.of_webhook(w) for w in directory.webhooks if w.covers(alarm)]
        self._told = self._last_told()
        self._news: dict[Recipient, Kind] = {}

    def make(self, minutes: int) -> None:
        alarm = self._alarm
        if alarm.withdrawn_at:
            self._follow_up(Kind.WITHDRAWN, (*_TOLD_IT_STANDS, Kind.OCCURRED, Kind.CLEARED))
        else:
            if alarm.ends is not None:
                self._follow_up(Kind.CLEARED, _TOLD_IT_STANDS)
            if _worth_telling(alarm):
                self._climb(minutes)
        self._store()

    def _follow_up(self, kind: Kind, if_last_told: tuple[Kind, ...]) -> None:
        self._news |= {to: kind for to, told in self._told.items() if told.kind in if_last_told}

    def _climb(self, minutes: int) -> None:
        alarm = self._alarm
        first = Kind.RAISED if alarm.confirmed else Kind.MOMENTARY
        first = first if alarm.ends is None else Kind.OCCURRED
        reached = minutes if _may_escalate(alarm) else 0
        anyone_knows = any(to.person for to in self._told)
        for rung in (rung for rung in self._directory.rungs if rung.covers(alarm)):
            if rung.minutes > reached:
                if anyone_knows or not alarm.confirmed:
                    self._come_back(rung.minutes, after=rung.minutes - reached)
                    break
                reached = rung.minutes  # the rungs below had nobody on them
            is_reminder = minutes > 0 and alarm.ends is None and _may_escalate(alarm)
            for recipient in self._on(rung):
                anyone_knows = True
                self._tell(recipient, Kind.ESCALATED if is_reminder else first)
        for webhook in self._webhooks:
            self._tell(webhook, first)

    def _on(self, rung: Rung) -> list[Recipient]:
        named = (
            c for c in self._contacts.values() if c.role == rung.role or c.person == rung.person_id
        )
        return [recipient for contact in named if (recipient := contact.by(rung.way))]

    def _tell(self, recipient: Recipient, kind: Kind) -> None:
        told = self._told.get(recipient)
        if told is None or _is_news(kind, told.kind):
            self._news.setdefault(recipient, kind)

    def _come_back(self, minutes: int, after: int) -> None:
        now = clock.now()
        planned = Notice.objects.filter(alarm=self._alarm, due__gt=now, minutes__gt=0)
        if _may_escalate(self._alarm) and not planned.exists():
            Notice.objects.create(
                alarm=self._alarm, due=now + after * clock.MINUTE, minutes=minutes
            )

    def _last_told(self) -> dict[Recipient, _Told]:
        """By where each would be reached today. Whoever has left the station is left out."""
        earlier = Delivery.objects.filter(message__alarm=self._alarm).order_by("message", "id")
        hooks = {recipient.webhook: recipient for recipient in self._webhooks}
        told = {}
        for person, webhook, channel, kind, pk, state in earlier.values_list(
            "person", "webhook", "channel", "message__kind", "pk", "state"
        ):
            contact = self._contacts.get(person)
            to = contact.by(_WAY_OF.get(channel, Way.PHONE)) if contact else hooks.get(webhook)
            if to:
                told[to] = _Told(kind, pk, state)
        return told

    def _store(self) -> None:
        alarm, deliveries = self._alarm, []
        messages = {kind: wording.about_alarm(alarm, kind) for kind in set(self._news.values())}
        for message in messages.values():
            message.facts = {"alarm": describe(alarm)} if self._webhooks else {}
            message.save()
        for recipient, kind in self._news.items():
            delivery = address(messages[kind], recipient, urgent=wording.is_safety(alarm))
            told = self._told.get(recipient)
            delivery.behind_id = told.delivery if told else None
            follows_held = told is not None and told.state == Delivery.State.HELD
            self._directory.storms.consider(delivery, alarm, kind, follows_held=follows_held)
            deliveries.append(delivery)
        Delivery.objects.bulk_create(deliveries)


def _worth_telling(alarm: Alarm) -> bool:
    """Wider than `Alarm.rings`: a site may ask for momentary alarms, and late ones are summed up.

    The alarm that announces a backlog is for the wall; phones get the summary, which says more.
    """
    return not (alarm.muted or alarm.imported or alarm.rule == "backlog")


def _may_escalate(alarm: Alarm) -> bool:
    """A signal passed at danger is over in seconds, and somebody must still own up to knowing."""
    still_matters = alarm.ends is None or (wording.is_safety(alarm) and not alarm.late)
    return alarm.confirmed and alarm.acknowledged_at is None and still_matters


def _is_news(kind: Kind, last: str) -> bool:
    if kind is Kind.OCCURRED:
        return last == Kind.WITHDRAWN
    return last not in _TOLD_IT_STANDS or (last == Kind.MOMENTARY and kind is not Kind.MOMENTARY)
