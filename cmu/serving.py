"""The long-running parts, together in one process or each in its own."""

import asyncio
import gc
import logging
import os
import socket
import sys
import threading
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import nullcontext
from ssl import SSLContext

import uvicorn
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from cmu.folder_lock import sole_server
from cmu.tls import configured_files
from cmu.web_server import WebServer
from links.gateway.service import run_gateway
from operations.health.watchdog import start_watchdog
from runtime.listening import listen
from runtime.tasks import work_in_this_process

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_MAX_SOCKET_MESSAGE = 64 * 1024

_log = logging.getLogger(__name__)


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 to serve other machines")


def add_tls_arguments(parser: ArgumentParser) -> None:
    certificate, key = configured_files()
    parser.add_argument(
        "--certificate", default=certificate, metavar="FILE", help="serve HTTPS; a PEM file"
    )
    parser.add_argument("--key", default=key, metavar="FILE", help="its private key; a PEM file")


def serve(
    host: str, port: int, ready: Callable[[str], object] = print, tls: SSLContext | None = None
) -> None:
    """Gateway, workers and web server, until interrupted. `ready` is told the site's address."""
    has_company = connection.vendor == "postgresql" and settings.REDIS_URL
    with nullcontext() if has_company else sole_server(settings.DATA_DIR):
        if connection.vendor == "sqlite":
            call_command("migrate", verbosity=0)
        require_migrated()
        listeners = _listen(host, port)
        settings.OFFERS_FIRST_START = bool(tls) or not settings.SITE_URL.startswith("https:")
        # A thread that waits for the database must not then wait 5 ms for the interpreter.
        sys.setswitchinterval(0.0005)
        work_in_this_process()
        start_watchdog()
        threading.Thread(target=_gateway_or_exit, name="gateway", daemon=True).start()
        _serve_web(listeners, host, ready, tls)


def serve_web(
    host: str, port: int, ready: Callable[[str], object] = print, tls: SSLContext | None = None
) -> None:
    require_production()
    _serve_web(_listen(host, port), host, ready, tls)


def require_migrated() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is not up to date; run `cmu migrate`.")


def require_production() -> None:
    if connection.vendor != "postgresql" or not settings.REDIS_URL:
        raise CommandError(
            "The parts run apart only with DATABASE_URL (PostgreSQL) and REDIS_URL; "
            "without them, use `cmu serve`."
        )
    require_migrated()
    connection.close()


def settle_memory() -> None:
    """Batches make thousands of short-lived tuples, which would keep the collector running."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)


def _listen(host: str, port: int) -> list[socket.socket]:
    if not 0 <= port <= 0xFFFF:
        raise CommandError(f"Cannot listen on {host}:{port}: a port is from 0 to 65535")
    try:
        return listen(host, port)
    except (OSError, UnicodeError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}") from None


def _serve_web(
    listeners: list[socket.socket],
    host: str,
    ready: Callable[[str], object],
    tls: SSLContext | None,
) -> None:
    from cmu.asgi import application

    if host not in _LOOPBACK and not settings.SITE_URL and not os.environ.get("CMU_ALLOWED_HOSTS"):
        settings.ALLOWED_HOSTS = ["*"]  # no address is ever built from the Host header alone
    if tls:
        settings.SESSION_COOKIE_SECURE = settings.CSRF_COOKIE_SECURE = True
    if settings.REDIS_URL and connection.vendor == "postgresql":
        connection.close()
        # Each request has a thread of its own, and so would open a connection of its own.
        connection.settings_dict["OPTIONS"]["pool"] = {"min_size": 2, "max_size": 32, "timeout": 10}
    config = uvicorn.Config(
        application,
        host=host,
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        ws_max_size=_MAX_SOCKET_MESSAGE,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    settle_memory()
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    ready(f"{'https' if tls else 'http'}://{shown}:{listeners[0].getsockname()[1]}/")
    try:
        WebServer(config, listeners, tls).run()
    except KeyboardInterrupt:
        _log.info("Stopped")


def _gateway_or_exit() -> None:
    """A CMU that looks well and hears nothing is worse than one that is restarted."""
    try:
        asyncio.run(run_gateway())
    except Exception:
        if threading.main_thread().is_alive():
            _log.exception("The gateway failed")
            os._exit(1)
