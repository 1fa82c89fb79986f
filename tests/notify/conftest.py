import itertools

import pytest

from accounts.devices import enrol_device
from alarms.ledger import clear_alarm, raise_alarm, withdraw_alarm
from alarms.models import Alarm
from alarms.signals import Step, announce
from notify import addresses, calling, claims, couriers, digests, stepping_in
from notify.models import Delivery, Notice
from runtime import clock
from stations.loading import load_station
from stations.station_file import StationFile


class Office:
    """A control office whose clock the test moves, and whose workers the test runs."""

    def __init__(self):
        self.now = clock.from_iso("2026-03-04T06:00:00+05:30")
        self.station = load_station(StationFile.parse("{format: 1, code: XKR, name: Kaveri Road}"))
        self._points, self._seen = itertools.count(101), 0

    def fault(self, category="maintenance", *, confirmed=True, station=True, **fields):
        alarm = raise_alarm(
            self.station if station else None,
            "point-failure",
            str(next(self._points)),
            begins=self.now,
            text="Not detected.",
            category=category,
            confirmed=confirmed,
        )
        if fields:
            Alarm.objects.filter(pk=alarm.pk).update(**fields)
            Notice.objects.filter(alarm=alarm).delete()
            alarm.refresh_from_db()
            announce(alarm.station, [(alarm, {Step.RAISED})])
        return alarm

    def mend(self, alarm):
        clear_alarm(alarm.station, alarm.rule, alarm.gear, ends=self.now)

    def withdraw(self, alarm):
        withdraw_alarm(alarm)

    def work(self, seconds=0):
        self.now += int(seconds * clock.SECOND)
        while calling.answer_notices() | digests.release_digests() | stepping_in.answer_overdue():
            pass
        if lanes := claims.lanes_with_work():
            couriers.carry(lanes[0])
            self.work()

    def news(self, seconds=0):
        """(username, channel, kind) of the deliveries made since the last call and not held."""
        self.work(seconds)
        new = Delivery.objects.filter(pk__gt=self._seen).order_by("id")
        self._seen = max((delivery.pk for delivery in new), default=self._seen)
        return sorted(
            (d.person.username if d.person else d.recipient, d.channel, d.message.kind)
            for d in new.exclude(state__in=["held", "digested"])
        )


@pytest.fixture
def office(db, monkeypatch):
    office = Office()
    monkeypatch.setattr(clock, "now", lambda: office.now)
    monkeypatch.setattr(couriers, "start_couriers", lambda: None)
    return office


@pytest.fixture
def with_app(fcm):
    """with_app(person): they log in on a native app, which registers for FCM."""

    def install(person, **login):
        token, _ = enrol_device(person, "phone", "", **{"stay": True} | login)
        addresses.register_fcm(token.device, "fid", f"fid-{person.username}")
        return person

    return install
