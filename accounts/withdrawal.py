"""Tells a person's open sockets, in whichever process, to look at their access again."""

import asyncio
import logging

from channels.layers import get_channel_layer

from accounts.models import Person
from runtime.broadcast import broadcast

_RETRY_SECONDS = 5

_log = logging.getLogger(__name__)


def announce_change(person: Person) -> None:
    broadcast(_group(person), {"type": "access.changed"})


async def listen_for_changes(person: Person, changed: asyncio.Event) -> None:
    """Set `changed` at each announcement, until cancelled. It outlives a loss of Redis."""
    while True:
        try:
            await _listen(_group(person), changed)
        except Exception as error:
            _log.warning("Cannot hear of changes of access: %r", error)
            await asyncio.sleep(_RETRY_SECONDS)


async def _listen(group: str, changed: asyncio.Event) -> None:
    layer = get_channel_layer()
    channel = await layer.new_channel()
    try:
        await layer.group_add(group, channel)
        changed.set()  # for whatever was announced before now
        while True:
            await layer.receive(channel)
            changed.set()
    finally:
        await layer.group_discard(group, channel)


def _group(person: Person) -> str:
    return f"access.{person.pk}"
