"""The app in a real browser at phone size, against a real CMU and an SMS gateway on loopback."""

import io
import json
import re
import socket
import urllib.request

import pytest
from PIL import Image
from playwright.sync_api import expect

from runtime import clock
from simulator import Recorder
from stations.readings import Reading
from stations.station_file import read_plan
from tests.spine.feeding import case_readings
from tests.support import CASES, eventually

PLAN = read_plan(CASES / "station.yaml")
PATIENCE = {"timeout": 60_000}


@pytest.fixture
def phone(browser):
    context = browser.new_context(viewport={"width": 375, "height": 667}, is_mobile=True)
    context.set_default_timeout(PATIENCE["timeout"])
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
    yield page
    context.close()
    assert faults == []


def blow_a_fuse(port):
    now = clock.now()
    at_rest = [r for r in case_readings("point-failure-confirmed", PLAN, now - 9000) if r.stated]
    readings = [*at_rest, Reading(now - 5000, "FUSE1", True)]
    with socket.create_connection(("127.0.0.1", port)) as line:
        line.sendall(b"".join(t.packet for t in Recorder(PLAN).record(readings, now)))
        line.recv(14)


def sms(gateway, pattern):
    def arrived():
        return next(
            (m for r in gateway.requests if (m := re.search(pattern, r.query["text"]))), None
        )

    found = eventually(arrived, 60)
    gateway.requests.clear()
    return found[0]


def post(site, path, **body):
    request = urllib.request.Request(
        f"{site.url}/api/v1/{path}", json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    urllib.request.urlopen(request, timeout=60).close()


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def test_from_a_code_to_an_alarm_to_feedback_that_the_test_room_sees(
    cmu_server, sms_gateway, push_service, phone, page
):
    site, test_room = cmu_server, page
    site.env.update(CMU_SMS_URL=sms_gateway.address, CMU_PUSH_SERVICES=push_service.url)
    site.run("add_person", "ESM <b>XKR</b>", "--mobile", "9876543210", "--station", "XKR")
    port = site.listen()
    site.start().log_in(test_room)
    test_room.goto(f"{site.url}/alarms/")

    phone.goto(f"{site.url}/app/")
    phone.get_by_label("Mobile number").fill("098765 43210")
    press(phone, "Send me a code")
    phone.get_by_label("Six-digit code").fill(sms(sms_gateway, r"\d{6}"))
    phone.get_by_label("Stay logged in").check()
    press(phone, "Log in")
    expect(phone.get_by_text("No alarm is open")).to_be_visible(**PATIENCE)

    blow_a_fuse(port)
    sms(sms_gateway, "XKR .*Fuse blown")
    phone.locator(".alarm-card", has_text="Fuse blown").click()
    phone.get_by_alt_text("Timing diagram").evaluate("picture => picture.decode()")
    phone.get_by_role("button", name="I am attending").dblclick(delay=150)
    press(phone, "Feedback")
    phone.get_by_label("Partly true").check()
    phone.get_by_label("Cause", exact=True).fill("Loose holder <i>")
    press(phone, "Send")
    expect(test_room.locator("main").get_by_text("Loose holder <i>")).to_be_visible(**PATIENCE)
    expect(phone.locator(".facts")).to_contain_text("AttendingESM <b>XKR</b>", **PATIENCE)

    expect(phone.locator(".told")).to_contain_text("Alarm · SMS: Sent")

    _works_with_no_signal(site, phone)
    _keeps_what_was_refused(phone)

    phone.get_by_role("link", name="Replay").click()
    expect(phone.locator(".yard img")).to_be_visible(**PATIENCE)
    assert phone.evaluate("document.documentElement.scrollWidth") == 375

    _shows_a_push(site, phone, push_service)

    post(site, "auth/otp/", mobile="+919876543210")
    post(site, "auth/verify/", mobile="9876543210", code=sms(sms_gateway, r"\d{6}"), device_id="b")
    expect(phone.get_by_text("You were logged out")).to_be_visible(**PATIENCE)
    assert "Fuse" not in phone.evaluate("JSON.stringify(localStorage)")


def _works_with_no_signal(site, phone):
    """The app opens, shows what it knew as old, and sends what was done meanwhile just once."""
    phone.evaluate("navigator.serviceWorker.ready.then(() => true)")
    phone.context.set_offline(True)
    phone.reload()
    expect(phone.locator("#strip")).to_contain_text("This is as it was at", **PATIENCE)
    press(phone, "Comment")
    comment = phone.get_by_role("textbox", name="Comment")
    comment.fill("x" * 2001)
    press(phone, "Send")
    expect(comment).to_have_value("x" * 2001)  # too long: neither cut nor sent
    comment.fill("Fuse renewed")
    press(phone, "Send")
    photo = io.BytesIO()
    Image.new("RGB", (64, 48)).save(photo, "PNG")
    file = {"name": "a.png", "mimeType": "image/png", "buffer": photo.getvalue()}
    phone.locator("[type=file]").set_input_files(file)
    expect(phone.locator("#strip")).to_contain_text("Waiting to be sent: 2", **PATIENCE)

    # The first request gets through, and its answer is lost.
    phone.route("**/actions/", lambda route: (route.fetch(), route.abort()), times=1)
    with phone.expect_event("requestfailed", lambda request: request.url.endswith("/actions/")):
        phone.context.set_offline(False)
    phone.reload()
    expect(phone.locator(".thread img")).to_have_count(1, **PATIENCE)
    (alarm,) = site.every("alarms/?alarm=fuse-blown")
    comments = site.get(f"alarms/{alarm['id']}/thread/")["comments"]
    assert [comment["text"] for comment in comments[2:]] == ["Fuse renewed", "Photo"]


def _keeps_what_was_refused(phone):
    refusal = {"status": 403, "json": {"detail": "Not yours."}}
    phone.route("**/actions/", lambda route: route.fulfill(**refusal), times=1)
    press(phone, "Comment")
    phone.get_by_role("textbox", name="Comment").fill("Holder renewed too")
    press(phone, "Send")
    expect(phone.locator(".refused")).to_contain_text("Not yours.", **PATIENCE)
    phone.reload()
    expect(phone.locator(".refused")).to_contain_text("Holder renewed too", **PATIENCE)
    press(phone, "Dismiss")
    expect(phone.locator(".refused")).to_have_count(0)


def _shows_a_push(site, phone, service):
    """The test plays the browser's push service: it hands out the subscription, and delivers."""
    subscription = service.subscription
    phone.evaluate(
        """given => Object.assign(PushManager.prototype, {
            getSubscription: async () => null,
            subscribe: async () => ({ toJSON: () => given }),
        })""",
        {"endpoint": subscription.endpoint, "keys": subscription.keys},
    )
    phone.get_by_role("link", name="Me", exact=True).click()
    phone.context.grant_permissions(["notifications"])
    press(phone, "Switch notifications on")
    expect(phone.get_by_text("On. If one cannot be sent")).to_be_visible(**PATIENCE)
    press(phone, "Send me a test")
    push = subscription.read(eventually(lambda: service.requests, 60)[0])

    assert _notification_of(push, site, phone)["Title"] == "CMU test"
    outbox = f"{site.url}/api/v1/outbox/?channel=webpush"
    eventually(lambda: phone.request.get(outbox).json()["results"][0]["delivered_at"], 60)


def _notification_of(push, site, phone):
    """What Chromium says it displayed when the service worker got `push`.

    Polling `getNotifications()` would not do: a call that comes after a notification is stored,
    and before it is displayed, deletes it as obsolete.
    """
    tools = phone.context.new_cdp_session(phone)
    workers, shown = [], []
    tools.on(
        "ServiceWorker.workerRegistrationUpdated", lambda e: workers.extend(e["registrations"])
    )
    tools.on("BackgroundService.backgroundServiceEventReceived", shown.append)

    def first(heard):
        # Playwright hands events over only during a call.
        return eventually(lambda: phone.wait_for_timeout(0) or heard, 60)[0]

    tools.send("BackgroundService.setRecording", {"service": "notifications", "shouldRecord": True})
    tools.send("BackgroundService.startObserving", {"service": "notifications"})
    tools.send("ServiceWorker.enable")
    worker = first(workers)["registrationId"]
    delivery = {"origin": site.url, "registrationId": worker, "data": json.dumps(push)}
    tools.send("ServiceWorker.deliverPushMessage", delivery)
    event = first(shown)["backgroundServiceEvent"]
    assert event["eventName"] == "Notification displayed"
    return {item["key"]: item["value"] for item in event["eventMetadata"]}
