"""The outbox page, tests, push addresses, the ladder and webhooks, as users reach them."""

import re

from rest_framework.test import APIClient

from accounts import otp
from accounts.devices import enrol_device
from accounts.roles import Role
from notify import ladder
from notify.models import PushAddress


def phone_of(person):
    return APIClient(HTTP_AUTHORIZATION=f"Token {enrol_device(person, 'a', '', stay=True)[1]}")


def test_with_no_gateway_an_administrator_reads_the_code_in_the_outbox(
    office, maintainer, administrator, outsider, client_for, api_for
):
    otp.send_code(maintainer.mobile, "")
    office.work()
    (code,) = re.findall(r"(\d{6}) is your", client_for(administrator).get("/outbox/").text)
    for person in (maintainer, outsider):
        assert f"{code} is" not in client_for(person).get("/outbox/").text
    assert f"{code} is" not in api_for(administrator).get("/api/v1/outbox/").text
    assert otp.log_in_by_code(
        maintainer.mobile, code, "", device_id="a", device_name="", stay=False
    )


def test_an_alarm_shows_who_was_told_when_and_how(
    office, maintainer, viewer, outsider, sms_gateway, api_for
):
    alarm = office.fault()
    office.work(2)
    (told,) = api_for(viewer).get(f"/api/v1/alarms/{alarm.pk}/deliveries/").data["results"]
    assert (told["recipient"], told["channel"], told["progress"]) == ("Maintainer", "sms", "sent")
    assert told["sent_at"] == "2026-03-04T06:00:02.000+05:30"
    assert api_for(outsider).get("/api/v1/outbox/").data["results"] == []


def test_a_browser_subscribes_and_gets_a_test_by_the_real_path(office, maintainer, push_service):
    phone, subscription = phone_of(maintainer), push_service.subscription
    given = {"endpoint": subscription.endpoint, "keys": subscription.keys, "expirationTime": None}
    assert phone.put("/api/v1/push/", given).status_code == 204
    assert phone.get("/api/v1/push/").data["registered"]
    assert phone.post("/api/v1/outbox/test/", {}).status_code == 202
    office.work()
    assert subscription.read(push_service.requests[0])["title"] == "CMU test"


def test_a_push_endpoint_must_be_a_known_service(maintainer, push_service, monkeypatch):
    monkeypatch.delenv("CMU_PUSH_SERVICES")
    given = {"endpoint": push_service.url, "keys": push_service.subscription.keys}
    assert "not a known push service" in phone_of(maintainer).put("/api/v1/push/", given).text
    assert not PushAddress.objects.exists()


def test_a_duty_phone_rings_only_for_its_present_holder(maintainer, engineer):
    for person in (maintainer, engineer):
        phone_of(person).put("/api/v1/push/", {"fid": "duty-phone"})
    assert PushAddress.objects.get().device.person == engineer


def test_tests_are_rationed_and_only_an_administrator_rings_others(
    maintainer, engineer, outsider, api_for
):
    def send(client, **body):
        return client.post("/api/v1/outbox/test/", body).status_code

    assert send(api_for(engineer), person=maintainer.pk) == 403
    assert send(api_for(outsider), person=maintainer.pk) == 404
    assert send(api_for(maintainer), way="email") == 400
    assert [send(api_for(maintainer)) for _ in range(21)] == [202] * 20 + [429]


def test_the_ladder_is_replaced_through_the_api(office, administrator, outsider, api_for):
    api, url = api_for(administrator), "/api/v1/ladder/"
    standard = api.get(url).json()
    assert api.put(url, standard).json() == standard
    assert api.put(url, {"rungs": [{"minutes": 0}]}).status_code == 400
    own = {"rungs": [{"minutes": 0, "person": administrator.pk, "station": "XKR"}]}
    assert api_for(outsider).put(url, own).status_code == 403
    assert [rung["station"] for rung in api.put(url, own).data["rungs"]] == ["XKR"]
    assert api.put(url, {"rungs": []}).json() == standard


def test_the_ladder_is_edited_on_its_page(office, administrator, client_for):
    browser = client_for(administrator)
    shown = browser.get("/notification/ladder/").context["rungs"]
    fields = [field for form in (shown.management_form, *shown) for field in form]
    form = {
        field.html_name: field.value() for field in fields if field.value() not in (None, False)
    }
    form |= {f"form-{n}-minutes": form.get(f"form-{n}-minutes", 0) for n in range(7)}
    form |= {"form-MIN_NUM_FORMS": 0, "form-5-DELETE": "on"}
    browser.post("/notification/ladder/", form)
    assert [rung.minutes for rung in ladder.rungs()] == [0, 0, 0, 5, 10]
    browser.post("/notification/ladder/", form | {"form-6-whom": "role:30", "form-6-minutes": 2})
    assert (ladder.rungs()[3].minutes, ladder.rungs()[3].role) == (2, Role.OPERATOR)


def test_a_webhook_is_added_tried_and_removed(
    office, administrator, receiver, api_for, client_for, monkeypatch
):
    api, hook = api_for(administrator), {"name": "control", "url": receiver.url}
    made = api.post("/api/v1/webhooks/", hook).data
    browser = client_for(administrator)
    assert made["secret"] not in api.get("/api/v1/webhooks/").text
    assert made["secret"] not in browser.get("/notification/webhooks/").text
    browser.post("/outbox/test/", {"webhook": made["id"]})
    office.work()
    assert receiver.requests[0].json["type"] == "test"
    assert api.delete(f"/api/v1/webhooks/{made['id']}/").status_code == 204

    monkeypatch.delenv("CMU_WEBHOOK_NETWORKS")
    assert "private address" in browser.post("/notification/webhooks/", hook).text


def test_a_rung_that_can_tell_nobody_is_refused(office, administrator, outsider, api_for):
    def put(**rung):
        rungs = [{"minutes": 0, "role": "engineer"}, {"minutes": 0, **rung}]
        return api_for(administrator).put("/api/v1/ladder/", {"rungs": rungs}).text

    assert "Rung 2: No alarm has the category “saftey”" in put(role="engineer", category="saftey")
    assert "not posted at XKR" in put(person=outsider.pk, station="XKR")
    assert "has no address" in put(person=outsider.pk, way="email")
    assert len(ladder.rungs()) == 6


def test_the_ladder_shows_who_would_be_told_and_where_nobody_would(
    office, maintainer, engineer, administrator, api_for, client_for
):
    api, url = api_for(administrator), "/api/v1/ladder/preview/?station=XKR&category=safety"
    assert [(call["minutes"], call["name"]) for call in api.get(url).data["told"]] == [
        (0, "Maintainer"),
        (0, "Engineer"),
        (30, "Administrator"),
    ]
    assert api.get(url).data["unwatched"] == []
    rungs = [
        {"minutes": 0, "role": "operator"},
        {"minutes": 5, "role": "engineer", "category": "safety"},
    ]
    api.put("/api/v1/ladder/", {"rungs": rungs})
    preview = api.get(url).data
    assert [(call["minutes"], call["name"]) for call in preview["told"]] == [(0, "Engineer")]
    assert preview["unwatched"][1]["categories"][0] == "maintenance"
    assert "Nobody would be told" in client_for(administrator).get("/notification/ladder/").text
