"""With each channel failing in turn, the alarm's page tells the truth and somebody is told."""

import threading

import pytest
from django.db import connection

from accounts import otp
from accounts.models import Posting
from alarms import life
from alarms.ledger import raise_alarm
from notify import calling, couriers, outages
from notify.channels import sms
from notify.models import Delivery, SmsSetup
from stations.loading import load_station
from stations.models import Station
from stations.station_file import StationFile
from tests.fixtures.providers import SILENCE, Answer
from tests.support import eventually

MINUTE = 60


@pytest.fixture
def told(viewer, api_for):
    def verdicts(alarm):
        answer = api_for(viewer).get(f"/api/v1/alarms/{alarm.pk}/told/").data["told"]
        return {one["recipient"]: one["verdict"] for one in answer}

    return verdicts


@pytest.fixture
def texts(sms_gateway):
    return lambda: [request.query["text"] for request in sms_gateway.requests]


@pytest.mark.parametrize("failing", range(5))
def test_each_channel_steps_in_for_those_before_it_and_then_the_next_rung(
    office, make_person, with_app, fcm, sms_gateway, modem, mail_server, told, api_for, failing
):
    fitter = with_app(make_person("maintainer", "XKR", name="ESM", email="esm@example.org"))
    make_person("engineer", "XKR", name="SSE", mobile="", email="sse@example.org")
    SmsSetup.objects.create(modem_port=modem.port)
    if failing > 1:
        sms_gateway.usual = Answer(200, {"status": "error", "message": "No credit"})
    if failing > 2:
        modem.answers["AT+CPIN?"] = "+CME ERROR: 10"
    if failing > 3:
        mail_server.answers = ["550 5.1.1 no such user"]
    alarm = office.fault()
    office.work()
    assert told(alarm) == {"ESM": "Being told"}
    if failing == 0:
        receipt = {"id": fcm.requests[0].json["message"]["data"]["id"]}
        assert api_for(fitter).post("/api/v1/push/received/", receipt).status_code == 204
    office.work(MINUTE)
    office.work(MINUTE)

    reached = Delivery.objects.filter(state="sent").exclude(channel="fcm", delivered_at=None)
    assert reached.get().channel == ["fcm", "sms", "modem", "email", "email"][failing]
    assert told(alarm) == (
        {"ESM": "Told"} if failing < 4 else {"ESM": "Not yet reached", "SSE": "Told"}
    )


def test_a_receipt_is_taken_only_from_the_pushs_own_reader(
    office, maintainer, engineer, with_app, api_for
):
    with_app(maintainer)
    office.fault()
    office.work()
    receipt = {"id": Delivery.objects.get().pk}
    assert api_for(engineer).post("/api/v1/push/received/", receipt).status_code == 404


def test_no_sms_follows_a_push_that_its_reader_has_acted_on(office, maintainer, with_app, texts):
    with_app(maintainer)
    alarm = office.fault()
    office.work()
    life.acknowledge(maintainer, [alarm.pk])
    office.work(MINUTE)
    assert texts() == []


def test_a_refused_sms_is_not_told_so_the_next_rung_tries_again(
    office, maintainer, engineer, sms_gateway, told, client_for
):
    sms_gateway.answers = [Answer(400, "Bad sender")] * 2
    alarm = office.fault()
    office.work()
    assert told(alarm) == {"Maintainer": "Not told", "Engineer": "Not told"}
    card = client_for(engineer).get(f"/alarms/{alarm.pk}/told/").text
    assert "Nobody has been reached" in card and "HTTP 400: Bad sender" in card
    office.work(5 * MINUTE)
    assert told(alarm) == {"Maintainer": "Told", "Engineer": "Not told"}
    office.work(5 * MINUTE)
    assert told(alarm) == {"Maintainer": "Told", "Engineer": "Told"}
    assert office.news() and office.news(60 * MINUTE) == []


def test_send_again_says_how_things_stand_now_and_once(
    office, maintainer, operator, sms_gateway, texts, client_for, api_for
):
    sms_gateway.answers = [Answer(400)] * 2
    office.mend(office.fault())
    office.work()
    refused = {"delivery": Delivery.objects.get().pk}
    assert api_for(maintainer).post("/api/v1/outbox/again/", refused).status_code == 403
    sms_gateway.answers = []
    for _ in range(2):
        answer = client_for(operator).post("/outbox/again/", refused | {"next": "//elsewhere"})
        office.work()
    assert (answer.url, len(texts())) == ("/outbox/", 2)
    assert Delivery.objects.latest("id").message.kind == "occurred"


def test_a_reminder_is_not_retried_once_the_alarm_is_acknowledged(
    office, maintainer, engineer, sms_gateway, texts
):
    alarm = office.fault()
    office.work()
    office.work(5 * MINUTE)
    sms_gateway.answers = [Answer(503)]
    office.work(5 * MINUTE)
    life.acknowledge(maintainer, [alarm.pk])
    office.work(2)
    assert len(texts()) == 2 and Delivery.objects.latest("id").state == "dropped"


def test_when_the_gateway_is_back_texts_go_in_order_safety_first(
    office, maintainer, sms_gateway, texts
):
    sms_gateway.usual = Answer(503)
    for category in ("maintenance", "maintenance", "safety", "maintenance"):
        office.fault(category, acknowledged_at=1)
        for seconds in (0, 2, 4, 8):
            office.work(seconds)
    sms_gateway.usual = Answer()
    sms_gateway.requests.clear()
    office.fault(acknowledged_at=1)
    office.work()
    routine = [text[:7] for text in texts() if "SAFETY" not in text]
    assert routine == ["XKR 101", "XKR 102", "XKR 104", "XKR 105"]
    assert any("SAFETY" in text for text in texts()[:2])


def test_a_failing_gateway_is_known_until_it_takes_a_message(office, maintainer, sms_gateway):
    sms_gateway.answers = [Answer(200, "Invalid mobile number")]
    office.fault()
    office.work()
    assert outages.failing() == []
    sms_gateway.usual, began = Answer(503, ""), office.now
    office.fault()
    for seconds in (0, 90):
        office.work(seconds)
    assert outages.failing() == [("SMS gateway", began, "answered HTTP 503")]
    sms_gateway.usual = Answer()
    office.work(4)
    assert outages.failing() == []


def test_a_failing_digest_shows_on_each_of_its_alarms(
    office, maintainer, sms_gateway, told, client_for
):
    alarms = [office.fault() for _ in range(8)]
    office.work()
    sms_gateway.usual = Answer(400, "Too long")
    office.work(30)
    assert told(alarms[-1]) == {"Maintainer": "Not told"}
    assert "Too long" in client_for(maintainer).get(f"/alarms/{alarms[-1].pk}/").text


def test_a_digest_leaves_out_a_station_that_its_reader_has_left(office, make_person, texts):
    make_person("maintainer", "XKR", "FAR")
    for _ in range(7):
        office.fault()
    office.station = load_station(StationFile.parse("{format: 1, code: FAR, name: Far}"))
    office.fault()
    office.work()
    Posting.objects.filter(name="XKR").delete()
    office.work(30)
    assert texts()[5:] == [
        "FAR: 1 incident, 1 standing\nFAR 108: Point failure, 04/03 06:00:00, standing"
    ]


def test_a_digest_counts_incidents(office, maintainer, texts):
    cause, *_ = (office.fault(late=True, ends=office.now) for _ in range(2))
    office.fault(late=True, ends=office.now, root=cause)
    office.work()
    office.work(5)
    assert texts()[0].startswith(
        "XKR: 2 incidents from a backlog, 0 standing\nXKR 101: Point failure (+1)"
    )


@pytest.mark.django_db(transaction=True)
def test_a_safety_text_does_not_wait_behind_routine_ones(
    make_person, sms_gateway, texts, monkeypatch
):
    monkeypatch.setenv("CMU_NOTIFY_TIMEOUT", "120")
    monkeypatch.setattr(sms, "PARALLEL", 4)
    monkeypatch.setattr(couriers, "start_couriers", lambda: None)
    station = Station.objects.create(code="XKR", name="Kaveri Road")
    for _ in range(2):
        make_person("maintainer", "XKR")

    def fault(gear, category):
        raise_alarm(station, "fire", gear, begins=0, text="Fire.", category=category)
        calling.answer_notices()

    for gear in "ABCDE":
        fault(gear, "maintenance")
    sms_gateway.usual = SILENCE
    courier = threading.Thread(target=lambda: (couriers.carry("sms"), connection.close()))
    courier.start()
    eventually(lambda: len(texts()) == 3)
    sms_gateway.usual = Answer()
    fault("F", "safety")
    eventually(lambda: len(texts()) == 5)
    assert all(text.startswith("SAFETY") for text in texts()[3:])
    sms_gateway.closing.set()
    courier.join()


def test_a_login_code_that_the_modem_has_sent_is_not_sent_again(
    office, maintainer, sms_gateway, modem
):
    SmsSetup.objects.create(modem_port=modem.port)
    sms_gateway.answers = [Answer(503)]
    otp.send_code(maintainer.mobile, "")
    for seconds in (0, 2, 90):
        office.work(seconds)
    assert modem.delivered[0][1][:6].isdecimal() and len(sms_gateway.requests) == 1
    assert outages.failing() == []
