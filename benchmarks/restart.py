"""A thousand stations after a restart: time to the first live alarm, and memory.

    python -m benchmarks.restart [--stations 1000]

The stations are of forty sizes, and each is compiled and held apart. Each has an hour of history.
The CMU is killed and started again. As soon as the ports open every logger sends a health record,
and then a fuse blows at one more station. Times run from the start of the processes, whose own
start-up is the baseline. In production mode this is done with one, two and four ingest processes.
"""

import argparse
import time
from collections import defaultdict

from benchmarks.probing import Probe
from benchmarks.rig import (
    flood,
    listening,
    mode,
    resident_megabytes,
    rigged_site,
    seconds_until,
    trial_yards,
)  # fmt: skip
from protocols.s99.frames import encode_packet
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record, RecordType
from runtime import clock
from simulator import Recorder, Simulation
from stations.plan import Plan
from stations.readings import Reading
from stations.station_file import parse_plan
from tests.site import Site
from tests.support import free_port


class Loggers:
    def __init__(self, plans: list[Plan], ports: dict[str, int]) -> None:
        self._plans, self._ports = plans, ports
        self._serials: dict[str, int] = {}

    def send_history(self) -> None:
        end = clock.now()
        by_size: dict[int, list[Reading]] = {}
        streams: dict[str, bytes] = defaultdict(bytes)
        for plan in self._plans:
            if (size := len(plan.inputs)) not in by_size:
                by_size[size] = list(Simulation(plan, end - clock.HOUR, size).readings(end))
            sent = Recorder(plan).record(by_size[size], end)
            self._serials[plan.code] = len(sent)
            streams[plan.loggers[0].network] += b"".join(telegram.packet for telegram in sent)
        self._send(streams)

    def send_health(self) -> None:
        streams: dict[str, bytes] = defaultdict(bytes)
        for plan in self._plans:
            stamp, [logger] = pack_time(clock.now(), plan.zone), plan.loggers
            record = Record(logger.id, self._serials[plan.code], stamp, RecordType.HEALTH)
            streams[logger.network] += encode_packet(record.encode())
            self._serials[plan.code] += 1
        self._send(streams)

    def _send(self, streams: dict[str, bytes]) -> None:
        flood((self._ports[network], stream) for network, stream in streams.items())


def start(site: Site, processes: int) -> None:
    if site.production:
        site.spawn("gateway", "gateway")
        site.spawn("ingest", "worker", "ingest", "--concurrency", processes)
    else:
        site.spawn("serve", "serve", "--port", site.port)


def measure(stations: int) -> None:
    texts = trial_yards(stations)
    *plans, probed = map(parse_plan, texts)
    with rigged_site(texts, compiled=True) as site:
        from links.models import Link, Parcel
        from stations.models import Source, Station

        def caught_up(since: int) -> bool:
            heard = Source.objects.filter(heard_at__gte=since).count() >= len(plans)
            return heard and not (
                Parcel.objects.exists() or Station.objects.exclude(behind_since=None).exists()
            )

        ports: dict[str, int] = defaultdict(free_port)
        for network in {plan.loggers[0].network for plan in (*plans, probed)}:
            url = f"tcp-listen://127.0.0.1:{ports[network]}"
            Link.objects.create(name=network, protocol="s99", network=network, url=url)
        start(site, 1)
        seconds_until(lambda: all(map(listening, ports.values())))
        probe, loggers = Probe(probed, ports[probed.loggers[0].network]), Loggers(plans, ports)
        loggers.send_history()
        seconds_until(lambda: caught_up(0), 1800)
        site.kill()
        print(f"{mode(site)}: {stations:,} stations", flush=True)

        for processes in (1, 2, 4) if site.production else (1,):
            site.kill()
            time.sleep(2.5)  # for the last run's ingest processes to be taken for gone
            began, since = time.perf_counter(), clock.now()
            start(site, processes)
            opened = seconds_until(lambda: all(map(listening, ports.values())))
            loggers.send_health()
            probe.connect()
            probe.blow_a_fuse()
            alarmed = time.perf_counter() - began
            seconds_until(lambda since=since: caught_up(since))  # type: ignore[misc]
            largest = resident_megabytes(site)["ingest" if site.production else "serve"]
            print(
                f"{processes} ingest process(es): ports open after {opened:.1f} s, first alarm "
                f"after {alarmed:.1f} s, all stations after {time.perf_counter() - began:.0f} s; "
                f"largest process {largest:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Restart a CMU that has many stations.")
    parser.add_argument("--stations", type=int, default=1000)
    measure(parser.parse_args().stations)
