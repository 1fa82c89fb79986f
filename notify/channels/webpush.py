"""Standard Web Push (RFC 8030), encrypted for the device (RFC 8291) and signed (RFC 8292)."""

import json
import re
from functools import lru_cache
from urllib.parse import urlsplit

from django.utils.translation import gettext_noop
from py_vapid import Vapid02
from pywebpush import WebPusher

from notify import conf, vapid
from notify.channels import http
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.destinations import check_push_endpoint
from runtime import clock

PARALLEL = 100
_ANOTHER_KEY = re.compile("VapidPkHashMismatch|do(es)? not correspond|public key mismatch")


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
            f"{service.scheme}://{service.netloc}", conf.push_contact(), clock.now() // clock.HOUR
        ),
        "Content-Encoding": "aes128gcm",
        "Content-Type": "application/octet-stream",
        "TTL": str(envelope.lifetime_seconds),
        "Urgency": "high",
    }
    try:
        http.request("POST", envelope.address, headers, sealed["body"])
    except http.RefusedError as error:
        raise _meaning(error) from None


def _meaning(refusal: http.RefusedError) -> UndeliveredError:
    if refusal.status in (404, 410):
        return UndeliveredError(gettext_noop("the subscription has ended"), Outlook.ADDRESS_DEAD)
    if _ANOTHER_KEY.search(refusal.answer):
        reason = gettext_noop("the app subscribed with another key, and must be opened again")
        return UndeliveredError(reason, Outlook.ADDRESS_DEAD)
    if refusal.status in (401, 403):  # the same signature would be refused again
        refusal.outlook = Outlook.HOPELESS
    # Apple gives a `reason`, Mozilla a `message`, and Google a line of text.
    said = re.search(r'"(?:reason|message)": *"([^"]*)"|^([^<{"]+)$', refusal.answer)
    words = (said[1] or said[2] or "") if said else ""
    return refusal.saying(f"{words} (CMU_PUSH_CONTACT)" if words == "BadJwtToken" else words)


@lru_cache(maxsize=64)
def _signature(audience: str, contact: str, hour: int) -> str:
    """One an hour for each service, which is as often as Apple allows."""
    claims = {"aud": audience, "sub": contact, "exp": (hour + 12) * 3600}
    return str(Vapid02(vapid.private_key(), {"no-strict": True}).sign(claims)["Authorization"])
