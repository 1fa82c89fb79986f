"""What a channel is given, and how it says that it failed."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from django.conf import settings

from notify.sms import gsm
from notify.sms.gateway import Gateway, Sms


class Modem(NamedTuple):
    port: str
    baud: int = 115200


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
    sms: Sms | None = None
    """If a text is to say other than the title and body."""
    gateway: Gateway | None = None
    modem: Modem | None = None

    @property
    def link(self) -> str:
        return f"{settings.SITE_URL}{self.path}" if settings.SITE_URL and self.path else ""

    def as_sms(self) -> Sms:
        return self.sms or Sms(gsm.plain(f"{self.title}\n{self.body}".strip()))

    def for_push(self) -> dict[str, str]:
        """Small enough for the 4,096 bytes of a push, which no library checks."""
        return {
            "id": str(self.id),
            "kind": self.kind,
            "title": _clip(self.title, 300),
            "body": _clip(self.body, 750),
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
    NEEDLESS = auto()  # it is no longer true, or no longer its reader's concern


class UndeliveredError(Exception):
    """Its text is shown to users, so it must hold no address, password or code.

    It is a phrase of the catalogue, then perhaps a status code, then perhaps a colon and the
    provider's own words.
    """

    def __init__(
        self,
        reason: str,
        outlook: Outlook = Outlook.RETRY,
        wait_seconds: int = 0,
        *,
        of_address: bool = False,
    ):
        super().__init__(reason)
        self.outlook = outlook
        self.wait_seconds = wait_seconds
        self.of_address = of_address or outlook is Outlook.ADDRESS_DEAD
        """The fault lies with this recipient, and says nothing of the provider."""

    def saying(self, words: str) -> Self:
        if words := "".join(filter(str.isprintable, " ".join(words.split()))):
            self.args = (f"{self}: {words}",)
        return self
