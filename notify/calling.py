"""Decides who is told what about an alarm.

A notice says only which alarm to look at. The news is the difference between how the alarm stands
and what each recipient was last told, so a notice may be repeated or late and do no harm.
"""

import time
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.utils import translation

from accounts.access import people_at
from alarms.models import Alarm
from alarms.public import describe
from notify import ladder, wording
from notify.digests import Storms
from notify.models import Delivery, Message, Notice, Way, Webhook
from notify.outbox import address, drop, one_at_a_time, store
from notify.reach import Reach, carriers, is_true, present_news, reach_of
from notify.recipients import WAY_OF, Contact, Recipient, contacts_of
from runtime import clock
from stations.models import Station

Kind = Message.Kind

_NOTICES_A_TURN = 200
_TURN_SECONDS = 0.05
"""On SQLite, the gateway cannot acknowledge while a turn lasts."""
_TOLD_IT_STANDS = (Kind.RAISED, Kind.ESCALATED, Kind.MOMENTARY)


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
                _Call(alarm, directory).make(notices[alarm.pk])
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
    reach: Reach


class _Call:
    """One look at one alarm."""

    def __init__(self, alarm: Alarm, directory: _Directory) -> None:
        self._alarm, self._directory = alarm, directory
        self._contacts = directory.contacts_at(alarm.station)
        self._webhooks = [Recipient.of_webhook(w) for w in directory.webhooks if w.covers(alarm)]
        self._told: dict[Recipient, _Told] = {}
        self._knowing: set[int | None] = set()
        """The people whom some message has reached, or may be counted on to."""
        self._news: dict[Recipient, Kind] = {}
        self._recall()

    def make(self, notices: list[Notice]) -> None:
        alarm = self._alarm
        if alarm.withdrawn_at:
            self._follow_up(Kind.WITHDRAWN, (*_TOLD_IT_STANDS, Kind.OCCURRED, Kind.CLEARED))
        else:
            if alarm.ends is not None:
                self._follow_up(Kind.CLEARED, _TOLD_IT_STANDS)
            if _worth_telling(alarm):
                minutes = max(notice.minutes for notice in notices)
                self._climb(minutes, plan=not all(notice.missed for notice in notices))
        self._store()

    def _follow_up(self, kind: Kind, if_last_told: tuple[Kind, ...]) -> None:
        for to, told in self._told.items():
            if told.kind not in if_last_told:
                continue
            if told.reach is not Reach.FAILED or to.webhook:
                self._news[to] = kind
            elif kind is Kind.CLEARED and to.person not in self._knowing:
                self._news[to] = Kind.OCCURRED

    def _climb(self, minutes: int, *, plan: bool) -> None:
        alarm, first = self._alarm, present_news(self._alarm)
        may_escalate = _may_escalate(alarm)
        reached = minutes if may_escalate else 0
        is_reminder = minutes > 0 and alarm.ends is None and may_escalate
        for rung in (rung for rung in self._directory.rungs if rung.covers(alarm)):
            if rung.minutes > reached:
                enough = self._knowing if may_escalate else any(to.person for to in self._told)
                if not alarm.confirmed or enough or any(to.person for to in self._news):
                    if plan:
                        self._come_back(rung.minutes, after=rung.minutes - reached)
                    break
                reached = rung.minutes  # the rungs below have nobody who can be reached
            for to in ladder.recipients_on(rung, self._contacts):
                owed = rung.minutes == minutes or to.person not in self._knowing
                again = minutes > 0 and may_escalate and owed
                self._tell(to, Kind.ESCALATED if is_reminder else first, if_failed=again)
        for webhook in self._webhooks:
            self._tell(webhook, first)

    def _tell(self, to: Recipient, kind: Kind, *, if_failed: bool = False) -> None:
        told = self._told.get(to)
        if told is None and kind is Kind.OCCURRED and to.person in self._hearing_of_its_end:
            return
        if told is None or _is_news(kind, told.kind) or (if_failed and told.reach is Reach.FAILED):
            self._news.setdefault(to, kind)

    @cached_property
    def _hearing_of_its_end(self) -> set[int]:
        return {to.person for to, kind in self._news.items() if kind is Kind.CLEARED and to.person}

    def _come_back(self, minutes: int, after: int) -> None:
        now = clock.now()
        planned = Notice.objects.filter(alarm=self._alarm, due__gt=now, minutes__gt=0)
        if _may_escalate(self._alarm) and not planned.exists():
            Notice.objects.create(
                alarm=self._alarm, due=now + after * clock.MINUTE, minutes=minutes
            )

    def _recall(self) -> None:
        """What each was last told, by where they would be reached today.

        Whoever has left the station is left out. What still waits, and is no longer true, is
        dropped.
        """
        about = Delivery.objects.filter(message__alarm=self._alarm).select_related("message")
        waiting = about.filter(state=Delivery.State.WAITING, person__isnull=False)
        drop([one for one in waiting if not is_true(one.message.kind, self._alarm)])
        earlier = list(about.order_by("message", "id"))
        carried_by = carriers(earlier)
        hooks = {recipient.webhook: recipient for recipient in self._webhooks}
        for one in earlier:
            contact, way = (
                self._contacts.get(one.person_id or 0),
                WAY_OF.get(one.channel, Way.PHONE),
            )
            to = contact.by(way) if contact else hooks.get(one.webhook_id)
            reach = reach_of(carried_by[one.pk])
            if to and reach is not Reach.DROPPED:
                self._told[to] = _Told(one.message.kind, one.pk, one.state, reach)
                if to.person and reach >= Reach.NO_PROVIDER:
                    self._knowing.add(to.person)

    def _store(self) -> None:
        alarm, deliveries = self._alarm, []
        messages: dict[tuple[Kind, str], Message] = {}
        for recipient, kind in self._news.items():
            contact = self._contacts.get(recipient.person or 0)
            which = (kind, contact.language if contact else settings.LANGUAGE_CODE)
            if which not in messages:
                messages[which] = message = wording.about_alarm(alarm, *which)
                with translation.override(settings.LANGUAGE_CODE):
                    message.facts = {"alarm": describe(alarm)} if self._webhooks else {}
                message.save()
            delivery = address(messages[which], recipient, urgent=wording.is_safety(alarm))
            told = self._told.get(recipient)
            delivery.behind_id = told.delivery if told else None
            follows_held = told is not None and told.state == Delivery.State.HELD
            self._directory.storms.consider(delivery, alarm, kind, follows_held=follows_held)
            deliveries.append(delivery)
        store(deliveries)


def _worth_telling(alarm: Alarm) -> bool:
    """Wider than `Alarm.rings`: a site may ask for momentary alarms, and late ones are summed up.

    The alarm that announces a backlog is for the wall; phones get the summary, which says more.
    """
    announces_backlog = alarm.rule == "backlog" and alarm.origin == Alarm.Origin.REPORT
    return not (alarm.muted or alarm.imported or announces_backlog)


def _may_escalate(alarm: Alarm) -> bool:
    """A signal passed at danger is over in seconds, and somebody must still own up to knowing."""
    still_matters = alarm.ends is None or (wording.is_safety(alarm) and not alarm.late)
    return alarm.confirmed and alarm.acknowledged_at is None and still_matters


def _is_news(kind: Kind, last: str) -> bool:
    if kind is Kind.OCCURRED:
        return last == Kind.WITHDRAWN
    return last not in _TOLD_IT_STANDS or (last == Kind.MOMENTARY and kind is not Kind.MOMENTARY)
