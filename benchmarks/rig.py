"""A real CMU to measure, with this process able to look into its database."""

import os
import shutil
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.db import connection

from simulator import generate_station_file
from tests.site import Site
from tests.support import ROOT


@contextmanager
def rigged_site(station_files: Iterable[str], compiled: bool = False) -> Iterator[Site]:
    """Not yet started. It sets Django up, so models are imported only inside it.

    If `compiled`, the stations' rules are, as after `cmu compile_stations`. They are kept in
    `build/` for the next run, since a thousand take minutes.
    """
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site:
        os.environ.update(site.env)
        django.setup()
        from stations.loading import load_station
        from stations.partitions import tend_partitions
        from stations.station_file import StationFile

        for text in station_files:
            load_station(StationFile.parse(text))
        tend_partitions(time.time_ns() // 1_000_000)
        if compiled:
            _compile(Path(site.env["CMU_DATA_DIR"], "compiled"))
        yield site
        connection.close()


def trial_yards(count: int) -> list[str]:
    """Station files of 135 to 174 inputs."""
    return [generate_station_file(135 + number % 40, number + 1) for number in range(count)]


def _compile(folder: Path) -> None:
    from alarms.judge.compiled import compile_ahead
    from stations.models import Station

    kept = ROOT / "build" / "compiled"
    kept.mkdir(parents=True, exist_ok=True)
    shutil.copytree(kept, folder, dirs_exist_ok=True)
    for station in Station.objects.all():
        compile_ahead(station)
    shutil.copytree(folder, kept, dirs_exist_ok=True)


def mode(site: Site) -> str:
    return "production (PostgreSQL, Redis, Celery)" if site.production else "embedded (SQLite)"


def flood(streams: Iterable[tuple[int, bytes]]) -> None:
    """Send each stream to its port on a connection of its own, as fast as it is taken."""

    def send(port: int, stream: bytes) -> None:
        with socket.create_connection(("127.0.0.1", port)) as line:
            threading.Thread(target=line.sendall, args=[stream], daemon=True).start()
            while line.recv(65536):
                pass

    for port, stream in streams:
        threading.Thread(target=_quietly, args=[send, port, stream], daemon=True).start()


def seconds_until(done: Callable[[], object], longest: float = 600) -> float:
    began = time.perf_counter()
    while not done():
        if time.perf_counter() - began > longest:
            raise TimeoutError(f"not done after {longest} s")
        time.sleep(0.05)
    return time.perf_counter() - began


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def resident_megabytes(site: Site) -> dict[str, float]:
    """The largest process of each part. Linux only."""
    parts = {process.pid: name for name, process in site.processes.items()}
    sizes: dict[str, float] = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            stat = path.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if part := parts.get(int(stat[3])):
            sizes[part] = max(sizes.get(part, 0), int(stat[21]) * 4096 / 1e6)
    return sizes


def stolen() -> float:
    """Seconds for which the average processor was ready and its host ran others. Linux only."""
    if not (stat := Path("/proc/stat")).exists():
        return 0
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def _quietly(send: Callable[[int, bytes], None], port: int, stream: bytes) -> None:
    try:
        send(port, stream)
    except ConnectionResetError:
        return  # the CMU has been stopped
