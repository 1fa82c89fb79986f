"""A CMU that was installed from a bundle, and what every such CMU must be able to do."""

import json
import socket
import struct
import subprocess
import threading
from functools import cached_property

import requests

from tests.site import Site
from tests.spine.sending import Sender
from tests.spine.test_end_to_end import b7_alarms, packets_ending_now, serials, stored_serials
from tests.support import CASES, eventually

HINDI = "कावेरी रोड"
PATIENCE_S = 600


class Installed(Site):
    """Its commands are given no setting: all must come from the installation's own file."""

    def __init__(self, folder, command, environment):
        super().__init__(folder, production=False, empty=True)
        self.command, self.env = command, environment

    def call(self, *command):
        return subprocess.run(
            [*map(str, command)],
            env=self.env,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )

    def run(self, *arguments, check=True):
        done = self.call(*self.command, *arguments)
        assert not (check and done.returncode), done.stdout + done.stderr
        return done.stdout if check else done

    def start(self):
        self.spawn("web", "serve", "--port", self.port)
        eventually(self._answers, PATIENCE_S)
        return self

    def spawn(self, name, *arguments):
        process = self.processes[name] = subprocess.Popen(
            [*self.command, *map(str, arguments)],
            env=self.env,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,  # Wine 8 cannot hand a file on to a child
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        threading.Thread(target=self._keep_log, args=[process.stdout], daemon=True).start()

    def _keep_log(self, output):
        with output, (self.folder / "log").open("ab", buffering=0) as log:
            log.writelines(output)

    @cached_property
    def token(self):
        return self.run("create_token", "tests", "--role", "engineer").strip()

    def request(self, method, path, **more):
        headers = {"Authorization": f"Token {self.token}"}
        answer = requests.request(method, f"{self.url}/api/v1/{path}", headers=headers, **more)
        assert answer.ok, answer.text
        return answer


def reset_connections(port, count=200):
    for _ in range(count):
        with socket.create_connection(("127.0.0.1", port), 30) as caller:
            caller.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def work_a_day(site):
    """From telegrams to an alarm, then an import, a report and a backup. It is left running."""
    station = (CASES / "station.yaml").read_text("utf-8").replace("Kaveri Road", HINDI)
    (site.folder / "station.yaml").write_text(station, "utf-8")
    assert HINDI in site.run("load_station", "station.yaml")
    port = site.listen()
    site.start()
    assert "no administrator yet" in requests.get(site.url).text
    assert "already running" in site.run("serve", "--port", 0, check=False).stderr

    eventually(lambda: site.every("links/")[0]["fault"] == "", PATIENCE_S)
    reset_connections(port), reset_connections(site.port)
    packets = packets_ending_now("point-failure-confirmed")
    Sender([port], packets).run(PATIENCE_S)
    eventually(lambda: b7_alarms(site) == [("point-failure", "101", "confirmed")], PATIENCE_S)
    assert stored_serials(site) == serials(packets)

    log = {"file": (f"{HINDI}.csv", (CASES / "logs/axle-counter-reset.csv").read_bytes())}
    upload = site.request("POST", "imports/", files=log, data={"station": "XKR"}).json()["id"]
    eventually(lambda: site.get(f"imports/{upload}/")["state"] in ("done", "failed"), PATIENCE_S)
    assert site.get(f"imports/{upload}/")["state"] == "done"
    assert len(b7_alarms(site)) == 2

    for kind, begins in (("pdf", b"%PDF"), ("xlsx", b"PK")):
        report = site.request("GET", f"reports/daily/?station=XKR&format={kind}")
        assert report.content.startswith(begins)

    assert "verified" in site.run("backup", "day.zip")
    assert "is sound" in site.run("restore", "--check", "day.zip")

    site.run("add_administrator", "chief")
    assert 'name="password"' in requests.get(f"{site.url}/login/", allow_redirects=False).text
    doctor = json.loads(site.run("doctor", "--json", check=False).stdout)
    # The logger hung up after its telegrams. On a slow machine that is minutes ago by now.
    faults = {note["subject"] for note in doctor["notes"] if note["level"] == "fault"}
    assert faults <= {"Alarm link-silent", "Alarm logger-silent"}
    assert {"Python", "cmu", "Django"} <= {each["name"] for each in doctor["software"]}
    assert "The CMU is running" in [note["text"] for note in doctor["notes"]]
    assert not [a for a in site.every("alarms/") if a["alarm"] == "port-closed"]
    assert "Traceback" not in site.log


def upgrade(site, install, data):
    """`install` runs the bundle's installer on a site that has worked a day."""
    events = site.every("events/?station=XKR")
    assert "The CMU is running" in install().stderr
    site.kill()
    done = install()
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(list(data.glob("upgrades/before-*.zip"))) == 1
    assert site.start().every("events/?station=XKR") == events
