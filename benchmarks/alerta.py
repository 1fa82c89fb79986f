"""Raising and de-duplicating alarms, beside Alerta on the same PostgreSQL.

    python -m benchmarks.alerta [--episodes 10000]

An episode is a fault that is reported, reported again, and cleared: three messages, one alarm.

Alerta is installed into an environment of its own under `build/`, and run by gunicorn with a worker
for each core and no plugins or authentication. Eight clients POST each message as JSON.

The CMU gets each message as an S 99 packet about a fuse contact, and has to work out for itself
that there is an alarm, with all rules on. It also stores each event, groups incidents and notes
whom to tell. The two jobs differ in the CMU's favour in that it takes 16 bytes where Alerta takes
an HTTP request, commits in batches, and drops a repeat where Alerta counts it in the alarm's row.
"""

import argparse
import http.client
import json
import os
import subprocess
import time
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.rig import flood, listening, rigged_site, seconds_until
from runtime import clock
from simulator import Recorder
from stations.readings import Reading
from stations.station_file import parse_plan
from tests.site import Site
from tests.support import ROOT, free_port

STATIONS, FUSES, CLIENTS = 32, 16, 8
_ENVIRONMENT = ROOT / "build" / "alerta"
_PACKAGES = ["alerta-server", "psycopg2-binary", "gunicorn", "setuptools<80"]


def station_file(number: int) -> str:
    fuses = {f"F{n}": {"kind": "fuse"} for n in range(FUSES)}
    logger = {"id": 65 + number, "network": "fuses", "digital": dict(enumerate(fuses, 1))}
    head = {"format": 1, "code": f"A{number}", "name": "A"}
    return json.dumps(head | {"contacts": fuses, "loggers": [logger]})


def packets(text: str, episodes: int) -> bytes:
    start = clock.now() // 1000 * 1000 - episodes * 20_000
    readings = [Reading(start, f"F{n}", False, True) for n in range(FUSES)]
    for n in range(episodes):
        fuse, at = f"F{n % FUSES}", start + n * 20_000
        readings += [Reading(at + 1000, fuse, True), Reading(at + 6000, fuse, False)]
    blown = {reading.time for reading in readings if reading.value}
    telegrams = Recorder(parse_plan(text)).record(readings)
    return b"".join(telegram.packet * (1 + (telegram.time in blown)) for telegram in telegrams)


def cmu_rate(site: Site, texts: list[str], episodes: int) -> float:
    from alarms.models import Alarm, Progress

    each = episodes // STATIONS
    streams, port = [packets(text, each) for text in texts], site.listen("ring", "fuses")
    site.start()
    seconds_until(lambda: listening(port) and Progress.objects.count() > STATIONS)
    cleared = Alarm.objects.filter(rule="fuse-blown", ends__isnull=False)
    flood((port, stream) for stream in streams)
    taken = seconds_until(lambda: cleared.count() == each * STATIONS)
    site.kill()
    return each * STATIONS / taken


def install_alerta() -> Path:
    gunicorn = _ENVIRONMENT / "bin" / "gunicorn"
    if not gunicorn.exists():
        venv.create(_ENVIRONMENT, with_pip=True)
        subprocess.run([_ENVIRONMENT / "bin" / "pip", "install", "--quiet", *_PACKAGES], check=True)
    return gunicorn


def report(port: int, episode: int) -> None:
    alert = {"resource": f"F{episode}", "event": "fuse-blown", "environment": "Production"}
    for severity in ("major", "major", "normal"):
        client = http.client.HTTPConnection("127.0.0.1", port)
        body = json.dumps(alert | {"service": ["signalling"], "severity": severity})
        client.request("POST", "/alert", body, {"Content-Type": "application/json"})
        if (status := client.getresponse().status) != 201:
            raise SystemExit(f"Alerta answered {status}")
        client.close()


def alerta_rate(database_url: str, episodes: int) -> float:
    port = free_port()
    environment = {**os.environ, "DATABASE_URL": database_url, "PLUGINS": ""}
    environment["DATABASE_NAME"] = database_url.rpartition("/")[2]
    options = ["--preload", f"--workers={os.cpu_count()}", f"--bind=127.0.0.1:{port}"]
    command = [str(install_alerta()), *options, "--log-level=error", "alerta:create_app()"]
    with subprocess.Popen(command, env=environment, cwd=_ENVIRONMENT) as server:
        try:
            seconds_until(lambda: listening(port), 60)
            with ThreadPoolExecutor(CLIENTS) as clients:
                list(clients.map(lambda n: report(port, n), range(-20, 0)))
                began = time.perf_counter()
                list(clients.map(lambda n: report(port, n), range(episodes)))
                return episodes / (time.perf_counter() - began)
        finally:
            server.terminate()


def measure(episodes: int) -> None:
    texts = [station_file(number) for number in range(STATIONS)]
    with rigged_site(texts) as site:
        if not site.production:
            raise SystemExit("This needs CMU_TEST_DATABASE_URL and CMU_TEST_REDIS_URL.")
        ours = cmu_rate(site, texts, episodes)
        theirs = alerta_rate(site.env["DATABASE_URL"], episodes // 20)
    print(f"Alerta   {theirs:7,.0f} episodes/s")
    print(f"CMU      {ours:7,.0f} episodes/s, {ours / theirs:.1f} times as many")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Compare with Alerta.")
    parser.add_argument("--episodes", type=int, default=10_000)
    measure(parser.parse_args().episodes)
