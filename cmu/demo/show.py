"""Sets the demo up in an empty data folder, and serves it."""

import secrets
import socket
from functools import partial
from io import StringIO

from django.conf import settings
from django.core.management import CommandError, call_command

from accounts.models import Person
from accounts.people import save_person
from accounts.roles import Role
from cmu.demo import railway
from cmu.demo.stage import Demo
from cmu.serving import serve
from runtime import clock
from runtime.discovery import app_modules

_HISTORY = 3 * clock.HOUR
_USERNAME = "demo"
_EASY_TO_TYPE = "abcdefghjkmnpqrstuvwxyz23456789"


def show(host: str, port: int) -> None:
    _require_free(host, port)
    print("Setting up the demo railway...", flush=True)
    call_command("migrate", verbosity=0)
    password = "-".join("".join(secrets.choice(_EASY_TO_TYPE) for _ in range(4)) for _ in range(3))
    details = {"username": _USERNAME, "name": "Demo", "password": password}
    rights = {"role": Role.ADMINISTRATOR, "everywhere": True}
    administrator = save_person(Person(), details | rights, by=None)
    call_command("create_token", "demo-api", stdout=(token := StringIO()))
    with Demo(administrator, clock.now() - _HISTORY) as demo:
        railway.prepare(demo)
        for module in app_modules("demo"):
            if module.__name__ != __package__:
                module.prepare(demo)
        serve(host, port, partial(_open, demo, password, token.getvalue().strip()))
    print("The demo has stopped, and its data is gone.", flush=True)


def _require_free(host: str, port: int) -> None:
    """Serving would find this out too, but only after all the setting up."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}:{port}: {error}\nTry another --port."
        ) from None


def _open(demo: Demo, password: str, token: str, address: str) -> None:
    demo.start()
    lines = [
        f"The CMU demo is at {address}",
        "",
        f"  Username: {_USERNAME}",
        f"  Password: {password}",
        "",
        "Trains are running at simulated stations. A fault follows soon after you log in.",
        *demo.notes,
        f"Read-only API token: {token}",
        f"For other commands: CMU_DATA_DIR={settings.DATA_DIR}",
        "Ctrl-C stops it. Nothing is kept.",
    ]
    print("", *lines, sep="\n", flush=True)
