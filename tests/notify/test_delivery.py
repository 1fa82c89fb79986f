"""Retries, fall-back and claims."""

import threading

import pytest
from django.db import connection

from accounts import otp
from accounts.devices import enrol_device
from alarms.ledger import raise_alarm
from notify import calling, claims, couriers, tasks
from notify.models import Delivery, Message, PushAddress, Webhook
from notify.outbox import oldest_due
from stations.models import Station
from tests.fixtures.providers import SILENCE, Answer, fcm_error
from tests.support import eventually

DAY = 24 * 3600


def states():
    return list(Delivery.objects.order_by("id").values_list("channel", "state"))


def test_retries_back_off_and_obey_retry_after(office, maintainer, sms_gateway):
    sms_gateway.answers = [Answer(500), Answer(500), Answer(429, headers={"Retry-After": "60"})]
    office.fault()
    requests = []
    for seconds in (0, 1, 1, 3, 1, 59, 1):
        office.work(seconds)
        requests.append(len(sms_gateway.requests))
    assert requests == [1, 1, 2, 2, 3, 3, 4]
    assert states() == [("sms", "sent")]


def test_a_message_is_given_up_after_a_day(office, maintainer, sms_gateway):
    sms_gateway.usual = Answer(503)
    office.fault()
    office.work()
    office.work(DAY)
    assert (states(), len(sms_gateway.requests)) == ([("sms", "failed")], 1)


def test_an_alarm_that_clears_while_it_waits_is_told_as_over(office, maintainer, sms_gateway):
    sms_gateway.answers = [Answer(503)]
    alarm = office.fault()
    office.work()
    office.mend(alarm)
    office.work(1)
    office.work(1)
    assert sms_gateway.requests[1].query["text"].endswith("Not detected. At 04/03 06:00:00.")
    assert states() == [("sms", "dropped"), ("sms", "sent")]


def test_sms_steps_in_once_at_the_first_failure_of_a_push(
    office, maintainer, with_app, fcm, sms_gateway
):
    with_app(maintainer)
    fcm.answers = [Answer(503), Answer(503)]
    office.fault()
    office.work()
    assert states() == [("fcm", "waiting"), ("sms", "sent")]
    office.work(2)
    office.work(4)
    assert states() == [("fcm", "sent"), ("sms", "sent")]


def test_a_dead_address_is_dropped_and_shown(
    office, maintainer, administrator, with_app, fcm, client_for
):
    with_app(maintainer)
    fcm.usual = fcm_error(404, "UNREGISTERED", "NOT_FOUND")
    office.fault()
    assert office.news() == [("maintainer", "fcm", "raised"), ("maintainer", "sms", "raised")]
    office.fault()
    assert office.news() == [("maintainer", "sms", "raised")]
    assert "no longer registered" in client_for(administrator).get("/notification/phones/").text


def test_an_invalid_argument_does_not_cost_the_device_its_address(
    office, maintainer, with_app, fcm
):
    with_app(maintainer)
    fcm.usual = fcm_error(400, "INVALID_ARGUMENT", "INVALID_ARGUMENT")
    office.fault()
    office.work()
    assert PushAddress.objects.get().dead_at is None


def test_a_new_login_stops_pushes_to_the_old_device_even_those_queued(
    office, maintainer, with_app, fcm
):
    with_app(maintainer)
    office.fault()
    calling.answer_notices()
    enrol_device(maintainer, "another", "", stay=True)
    office.work()
    assert (fcm.requests, states()) == ([], [("fcm", "failed"), ("sms", "unsent")])


def test_a_device_whose_login_ran_out_gets_no_push(office, maintainer, with_app):
    with_app(maintainer, stay=False)
    office.work(DAY)
    office.fault()
    assert office.news() == [("maintainer", "sms", "raised")]


def test_what_a_dead_courier_claimed_is_sent_when_its_claim_runs_out(
    office, maintainer, sms_gateway
):
    office.fault()
    calling.answer_notices()
    held = claims.take("sms", 10)
    office.work(10)
    claims.renew(held)
    office.work(14)
    assert sms_gateway.requests == []
    office.work(1)
    assert states() == [("sms", "sent")]


def test_a_login_code_is_never_in_the_database_as_it_was_sent(office, maintainer, sms_gateway):
    otp.send_code(maintainer.mobile, "")
    stored = Message.objects.values_list("title", "body", "sealed_code").get()
    office.work()
    code = sms_gateway.requests[0].query["text"].split()[0]
    assert code.isdigit() and code not in str(stored)
    assert Message.objects.get().sealed_code == ""


def _raise_faults(count, category="safety"):
    station = Station.objects.create(code="XKR", name="Kaveri Road")
    for gear in range(count):
        raise_alarm(station, "fire", str(gear), begins=0, text="Fire.", category=category)


def _couriers_are_home():
    return not any(thread.name.startswith(("sms", "webhook")) for thread in threading.enumerate())


@pytest.mark.django_db(transaction=True)
def test_of_several_cmus_only_one_tells_each_person(make_person, sms_gateway):
    for _ in range(8):
        make_person("maintainer", "XKR")
    _raise_faults(6)
    together = threading.Barrier(4)

    def cmu():
        together.wait()
        while calling.answer_notices():
            pass
        together.wait()
        couriers.carry("sms")
        connection.close()

    threads = [threading.Thread(target=cmu) for _ in range(together.parties)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    sent = [request.path for request in sms_gateway.requests]
    assert len(sent) == len(set(sent)) == 48


@pytest.mark.django_db(transaction=True)
def test_a_provider_that_hangs_delays_no_other(maintainer, sms_gateway, receiver, monkeypatch):
    monkeypatch.setenv("CMU_NOTIFY_TIMEOUT", "120")
    sms_gateway.usual = SILENCE
    Webhook.objects.create(name="control", url=receiver.url)
    _raise_faults(1)
    tasks.work_outbox()
    eventually(lambda: sms_gateway.requests)
    eventually(lambda: sorted(states()) == [("sms", "sending"), ("webhook", "sent")])
    sms_gateway.closing.set()
    eventually(_couriers_are_home)


def test_work_that_no_worker_takes_up_shows_as_overdue(office, maintainer, sms_gateway):
    sms_gateway.usual = Answer(503)
    office.fault()
    assert oldest_due() == office.now
    calling.answer_notices()
    assert oldest_due() == office.now
    office.work()
    office.now += 60_000
    assert oldest_due() is None
