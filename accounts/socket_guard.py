"""The door in front of every WebSocket: it checks who comes in, and goes on checking.

Behind it `scope["user"]` is always a Person. When that person's login ends, or their role or
stations change, the socket is closed, so a consumer need check access only when it connects.
"""

import asyncio
import logging
from collections import Counter
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from channels.db import database_sync_to_async
from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.sessions.backends.db import SessionStore
from django.db import Error as DatabaseError
from django.http import HttpRequest, parse_cookie

from accounts.access import sees_everything, stations_for
from accounts.conf import SOCKETS_PER_USER
from accounts.models import Person
from accounts.tokens import bearer_of
from accounts.withdrawal import listen_for_changes

LOGIN_ENDED = 4401
ACCESS_CHANGED = 4403
TOO_MANY_SOCKETS = 4429
RECHECK_SECONDS = 10.0  # for what nobody announces: an expiry, a station moved to another section

_Message = Mapping[str, Any]
_Receive = Callable[[], Awaitable[_Message]]
_Send = Callable[[_Message], Awaitable[None]]
_Application = Callable[[dict[str, Any], _Receive, _Send], Awaitable[None]]

_log = logging.getLogger(__name__)
_open: Counter[int] = Counter()
"""This process's sockets, by person."""


@dataclass(frozen=True)
class _Access:
    person: Person
    role: int
    stations: frozenset[int] | None = None  # None: all, even those added later

    def keeps(self, earlier: "_Access") -> bool:
        if self.role < earlier.role:
            return False
        if self.stations is None or earlier.stations is None:
            return self.stations is None
        return self.stations >= earlier.stations


def guarded(application: _Application) -> _Application:
    async def guard(scope: dict[str, Any], receive: _Receive, send: _Send) -> None:
        headers = {name.decode("latin1"): text.decode("latin1") for name, text in scope["headers"]}
        access = await _access_of(headers)
        if access is None:
            await receive()
            await send({"type": "websocket.close", "code": LOGIN_ENDED})
            return
        if _open[access.person.pk] >= SOCKETS_PER_USER:
            await _turn_away(receive, send)
            return
        closed = False

        async def send_until_closed(message: _Message) -> None:
            if not closed:
                await send(message)

        async def close_on_withdrawal() -> None:
            nonlocal closed
            code = await _withdrawal(access, headers)
            closed = True
            # The server answers with a disconnect, on which the consumer ends as it always does.
            with suppress(RuntimeError, OSError):  # the client left first
                await send({"type": "websocket.close", "code": code})

        watch = asyncio.create_task(close_on_withdrawal())
        _open[access.person.pk] += 1
        try:
            await application({**scope, "user": access.person}, receive, send_until_closed)
        finally:
            _open[access.person.pk] -= 1
            watch.cancel()

    return guard


async def _turn_away(receive: _Receive, send: _Send) -> None:
    """Accepted first, since a client that is refused outright never learns why."""
    await receive()
    await send({"type": "websocket.accept"})
    reason = f"This login has {SOCKETS_PER_USER} sockets open already (CMU_SOCKETS_PER_USER)."
    await send({"type": "websocket.close", "code": TOO_MANY_SOCKETS, "reason": reason})


async def _withdrawal(granted: _Access, headers: dict[str, str]) -> int:
    """Wait until access has narrowed, and return the code to close with."""
    changed = asyncio.Event()
    listener = asyncio.create_task(listen_for_changes(granted.person, changed))
    try:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(RECHECK_SECONDS):
                    await changed.wait()
            changed.clear()
            try:
                access = await _access_of(headers)
            except DatabaseError as error:
                _log.warning("Cannot check a socket's access: %s", error)
                continue
            if access is None:
                return LOGIN_ENDED
            if not access.keeps(granted):
                return ACCESS_CHANGED
    finally:
        listener.cancel()


@database_sync_to_async
def _access_of(headers: dict[str, str]) -> _Access | None:
    person = _caller(headers)
    if person is None:
        return None
    if sees_everything(person):
        return _Access(person, person.acting_role)
    stations = stations_for(person).values_list("pk", flat=True)
    return _Access(person, person.acting_role, frozenset(stations))


def _caller(headers: dict[str, str]) -> Person | None:
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "token":
        return bearer_of(secret.strip())
    if not _from_our_own_page(headers):
        return None
    request = HttpRequest()
    cookies = parse_cookie(headers.get("cookie", ""))
    request.session = SessionStore(cookies.get(settings.SESSION_COOKIE_NAME))
    user = get_user(request)
    return user if isinstance(user, Person) else None


def _from_our_own_page(headers: dict[str, str]) -> bool:
    """A browser sends its cookies with a socket that any site opens; only Origin tells which."""
    ours = {headers.get("host"), urlsplit(settings.SITE_URL).netloc} - {None, ""}
    return headers.get("origin", "").partition("://")[2] in ours
