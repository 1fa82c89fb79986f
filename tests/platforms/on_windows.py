"""The Windows bundle under Wine. `.ci/windows` prepares both."""

import os
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests.platforms.installed import PATIENCE_S, Installed, reset_connections, upgrade, work_a_day
from tests.runtime.test_serving import make_certificate
from tests.support import eventually

DRIVE_C = Path(os.environ["WINEPREFIX"]) / "drive_c"


class UnderWine(Installed):
    def install(self):
        return self.call("wine", "cmd", "/c", r"C:\From USB\install.cmd")

    def kill(self, *names):
        """A Windows process's children are not in its process group. This ends the prefix's all."""
        subprocess.run(["wineserver", "--kill"], env=self.env)
        subprocess.run(["wineserver", "--wait"], env=self.env)
        super().kill(*names)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    kept = {n: v for n, v in os.environ.items() if n.startswith("WINE") or n in ("PATH", "HOME")}
    environment = kept | {"PIP_NO_INDEX": "1", "LANG": "C.UTF-8"}
    command = ["wine", "cmd", "/c", r"C:\CMU\cmu.cmd"]
    with UnderWine(tmp_path_factory.mktemp("pc"), command, environment) as site:
        done = site.install()
        assert done.returncode == 0, done.stdout + done.stderr
        yield site


def test_a_day_at_work(site):
    work_a_day(site)
    assert (DRIVE_C / "CMU/data/cmu.sqlite3").exists()


def test_more_loggers_than_select_could_take(site):
    port = int(site.every("links/")[0]["url"].rpartition(":")[2])
    with ExitStack() as callers:
        for _ in range(600):
            callers.enter_context(socket.create_connection(("127.0.0.1", port), 30))
        eventually(lambda: len(site.every("links/")[0]["peers"]) == 600, PATIENCE_S)


def test_https(site):
    site.kill()
    certificate, _ = make_certificate(site.folder)
    files = ("--certificate", "localhost.crt", "--key", "localhost.key")
    site.spawn("web", "serve", "--port", site.port, *files)
    eventually(lambda: "CMU is at https://" in site.log, PATIENCE_S)
    reset_connections(site.port)
    assert requests.get(f"https://localhost:{site.port}/readyz", verify=certificate).ok
    site.kill()


def test_an_upgrade(site):
    upgrade(site.start(), site.install, DRIVE_C / "CMU/data")
