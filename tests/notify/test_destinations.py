"""The guards as pure functions: nothing here opens a connection or looks up a name."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from urllib3.util import parse_url

from notify.destinations import check_push_endpoint, check_push_keys, check_webhook_url
from tests.fixtures.providers import Subscription


@pytest.mark.parametrize(
    "endpoint",
    [
        "https://fcm.googleapis.com/fcm/send/abc:APA91b-_",
        "https://updates.push.services.mozilla.com/wpush/v2/gAAAA",
        "https://web.push.apple.com/QGuQ",
        "https://wns2-pn1p.notify.windows.com/w/?token=BQYAAA%2b%3d",
    ],
)
def test_the_browsers_push_services_are_known(endpoint):
    assert check_push_endpoint(endpoint) is None


@pytest.mark.parametrize(
    "endpoint",
    [
        "http://fcm.googleapis.com/x",
        "https://fcm.googleapis.com:8443/x",
        "https://fcm.googleapis.com.example.org/x",
        "https://fcm.googleapis.com@example.org/x",
        "https://example.org\\.push.apple.com/x",
        "https://example.org/.push.apple.com",
        "https://example.org#.push.apple.com",
        "https://127.0.0.1/x",
        "file:///x",
    ],
)
def test_any_other_endpoint_is_refused(endpoint):
    with pytest.raises(ValueError):
        check_push_endpoint(endpoint)


@given(st.text("ab.:@/\\#?[] \n%", max_size=6), st.text("ab.:@/\\#?[] \n%", max_size=6))
def test_an_accepted_endpoint_means_the_same_host_to_the_http_client(before, after):
    endpoint = f"https://{before}.push.apple.com{after}"
    with suppress(ValueError):
        check_push_endpoint(endpoint)
        assert parse_url(endpoint).host.endswith(".push.apple.com")


def test_push_keys_must_be_a_point_on_the_curve_and_a_secret():
    keys = Subscription("").keys
    check_push_keys(**keys)
    for wrong in ({"p256dh": "B" + "A" * 86}, {"auth": "AAAA"}, {"auth": "é"}):
        with pytest.raises(ValueError, match="not the keys"):
            check_push_keys(**keys | wrong)


@pytest.mark.parametrize(
    "host",
    ["127.0.0.1", "0.0.0.0", "10.1.2.3", "169.254.0.1", "224.0.0.1", "[::1]", "[::ffff:127.0.0.1]",
     "[64:ff9b::7f00:1]", "[2002:7f00:1::]", "[fe80::1]", "a:b@example.org", "example.org:99999"],
)  # fmt: skip
def test_a_webhook_may_not_point_inside(host):
    with pytest.raises(ValueError):
        check_webhook_url(f"http://{host}/hook")


def test_a_site_can_open_a_private_network_to_webhooks(monkeypatch):
    monkeypatch.setenv("CMU_WEBHOOK_NETWORKS", "10.1.0.0/16, 192.168.7.7")
    check_webhook_url("https://10.1.2.3:8443/hook")
    with pytest.raises(ValueError, match="CMU_WEBHOOK_NETWORKS"):
        check_webhook_url("https://10.2.2.3/hook")
