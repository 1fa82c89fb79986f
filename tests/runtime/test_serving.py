"""`cmu serve` as it is first met: an empty folder, a browser, a certificate."""

import re
import ssl
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.management import CommandError
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from accounts.models import Person
from cmu.tls import tls_context
from tests.site import Site
from tests.support import CASES, eventually

CHIEF = {
    "name": "Chief",
    "username": "chief",
    "password": "a long lever 7",
    "again": "a long lever 7",
}


def make_certificate(folder, name="localhost", days=100, password=None):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    certificate = (
        x509.CertificateBuilder(
            subject, subject, key.public_key(), 1, now - timedelta(9), now + timedelta(days)
        )
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, files = serialization.Encoding.PEM, (folder / f"{name}.crt", folder / f"{name}.key")
    cipher = serialization.BestAvailableEncryption(password) if password else None
    files[0].write_bytes(certificate.public_bytes(pem))
    files[1].write_bytes(
        key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, cipher or serialization.NoEncryption()
        )
    )
    return tuple(map(str, files))


def test_from_an_empty_folder_to_the_first_station(tmp_path, page):
    with Site(tmp_path, production=False, empty=True) as site:
        page.goto(site.start().url)
        for field, text in (CHIEF | {"password": "short", "again": "short"}).items():
            page.fill(f"#id_{field}", text)
        page.click("button.primary")
        page.get_by_text("too short").wait_for()
        for field in ("password", "again"):
            page.fill(f"#id_{field}", CHIEF["password"])
        page.click("button.primary")
        page.locator("#station", has_text="To do").wait_for()
        site.run("load_station", CASES / "station.yaml")
        page.reload()
        assert "Done" in page.inner_text("#station") and "xkr" in page.inner_text("#link")

        second = site.run("serve", "--port", 0, check=False)
        assert second.returncode and "already running on the data folder" in second.stderr


@pytest.mark.parametrize(
    "caller",
    [
        {"REMOTE_ADDR": "192.0.2.7"},
        {"HTTP_X_FORWARDED_FOR": "127.0.0.1"},
        {"HTTP_HOST": "testserver"},
    ],
)
def test_only_the_machine_itself_may_make_the_first_administrator(client, db, settings, caller):
    settings.OFFERS_FIRST_START = True
    answer = client.post("/first-start/", CHIEF, **{"HTTP_HOST": "localhost"} | caller)
    assert answer.status_code == 403 and b"cmu add_administrator" in answer.content
    assert not Person.objects.exists()


def test_the_first_administrator_is_made_once_and_never_behind_a_proxy(client, db, settings):
    assert client.post("/first-start/", CHIEF, HTTP_HOST="localhost").status_code == 403
    settings.OFFERS_FIRST_START = True
    for username in ("chief", "second"):
        client.post("/first-start/", CHIEF | {"username": username}, HTTP_HOST="localhost")
        client.logout()
    assert [person.username for person in Person.objects.all()] == ["chief"]
    assert client.get("/login/").status_code == 200


def test_https_without_a_proxy(tmp_path):
    certificate, key = make_certificate(tmp_path)
    trusting = ssl.create_default_context(cafile=certificate)
    with Site(tmp_path, production=False) as site:
        site.spawn("web", "serve", "--port", site.port, "--certificate", certificate, "--key", key)
        eventually(lambda: "CMU is at https://" in site.log, 90)
        with pytest.raises(OSError):
            urllib.request.urlopen(site.url, timeout=30)
        with urllib.request.urlopen(f"https://localhost:{site.port}/", context=trusting) as answer:
            assert re.search("csrftoken=.*Secure", answer.headers["Set-Cookie"])
        with pytest.raises(InvalidStatus, match="403"):
            connect(f"wss://localhost:{site.port}/nothing/", ssl=trusting, proxy=None)
        assert "Traceback" not in site.log


def test_a_certificate_that_will_not_do_is_refused_with_the_cause(tmp_path):
    certificate, key = make_certificate(tmp_path)
    for files, cause in [
        (("", key), "needs --certificate"),
        ((certificate, f"{key}x"), "No such file"),
        ((certificate, make_certificate(tmp_path, "other")[1]), "is not the key of"),
        (make_certificate(tmp_path, "locked", password=b"x"), "must not have a password"),
        ((key, certificate), "PEM form"),
    ]:
        with pytest.raises(CommandError, match=cause):
            tls_context(*files)
