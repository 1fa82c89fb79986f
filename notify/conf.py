"""Settings from the environment (docs/notification.md), read when they are needed."""

import ipaddress
import os

from django.conf import settings

Network = ipaddress.IPv4Network | ipaddress.IPv6Network

# The push services of Chrome, Firefox, Safari and Edge.
_PUSH_SERVICES = (
    "https://fcm.googleapis.com",
    "https://*.push.services.mozilla.com",
    "https://*.push.apple.com",
    "https://*.notify.windows.com",
)


def _listed(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def sms_url() -> str:
    return os.environ.get("CMU_SMS_URL", "").strip()


def sms_accepted_text() -> str:
    return os.environ.get("CMU_SMS_ACCEPTED", "")


def fcm_credentials() -> str:
    return os.environ.get("CMU_FCM_CREDENTIALS", "")


def push_services() -> list[str]:
    return [*_PUSH_SERVICES, *_listed("CMU_PUSH_SERVICES")]


def push_contact() -> str:
    return f"mailto:{settings.DEFAULT_FROM_EMAIL}"


def webhook_networks() -> list[Network]:
    return [ipaddress.ip_network(text, strict=False) for text in _listed("CMU_WEBHOOK_NETWORKS")]


def timeout_seconds() -> float:
    return float(os.environ.get("CMU_NOTIFY_TIMEOUT", "10"))
