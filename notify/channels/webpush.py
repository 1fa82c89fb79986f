"""Standard Web Push (RFC 8030), encrypted for the device (RFC 8291) and signed (RFC 8292)."""

import json
from functools import lru_cache
from urllib.parse import urlsplit

from py_vapid import Vapid02
from pywebpush import WebPusher

from notify import conf, vapid
from notify.channels import http
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.destinations import check_push_endpoint
from runtime import clock

PARALLEL = 100


def configured() -> bool:
    return True  # the key is made from the site's secret, and the browser names the service


def send(envelope: Envelope) -> None:
    try:
        check_push_endpoint(envelope.address)
    except ValueError as error:
        raise UndeliveredError(str(error), Outlook.ADDRESS_DEAD) from None
    subscription = WebPusher({"endpoint": envelope.address, "keys": envelope.keys})
    sealed = subscription.encode(json.dumps(envelope.for_push(), ensure_ascii=False).encode())
    service = urlsplit(envelope.address)
    headers = {
        "Authorization": _signature(
            f"{service.scheme}://{service.netloc}", clock.now() // clock.HOUR
        ),
        "Content-Encoding": "aes128gcm",
        "Content-Type": "application/octet-stream",
        "TTL": str(envelope.lifetime_seconds),
        "Urgency": "high",
    }
    try:
        http.request("POST", envelope.address, headers, sealed["body"])
    except http.RefusedError as error:
        if error.status in (404, 410):
            raise UndeliveredError("the subscription has ended", Outlook.ADDRESS_DEAD) from None
        raise


@lru_cache(maxsize=64)
def _signature(audience: str, hour: int) -> str:
    """One an hour for each service, which is as often as Apple allows."""
    claims = {"aud": audience, "sub": conf.push_contact(), "exp": (hour + 12) * 3600}
    return str(Vapid02(vapid.private_key(), {"no-strict": True}).sign(claims)["Authorization"])
