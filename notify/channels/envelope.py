"""What a channel is given, and how it says that it failed."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from django.conf import settings


@dataclass(frozen=True)
class Envelope:
    id: int
    """The same on every attempt, so that a receiver can drop a repeat."""
    address: str
    kind: str
    title: str
    body: str
    path: str = "/app/"
    tag: str = ""
    """A phone replaces an earlier message that has the same tag."""
    lifetime_seconds: int = 3600
    keys: dict[str, str] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def link(self) -> str:
        return f"{settings.SITE_URL}{self.path}" if settings.SITE_URL and self.path else ""

    def for_push(self) -> dict[str, str]:
        """Small enough for the 4,096 bytes of a push, which no library checks."""
        return {
            "id": str(self.id),
            "kind": self.kind,
            "title": _clip(self.title, 200),
            "body": _clip(self.body, 500),
            "path": self.path,
            "tag": self.tag,
        }


def _clip(text: str, size: int) -> str:
    encoded = text.encode()
    return text if len(encoded) <= size else encoded[: size - 3].decode(errors="ignore") + "…"


class Outlook(Enum):
    RETRY = auto()
    HOPELESS = auto()  # this message will never be taken
    ADDRESS_DEAD = auto()  # nor will any other, at this address
    NO_PROVIDER = auto()


class UndeliveredError(Exception):
    """Its text is shown to users, so it must hold no address, password or code."""

    def __init__(self, reason: str, outlook: Outlook = Outlook.RETRY, wait_seconds: int = 0):
        super().__init__(reason)
        self.outlook = outlook
        self.wait_seconds = wait_seconds
