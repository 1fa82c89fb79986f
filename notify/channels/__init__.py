"""The ways out. Each module here is a Channel, and knows nothing of the database."""

from importlib import import_module
from typing import Protocol, cast

from notify.channels.envelope import Envelope


class Channel(Protocol):
    PARALLEL: int
    """How many sends the provider is asked to take at once."""

    def send(self, envelope: Envelope) -> None:
        """Hand the message to the provider, once, or raise UndeliveredError."""


def channel_named(name: str) -> Channel:
    """Imported on first use: the push libraries are large, and most processes never send."""
    return cast(Channel, import_module(f"{__name__}.{name}"))
