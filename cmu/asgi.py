"""The web application: pages, REST and WebSockets."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmu.settings")
# This sets Django up, which the imports below need.
_pages: Callable[..., Awaitable[None]] = get_asgi_application()

from channels.routing import URLRouter  # noqa: E402
from django.conf import settings  # noqa: E402
from django.urls import re_path  # noqa: E402

from accounts.socket_guard import guarded  # noqa: E402
from runtime.broadcast import serve_on  # noqa: E402
from runtime.discovery import app_modules  # noqa: E402

_Receive = Callable[[], Awaitable[Mapping[str, Any]]]
_Send = Callable[[Mapping[str, Any]], Awaitable[None]]


async def _no_such_socket(scope: dict[str, Any], receive: _Receive, send: _Send) -> None:
    await send({"type": "websocket.close"})


_routes = [route for module in app_modules("sockets") for route in module.urlpatterns]
_sockets = guarded(URLRouter([*_routes, re_path("", _no_such_socket)]))  # type: ignore[arg-type]


async def application(scope: dict[str, Any], receive: _Receive, send: _Send) -> None:
    serve_on(asyncio.get_running_loop())
    if scope["type"] == "websocket":
        await _sockets(scope, receive, send)
    elif refusal := _refusal(dict(scope["headers"])):
        await send({"type": "http.response.start", "status": refusal[0], "headers": []})
        await send({"type": "http.response.body", "body": refusal[1].encode()})
    else:
        await _pages(scope, receive, send)


def _refusal(headers: dict[bytes, bytes]) -> tuple[int, str] | None:
    """Django takes in a whole body before it asks who sent it, so its size is checked here."""
    if b"transfer-encoding" in headers:
        return 411, "A request with a body needs a Content-Length."
    if int(headers.get(b"content-length", 0)) > settings.MAX_REQUEST_BYTES:
        return 413, f"A request is at most {settings.MAX_REQUEST_BYTES // 2**20} MB."
    return None
