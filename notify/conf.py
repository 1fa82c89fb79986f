"""Settings from the environment (docs/notification.md), read when they are needed."""

import ipaddress
import os
import re
from email.utils import parseaddr
from urllib.parse import urlsplit

from django.conf import settings

from notify.sms.gateway import Gateway

Network = ipaddress.IPv4Network | ipaddress.IPv6Network

# The push services of Chrome, Firefox, Safari and Edge.
_PUSH_SERVICES = (
    "https://fcm.googleapis.com",
    "https://*.push.services.mozilla.com",
    "https://*.push.apple.com",
    "https://*.notify.windows.com",
)
_PUBLIC_DOMAIN = re.compile(
    r"([a-z0-9-]+\.)+(?!(local(host|domain)?|lan|home|corp|internal|invalid|test|example|arpa)$)"
    r"[a-z]{2,}",
    re.IGNORECASE,
)


def _listed(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def sms_url() -> str:
    return os.environ.get("CMU_SMS_URL", "").strip()


def sms_gateway(entity_id: str = "") -> Gateway | None:
    url, accepted = sms_url(), os.environ.get("CMU_SMS_ACCEPTED", "")
    return Gateway(url, accepted=accepted, entity_id=entity_id) if url else None


def fcm_credentials() -> str:
    return os.environ.get("CMU_FCM_CREDENTIALS", "")


def push_services() -> list[str]:
    return [*_PUSH_SERVICES, *_listed("CMU_PUSH_SERVICES")]


def push_contact() -> str:
    """Apple refuses every push unless this is a bare address at a public domain."""
    for given in (os.environ.get("CMU_PUSH_CONTACT", ""), settings.DEFAULT_FROM_EMAIL):
        mailbox = parseaddr(given.strip().removeprefix("mailto:"))[1]
        if "@" in mailbox and _PUBLIC_DOMAIN.fullmatch(mailbox.rpartition("@")[2]):
            return f"mailto:{mailbox}"
    host = urlsplit(settings.SITE_URL).hostname or ""
    return f"mailto:cmu@{host if _PUBLIC_DOMAIN.fullmatch(host) else 'example.org'}"


def webhook_networks() -> list[Network]:
    return [ipaddress.ip_network(text, strict=False) for text in _listed("CMU_WEBHOOK_NETWORKS")]


def timeout_seconds() -> float:
    return float(os.environ.get("CMU_NOTIFY_TIMEOUT", "10"))
