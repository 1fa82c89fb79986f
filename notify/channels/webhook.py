"""JSON to another system, signed as Standard Webhooks (standardwebhooks.com) lays down."""

import hmac
import json
from base64 import b64decode, b64encode

from notify.channels import http
from notify.channels.envelope import Envelope
from runtime import clock

PARALLEL = 4


def send(envelope: Envelope) -> None:
    content = {"type": envelope.kind, "title": envelope.title, "text": envelope.body}
    body = json.dumps(content | envelope.facts).encode()
    identity, seconds = str(envelope.id), str(clock.now() // 1000)
    headers = {
        "Content-Type": "application/json",
        "webhook-id": identity,
        "webhook-timestamp": seconds,
        "webhook-signature": signature(envelope.keys["secret"], identity, seconds, body),
    }
    http.request("POST", envelope.address, headers, body, checked=True, direct=True)


def signature(secret: str, identity: str, seconds: str, body: bytes) -> str:
    key = b64decode(secret.removeprefix("whsec_"))
    signed = hmac.digest(key, f"{identity}.{seconds}.".encode() + body, "sha256")
    return f"v1,{b64encode(signed).decode()}"
