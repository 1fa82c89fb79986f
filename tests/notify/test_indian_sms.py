"""A gateway set up in the browser, with registered templates, in both languages."""

import html
import re

import pytest

from accounts import otp
from alarms.models import Alarm
from notify.models import Delivery, SmsSetup
from notify.sms import gsm
from notify.sms.gateway import Gateway
from tests.fixtures.sms import KEY

SETUP, TEMPLATES = "/notification/sms/", "/notification/sms/templates/"
LONG_TITLE = "Advanced starter passed without shunting permission"


@pytest.fixture
def admin(office, administrator, client_for, settings):
    settings.SITE_URL = "https://cmu.example.org"
    return client_for(administrator)


def save(admin, **fields):
    revision = admin.get(SETUP).context["form"]["revision"].value()
    usual = {"method": "get", "baud": 115200, "links": "on", "revision": revision}
    return admin.post(SETUP, usual | fields)


def register(admin, gateway, *languages):
    """As a person would: each text is copied from the page, and its id typed beside it."""
    page = admin.get(TEMPLATES)
    rows = re.findall(r'secret" lang="(\w+)">(.*?)</span>.*?name="([\w-]+)"', page.text, re.DOTALL)
    assert len(rows) == 18
    ids = {
        name: gateway.register(html.unescape(text))
        for language, text, name in rows
        if language in languages
    }
    revision = page.context["form"]["revision"].value()
    assert admin.post(TEMPLATES, ids | {"revision": revision}).status_code == 302


@pytest.fixture
def hindi_maintainer(maintainer):
    maintainer.language = "hi"
    maintainer.save()
    return maintainer


def test_a_hindi_maintainer_with_no_smartphone_is_told_by_gateway_and_by_modem(
    office, admin, hindi_maintainer, dlt_gateway, modem
):
    save(admin, **dlt_gateway.setup, modem_port=modem.port)
    register(admin, dlt_gateway, "en", "hi")
    alarm = office.fault(acknowledged_at=1)
    office.work()
    assert dlt_gateway.delivered == [
        (
            hindi_maintainer.mobile[1:],
            "CMU अलार्म: XKR 101: पॉइंट विफलता - अनुरक्षण। 04/03 06:00 से।\n"
            f"https://cmu.example.org/app/?{alarm.pk}\n-Rail S&T",
        )
    ]
    assert Delivery.objects.get().parts == 2

    dlt_gateway.credit = False
    alarm = office.fault(acknowledged_at=1)
    office.work()
    ((_, text),) = modem.delivered
    assert text.startswith("XKR 102: पॉइंट विफलता\n") and text.endswith(f"/app/?{alarm.pk}")
    page = admin.get(f"/alarms/{alarm.pk}/").text
    assert "Insufficient balance" in page and "SMS (modem)" in page

    dlt_gateway.credit = True
    office.work(600)
    assert len(dlt_gateway.delivered) == 1


@pytest.mark.parametrize("language", ["en", "hi"])
def test_every_kind_of_message_matches_its_template(
    office, admin, maintainer, engineer, dlt_gateway, language
):
    for person in (maintainer, engineer):
        person.language = language
        person.save()
    form = "mobile={digits}\nmessage={text}\nunicode={unicode}\nentity_id={entity_id}\n"
    save(
        admin, **dlt_gateway.setup | {"method": "form", "body": form + "template_id={template_id}"}
    )
    register(admin, dlt_gateway, "en", "hi")
    admin.post("/outbox/test/", {"way": "sms", "language": language})
    otp.send_code(maintainer.mobile, "")
    office.mend(office.fault("safety", title=LONG_TITLE, gear="a very\nlong name " * 9))
    cleared, disproved = office.fault(), office.fault()
    for seconds in (0, 300, 300):
        office.work(seconds)
    office.mend(cleared)
    office.withdraw(disproved)
    for _ in range(9):
        office.fault()
    office.work()
    office.work(30)
    sent = Delivery.objects.exclude(state="digested")
    assert set(sent.values_list("state", "error")) == {("sent", "")}
    assert len(set(sent.values_list("message__kind"))) == 8
    assert any(re.match(r"\d{6} ", text) for _, text in dlt_gateway.delivered)
    assert all(text.isascii() == (language == "en") for _, text in dlt_gateway.delivered[:4])


def test_english_is_sent_until_hindi_is_registered_and_the_registered_wording_for_good(
    office, admin, hindi_maintainer, dlt_gateway
):
    save(admin, **dlt_gateway.setup)
    office.fault()
    office.work()
    assert Delivery.objects.filter(state="failed", error__contains="no template id").exists()
    register(admin, dlt_gateway, "en")
    save(admin, **dlt_gateway.setup | {"brand": "Renamed", "key": ""})
    office.fault(title=LONG_TITLE)
    office.work()
    assert "starter passed - without shunting permission." in dlt_gateway.delivered[0][1]
    assert "it is still sent" in admin.get(TEMPLATES).text


def test_the_key_is_never_shown_nor_sent_to_another_host(office, admin, dlt_gateway):
    save(admin, **dlt_gateway.setup | {"key": "wrong-" + KEY})
    register(admin, dlt_gateway, "en")
    admin.post("/outbox/test/", {"way": "sms", "next": SETUP})
    office.work()
    page = admin.get(SETUP).text
    assert "did not accept it: Wrong key ***" in page
    assert KEY not in page + str(SmsSetup.objects.values().get())
    moved = save(admin, **dlt_gateway.setup | {"url": "https://sms.example.org/", "key": ""})
    assert "Enter the key" in moved.text


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"url": "https://sms.example.org/?to={to}&m={mesage}"}, "no place called {mesage}"),
        ({"url": "https://sms.example.org/?m={text}"}, "The number must go in"),
        ({"url": "http://10.0.0.7/?to={to}&m={text}"}, "private address"),
        ({"url": "https://x.example.org/", "method": "json", "body": "[{to}, {text}]"}, "not JSON"),
        ({"url": "https://x.example.org/?{to}{text}", "headers": "no colon"}, "each header"),
        ({"modem_port": "socket://host:1"}, "Give a serial port"),
        ({"revision": 9, "brand": "Typed"}, "changed this meanwhile"),
    ],
)
def test_a_wrong_set_up_is_refused_with_its_cause(admin, fields, complaint):
    assert complaint in save(admin, **fields).text
    assert not SmsSetup.objects.exists()


def test_the_environments_gateway_keeps_its_free_text_and_gains_a_link(
    office, maintainer, sms_gateway, settings
):
    settings.SITE_URL = "https://cmu.example.org"
    alarm = office.fault()
    Alarm.objects.update(text="Not detected at the [B] end. " * 40)
    office.work()
    text = sms_gateway.requests[0].query["text"]
    assert text.startswith("XKR 101: Point failure\nNot detected") and len(gsm.split(text)) == 3
    assert text.endswith(f"..\nhttps://cmu.example.org/app/?{alarm.pk}")


@pytest.mark.parametrize(
    ("answer", "taken"),
    [
        ('{"type": "success", "message": "5f3a"}', True),
        ('{"ErrorCode": "000", "ErrorMessage": "Done", "JobId": 7}', True),
        ('{"return": true, "error": null, "errors": [], "failed": 0}', True),
        ('{"status": "queued", "text": "Error on line 2, failed"}', True),
        ("1701|919876543210|ab12", True),
        ("", True),
        ('{"type": "error", "message": "Authentication failure"}', False),
        (
            '{"errors": [{"code": 7, "message": "Insufficient credits"}], "status": "failure"}',
            False,
        ),
        ('{"ErrorCode": "024", "ErrorMessage": "Invalid template"}', False),
        ('{"return": false}', False),
        ('{"error": {"message": "No balance"}}', False),
        ('{"smslist": {"sms": [{"status": "fail", "reason": "Invalid key"}]}}', False),
        ("error | 105 | The sender is not approved", False),
        ("fail,Invalid key,0", False),
        ("<html><b>ERR: 001</b></html>", False),
    ],
)
def test_a_200_is_judged_by_what_it_says(answer, taken):
    assert Gateway("https://sms.example.org/").took_it(answer) is taken
