"""`/ws/screens/?yard=CODE&events=1`: the live feed. It only speaks; nothing sent to it is read."""

import asyncio
from contextlib import suppress
from typing import Any

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.conf import settings
from django.http import QueryDict
from django.urls import path

from accounts.access import User, sees_everything, stations_for
from screens.feed.hub import joined
from screens.feed.screen import Screen

MOST_YARDS = 12
_NO_SUCH_STATION = 4404


class Feed(AsyncWebsocketConsumer):
    channel_layer_alias = ""  # the hub listens once for all of them

    _sending: asyncio.Task[None] | None = None

    async def connect(self) -> None:
        screen = await _screen_for(self.scope["user"], self.scope["query_string"])
        await self.accept()
        if screen is None:
            await self.close(_NO_SUCH_STATION)
        else:
            self._sending = asyncio.create_task(self._send_all(screen))

    async def __call__(self, *connection: Any) -> None:
        try:
            await super().__call__(*connection)
        finally:
            if self._sending:
                self._sending.cancel()

    async def _send_all(self, screen: Screen) -> None:
        with joined(screen), suppress(OSError, RuntimeError):  # the browser has gone
            while True:
                await self.send(await screen.outbox.get())


@database_sync_to_async
def _screen_for(user: User, query_string: bytes) -> Screen | None:
    query = QueryDict(query_string[:1000])
    stations = dict(stations_for(user).values_list("code", "pk"))
    codes, language = set(query.getlist("yard")), query.get("language", "")
    if len(codes) > MOST_YARDS or not codes <= stations.keys():
        return None
    return Screen(
        stations=None if sees_everything(user) else frozenset(stations.values()),
        yards=frozenset(stations[code] for code in codes),
        wants_events="events" in query,
        language=language if language in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE,
    )


urlpatterns = [path("ws/screens/", Feed.as_asgi())]
