"""Messages to Channels groups, from any thread of any process, without ever waiting.

They may be lost, so whoever listens must be able to tell, and to catch up from the database.
"""

import asyncio
import logging
import os
import threading
from functools import cache, partial
from typing import Any

from asgiref.sync import async_to_sync
from channels.layers import get_channel_layer
from django.conf import settings
from django.db import transaction

_PATIENCE_S = 2

_log = logging.getLogger(__name__)
_unreachable: set[str] = set()
_server_loop: asyncio.AbstractEventLoop | None = None


def broadcast(group: str, message: dict[str, Any]) -> None:
    """Send once the current transaction has committed."""
    transaction.on_commit(partial(_hand_over, group, message), robust=True)


def serve_on(loop: asyncio.AbstractEventLoop) -> None:
    """The in-memory layer may be used only on the loop that its sockets run on."""
    global _server_loop
    _server_loop = loop


def _hand_over(group: str, message: dict[str, Any]) -> None:
    if settings.REDIS_URL:
        for layer in settings.CHANNEL_LAYERS:
            asyncio.run_coroutine_threadsafe(_send(group, message, layer), _own_loop(os.getpid()))
    elif _server_loop and _server_loop.is_running():
        asyncio.run_coroutine_threadsafe(_send(group, message), _server_loop)
    else:
        async_to_sync(_send)(group, message)


@cache
def _own_loop(_process: int) -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="broadcast", daemon=True).start()
    return loop


async def _send(group: str, message: dict[str, Any], layer: str = "default") -> None:
    try:
        async with asyncio.timeout(_PATIENCE_S):
            await get_channel_layer(layer).group_send(group, message)
    except Exception as error:
        if layer not in _unreachable:
            _log.warning("Screens on the %s channel layer cannot be reached: %r", layer, error)
        _unreachable.add(layer)
    else:
        _unreachable.discard(layer)
