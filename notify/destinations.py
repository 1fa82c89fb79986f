"""Guards on the addresses that devices and users supply.

Without them, anyone with a login could make the CMU send requests to equipment or services on
its own network. These functions only look at text; they raise ValueError with the reason.
"""

import ipaddress
import re
from base64 import urlsafe_b64decode
from urllib.parse import SplitResult, urlsplit

from cryptography.hazmat.primitives.asymmetric import ec

from notify import conf

# Narrower than RFC 3986, so that no two parsers can disagree about which host is meant.
_PLAIN_URL = re.compile(
    r"https?://([a-z0-9][a-z0-9.-]*|\[[0-9a-f:.]+\])(:[0-9]{1,5})?([/?][!$-\[\]-~]*)?",
    re.IGNORECASE | re.ASCII,
)
_CARRIES_IPV4 = [ipaddress.IPv6Network(network) for network in ("::ffff:0:0/96", "64:ff9b::/96")]


def check_push_endpoint(endpoint: str) -> None:
    url = _parse(endpoint)
    origin = f"{url.scheme}://{url.netloc}".lower()
    for service in conf.push_services():
        if re.fullmatch(re.escape(service.lower()).replace(r"\*", "[a-z0-9.-]+"), origin):
            return
    raise ValueError(f"{url.hostname} is not a known push service (see CMU_PUSH_SERVICES)")


def check_push_keys(p256dh: str, auth: str) -> None:
    try:
        point, secret = (urlsafe_b64decode(text + "==") for text in (p256dh, auth))
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
    except ValueError:
        point = secret = b""
    if (len(point), len(secret)) != (65, 16):
        raise ValueError("these are not the keys of a push subscription")


def check_webhook_url(text: str) -> None:
    """A name passes for now: what it stands for is checked at each send."""
    host = _parse(text).hostname or ""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return
    check_webhook_address(host)


def check_webhook_address(text: str) -> None:
    """Public addresses pass. Private and local ones pass only if the site has listed them."""
    address = ipaddress.ip_address(text)
    if isinstance(address, ipaddress.IPv6Address):
        if any(address in network for network in _CARRIES_IPV4):
            address = ipaddress.IPv4Address(address.packed[-4:])
        else:
            address = address.sixtofour or address
    site_local = isinstance(address, ipaddress.IPv6Address) and address.is_site_local
    public = address.is_global and not (address.is_multicast or address.is_reserved or site_local)
    if not (public or any(address in network for network in conf.webhook_networks())):
        raise ValueError(f"{text} is a private address, and is not in CMU_WEBHOOK_NETWORKS")


def _parse(text: str) -> SplitResult:
    if not _PLAIN_URL.fullmatch(text):
        raise ValueError("this must be a plain http:// or https:// address, with no password")
    url = urlsplit(text)
    if url.port == 0:  # reading it also checks its range
        raise ValueError("there is no port 0")
    return url
