"""Each channel against a loopback server that answers as the real service does."""

import email
import email.policy
import json
import ssl
from contextlib import nullcontext
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import formatdate

import certifi
import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from py_vapid import Vapid02

from notify import conf
from notify.channels import channel_named, http, tls
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.channels.webhook import signature
from notify.vapid import public_key
from tests.fixtures.providers import SILENCE, Answer, Provider, fcm_error
from tests.support import free_port

pytestmark = pytest.mark.filterwarnings("ignore:Message.token is deprecated")

SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"
ALARM = Envelope(7, "", "raised", "XKR: Point failure 101", "Not detected & {to}", tag="alarm-3")


@pytest.fixture
def line(request):
    """A channel's provider, and a function that sends ALARM to it."""
    name = request.param
    fixture = {"sms": "sms_gateway", "webpush": "push_service", "webhook": "receiver"}
    provider = request.getfixturevalue(fixture.get(name, name))
    to = {"address": "+919876543210"}
    if name == "webpush":
        to = {"address": provider.subscription.endpoint, "keys": provider.subscription.keys}
    elif name == "webhook":
        to = {"address": provider.url + "/hook?a=1", "keys": {"secret": SECRET}}
    return provider, lambda **changes: channel_named(name).send(replace(ALARM, **to | changes))


def over(*names):
    return pytest.mark.parametrize("line", names, indirect=True)


every_http_channel = over("sms", "fcm", "webpush", "webhook")


def failure_of(send, **changes):
    with pytest.raises(UndeliveredError) as caught:
        send(**changes)
    return caught.value


@every_http_channel
@pytest.mark.parametrize(
    ("answer", "outlook", "wait"),
    [
        (
            fcm_error(429, "QUOTA_EXCEEDED", "RESOURCE_EXHAUSTED", **{"Retry-After": "90"}),
            "RETRY",
            90,
        ),
        (fcm_error(503, "UNAVAILABLE", "UNAVAILABLE", **{"Retry-After": "30"}), "RETRY", 30),
        (Answer(500, "oops"), "RETRY", 0),
        (fcm_error(400, "INVALID_ARGUMENT", "INVALID_ARGUMENT"), "HOPELESS", 0),
    ],
)
def test_a_refusal_comes_back_after_one_request(line, answer, outlook, wait):
    provider, send = line
    provider.usual = answer
    failure = failure_of(send)
    assert (failure.outlook.name, failure.wait_seconds) == (outlook, wait)
    assert len(provider.requests) == 1


@every_http_channel
def test_a_silent_provider_times_out(line, monkeypatch):
    provider, send = line
    provider.usual = SILENCE
    monkeypatch.setenv("CMU_NOTIFY_TIMEOUT", "0.1")
    failure = failure_of(send)
    assert (str(failure), failure.outlook) == ("no answer in time", Outlook.RETRY)


@over("sms", "webpush", "webhook")
def test_a_redirect_is_not_followed(line):
    provider, send = line
    provider.answers = [Answer(307, "", {"Location": provider.url + "/elsewhere"})]
    assert str(failure_of(send)) == "answered HTTP 307"
    assert len(provider.requests) == 1


@over("fcm", "webpush")
def test_an_unregistered_device_is_a_dead_address(line):
    provider, send = line
    provider.usual = fcm_error(404, "UNREGISTERED", "NOT_FOUND")
    assert failure_of(send).outlook is Outlook.ADDRESS_DEAD


@over("fcm", "webpush")
@pytest.mark.parametrize("letter", ["क", "é", "\U0001f6a6", '"'])
def test_a_long_message_still_fits_a_push(line, letter):
    provider, send = line
    send(title=letter * 5000, body=letter * 5000)
    assert len(provider.requests[0].body) <= 4096


@over("fcm")
@pytest.mark.parametrize("kind", ["token", "fid"])
def test_fcm_asks_for_high_priority_on_both_platforms(line, kind):
    provider, send = line
    send(address="device-1", keys={"type": kind})
    message = provider.requests[0].json["message"]
    assert message[kind] == "device-1"
    assert message["notification"] == {"title": ALARM.title, "body": ALARM.body}
    assert message["android"]["priority"] == "high"
    assert message["apns"]["headers"]["apns-priority"] == "10"
    assert provider.requests[0].headers["Authorization"] == "Bearer stub"


@over("webpush")
def test_web_push_is_urgent_signed_and_readable_by_the_device(line):
    provider, send = line
    send()
    (request,) = provider.requests
    assert provider.subscription.read(request)["title"] == ALARM.title
    assert (request.headers["Urgency"], request.headers["TTL"]) == ("high", "3600")
    assert Vapid02.verify(request.headers["Authorization"])
    assert request.headers["Authorization"].endswith(f"k={public_key()}")


@over("sms")
def test_sms_text_stays_text_in_the_address(line):
    provider, send = line
    send()
    assert provider.requests[0].query == {
        "key": "hush",
        "to": "+919876543210",
        "text": "XKR: Point failure 101\nNot detected & {to}",
    }


@over("sms")
def test_a_gateway_that_says_200_to_everything_is_judged_by_its_words(line, monkeypatch):
    provider, send = line
    monkeypatch.setenv("CMU_SMS_ACCEPTED", "queued")
    provider.answers = [Answer(body="queued 1"), Answer(body="no credit")]
    send()
    assert failure_of(send).outlook is Outlook.RETRY


@over("sms")
def test_a_failure_does_not_quote_the_gateways_password(line, monkeypatch):
    monkeypatch.setenv("CMU_SMS_URL", f"http://127.0.0.1:{free_port()}/?key=hush&t={{text}}")
    assert str(failure_of(line[1])) == "could not connect"


@over("webhook")
def test_a_webhook_is_signed(line):
    provider, send = line
    send(facts={"alarm": {"id": 3}})
    (request,) = provider.requests
    headers = request.headers
    assert request.path == "/hook?a=1"
    assert (request.json["type"], request.json["alarm"]) == ("raised", {"id": 3})
    assert headers["webhook-signature"] == signature(
        SECRET, headers["webhook-id"], headers["webhook-timestamp"], request.body
    )


def test_the_signature_matches_the_standard_webhooks_example():
    body = json.dumps({"test": 2432232314}).encode()
    signed = signature(SECRET, "msg_p5jXN8AQM9LWM0D4loKWxJek", "1614265330", body)
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


@over("webhook")
def test_a_name_for_an_unlisted_private_address_gets_no_request(line, monkeypatch):
    provider, send = line
    by_name = f"http://localhost:{provider.server_port}/"
    send(address=by_name)
    monkeypatch.delenv("CMU_WEBHOOK_NETWORKS")
    assert failure_of(send, address=by_name).outlook is Outlook.HOPELESS
    assert len(provider.requests) == 1


@over("webpush")
def test_a_push_service_taken_off_the_list_gets_no_request(line, monkeypatch):
    provider, send = line
    monkeypatch.delenv("CMU_PUSH_SERVICES")
    assert failure_of(send).outlook is Outlook.ADDRESS_DEAD
    assert provider.requests == []


def test_email_arrives_with_its_subject_on_one_line(mail_server, settings):
    def send():
        envelope = replace(ALARM, address="sse@example.org", title="XKR\nBcc: x@example.org")
        channel_named("email").send(envelope)

    mail_server.answers = ["451 try later", "550 no such user"]
    assert [failure_of(send).outlook for _ in range(2)] == [Outlook.RETRY, Outlook.HOPELESS]
    send()
    (mail,) = mail_server.mail
    assert mail.rcpt_tos == ["sse@example.org"]
    parsed = email.message_from_bytes(mail.content, policy=email.policy.default)
    assert parsed["Subject"] == "XKR Bcc: x@example.org"

    settings.EMAIL_PORT = free_port()
    assert failure_of(send).outlook is Outlook.RETRY


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("soon", 0), ("-5", 0), ("9" * 30, 3600), (formatdate(2**33, usegmt=True), 3600)],
)
def test_retry_after_is_read_within_bounds(header, seconds):
    assert http.retry_after({"Retry-After": header}) == seconds


def test_a_site_with_no_way_out_of_its_own_goes_through_its_proxy(sms_gateway, monkeypatch):
    behind_it = f"127.0.0.1:{free_port()}"
    monkeypatch.setenv("CMU_SMS_URL", f"http://cmu:p%40ss@{behind_it}/send?to={{digits}}")
    monkeypatch.setenv("http_proxy", sms_gateway.url)
    monkeypatch.setenv("no_proxy", "")
    channel_named("sms").send(replace(ALARM, address="+919876543210"))
    http._pool.cache_clear()
    (request,) = sms_gateway.requests
    assert request.path.endswith(f"{behind_it}/send?to=919876543210")
    assert request.headers["Authorization"] == "Basic Y211OnBAc3M="


@over("webpush")
@pytest.mark.parametrize(
    ("sender", "site", "subject"),
    [
        ("cmu@localhost", "", "mailto:cmu@example.org"),
        ("cmu@localhost", "https://cmu.local", "mailto:cmu@example.org"),
        ("cmu@localhost", "https://cmu.example.in:8443", "mailto:cmu@cmu.example.in"),
        ("Test Room <cmu@example.in>", "", "mailto:cmu@example.in"),
    ],
)
def test_apple_is_given_a_contact_that_it_takes(line, settings, sender, site, subject):
    settings.DEFAULT_FROM_EMAIL, settings.SITE_URL = sender, site
    line[1]()
    assert conf.push_contact() == subject


@over("webpush")
def test_a_refused_signature_is_final_and_its_reason_kept(line):
    provider, send = line
    provider.answers = [
        Answer(403, {"reason": "BadJwtToken"}),
        Answer(400, {"reason": "VapidPkHashMismatch"}),
    ]
    failure = failure_of(send)
    assert failure.outlook is Outlook.HOPELESS and "403: BadJwtToken" in str(failure)
    assert failure_of(send).outlook is Outlook.ADDRESS_DEAD


@over("fcm")
def test_an_app_that_shows_messages_itself_gets_ones_that_fcm_does_not_collapse(line):
    provider, send = line
    send(keys={"type": "fid", "data_only": "yes"})
    message = provider.requests[0].json["message"]
    assert "notification" not in {*message, *message["android"]}
    assert message["data"]["title"] == message["apns"]["payload"]["aps"]["alert"]["title"]


def test_a_mail_servers_5xx_is_final_and_missing_starttls_is_named(mail_server, settings):
    def send():
        channel_named("email").send(replace(ALARM, address="sse@example.org"))

    mail_server.after_data = "554 5.7.1 Sender <cmu@localhost> is not allowed"
    failure = failure_of(send)
    assert (str(failure), failure.outlook) == (
        "the mail server answered 554: 5.7.1 Sender is not allowed",
        Outlook.HOPELESS,
    )
    mail_server.answers = ["530 5.7.0 Must issue a STARTTLS command first"]
    assert "wants STARTTLS" in str(failure_of(send))
    settings.EMAIL_USE_TLS = True
    assert "does not offer STARTTLS" in str(failure_of(send))


@pytest.fixture
def certificate(tmp_path):
    """A file with a self-signed certificate for localhost, and its key."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")])
    now = datetime.now(UTC)
    made = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
    ).add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
    pem = made.sign(key, SHA256()).public_bytes(Encoding.PEM)
    path = tmp_path / "localhost.pem"
    path.write_bytes(pem + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    return str(path)


@pytest.mark.parametrize("store", ["none", "system", "certifi"])
def test_https_trusts_the_systems_authorities_and_certifis(certificate, monkeypatch, store):
    if store == "system":
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
    if store == "certifi":
        monkeypatch.setattr(certifi, "where", lambda: certificate)
    monkeypatch.setattr(tls, "_context", tls._context.__wrapped__)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    with Provider(context) as gateway:
        monkeypatch.setenv("CMU_SMS_URL", f"https://localhost:{gateway.server_port}/?to={{to}}")
        with pytest.raises(UndeliveredError, match="TLS") if store == "none" else nullcontext():
            channel_named("sms").send(ALARM)
        assert len(gateway.requests) == (store != "none")
