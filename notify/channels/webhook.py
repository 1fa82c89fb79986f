"""JSON to another system, signed as Standard Webhooks (standardwebhooks.com) lays down."""

import hmac
import json
import socket
from base64 import b64decode, b64encode
from urllib.parse import SplitResult, urlsplit

import urllib3

from notify import conf
from notify.channels import http
from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.destinations import check_webhook_address
from runtime import clock

PARALLEL = 4


def configured() -> bool:
    return True


def send(envelope: Envelope) -> None:
    content = {"type": envelope.kind, "title": envelope.title, "text": envelope.body}
    body = json.dumps(content | envelope.facts).encode()
    url, identity, seconds = urlsplit(envelope.address), str(envelope.id), str(clock.now() // 1000)
    headers = {
        "Host": url.netloc,
        "Content-Type": "application/json",
        "webhook-id": identity,
        "webhook-timestamp": seconds,
        "webhook-signature": signature(envelope.keys["secret"], identity, seconds, body),
    }
    response = _post(url, headers, body)
    if not 200 <= response.status < 300:
        raise http.refused(response.status, response.headers)


def signature(secret: str, identity: str, seconds: str, body: bytes) -> str:
    key = b64decode(secret.removeprefix("whsec_"))
    signed = hmac.digest(key, f"{identity}.{seconds}.".encode() + body, "sha256")
    return f"v1,{b64encode(signed).decode()}"


def _post(url: SplitResult, headers: dict[str, str], body: bytes) -> urllib3.BaseHTTPResponse:
    target = (url.path or "/") + (f"?{url.query}" if url.query else "")
    failure = UndeliveredError("its name has no address")
    for address in _permitted_addresses(url):
        try:
            with _pool(url, address) as pool:
                response = pool.urlopen(
                    "POST", target, body, headers, retries=False, preload_content=False
                )
                response.close()
                return response
        except urllib3.exceptions.HTTPError as error:
            failure = http.unreachable(error)
    raise failure


def _permitted_addresses(url: SplitResult) -> list[str]:
    try:
        found = socket.getaddrinfo(url.hostname, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return []
    permitted, refusal = [], None
    for address in dict.fromkeys(str(entry[4][0]) for entry in found):
        try:
            check_webhook_address(address)
            permitted.append(address)
        except ValueError as error:
            refusal = error
    if refusal and not permitted:
        raise UndeliveredError(str(refusal), Outlook.HOPELESS)
    return permitted


def _pool(url: SplitResult, address: str) -> urllib3.HTTPConnectionPool:
    """To the address that was checked: a second look-up of the name could give another."""
    timeout = conf.timeout_seconds()
    if url.scheme == "http":
        return urllib3.HTTPConnectionPool(address, url.port or 80, timeout=timeout)
    return urllib3.HTTPSConnectionPool(
        address, url.port or 443, timeout=timeout, server_hostname=url.hostname
    )
