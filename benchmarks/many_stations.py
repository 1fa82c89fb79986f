"""A thousand stations at ordinary traffic: time from telegram to screen, and memory.

    python -m benchmarks.many_stations [--stations 1000] [--seconds 60]

Each station has about 150 inputs and some 15,000 events a day, and each network of 32 has one link.
After half an hour of history, every record is sent at its own time. Eight WebSockets watch twelve
yards each, as browsers do, and note how long after its time each change arrives. The baseline is
S 99's 2 s (§5.2). The sender and the watchers share the machine with the CMU. On a virtual machine,
processor time that the host gave to others is shown too: it spoils the figures.
"""

import argparse
import asyncio
import json
import statistics
from collections import defaultdict

from websockets.asyncio.client import connect

from benchmarks.rig import (
    listening,
    mode,
    resident_megabytes,
    rigged_site,
    seconds_until,
    stolen,
    trial_yards,
)
from runtime import clock
from simulator import Recorder, Simulation, Telegram
from stations.station_file import parse_plan
from tests.site import Site
from tests.support import free_port

ALLOWED_S = 2.0
_HISTORY = 30 * clock.MINUTE
_SCREENS, _YARDS = 8, 12


def traffic(texts: list[str], start: int, end: int) -> list[Telegram]:
    telegrams = []
    for seed, plan in enumerate(map(parse_plan, texts)):
        telegrams += Recorder(plan).record(Simulation(plan, start, seed).readings(end), end)
    return sorted(telegrams, key=lambda telegram: telegram.time)


async def send(telegrams: list[Telegram], ports: dict[str, int]) -> None:
    lines = {net: await asyncio.open_connection("127.0.0.1", port) for net, port in ports.items()}
    readers = [asyncio.create_task(reader.read()) for reader, _ in lines.values()]
    for telegram in telegrams:
        if (early := telegram.time - clock.now()) > 0:
            await asyncio.sleep(early / 1000)
        lines[telegram.network][1].write(telegram.packet)
    await asyncio.sleep(2 * ALLOWED_S)
    for reader in readers:
        reader.cancel()


async def watch(site: Site, codes: list[str], since: int, delays: list[float]) -> None:
    await asyncio.sleep((since - clock.now()) / 1000 - 10)
    url = f"{site.url.replace('http', 'ws')}/ws/screens/?" + "&".join(f"yard={c}" for c in codes)
    headers = {"Authorization": f"Token {site.token}"}
    async with connect(url, additional_headers=headers, max_size=None) as screen:
        async for text in screen:
            message = json.loads(text)
            if message["type"] == "changes":
                times = [change[0] for change in message["changes"]]
                delays += [(clock.now() - time) / 1000 for time in times if time >= since]


async def report_theft(since: int, until: int) -> None:
    await asyncio.sleep((since - clock.now()) / 1000)
    before = stolen()
    await asyncio.sleep(seconds := (until - since) / 1000)
    print(f"taken by the host    {(stolen() - before) / seconds:.0%} of the processors")


async def play(
    site: Site, telegrams: list[Telegram], ports: dict[str, int], codes: list[str], since: int
) -> list[float]:
    delays: list[float] = []
    watched = codes[:: max(1, len(codes) // (_SCREENS * _YARDS))][: _SCREENS * _YARDS]
    screens = [
        asyncio.create_task(watch(site, watched[at : at + _YARDS], since, delays))
        for at in range(0, len(watched), _YARDS)
    ]
    theft = asyncio.create_task(report_theft(since, telegrams[-1].time))
    await send(telegrams, ports)
    await theft
    for screen in screens:
        if not screen.cancel():
            screen.result()
    return delays


def measure(stations: int, seconds: int) -> None:
    texts = trial_yards(stations)
    with rigged_site(texts, compiled=True) as site:
        from alarms.models import Progress
        from links.models import Link
        from stations.models import Station

        ports: dict[str, int] = defaultdict(free_port)
        for network in {f"bench{number // 32 + 1}" for number in range(stations)}:
            url = f"tcp-listen://127.0.0.1:{ports[network]}"
            Link.objects.create(name=network, protocol="s99", network=network, url=url)
        if site.production:  # one ingest process, as the rest need the other core
            site.spawn("worker", "worker", "ingest", "--concurrency", 1)
            site.spawn("jobs", "worker", "notify", "default", "--concurrency", 2)
        site.start().get("stations/")
        seconds_until(lambda: all(map(listening, ports.values())))
        seconds_until(lambda: Progress.objects.count() > stations)

        since = clock.now() + 20_000 + stations * 110  # time to simulate, and to send the history
        telegrams = traffic(texts, since - _HISTORY, since + seconds * 1000)
        codes = list(Station.objects.exclude(code="XKR").values_list("code", flat=True))
        delays = asyncio.run(play(site, telegrams, ports, codes, since))
        memory = resident_megabytes(site)
    rate = sum(telegram.time >= since for telegram in telegrams) / seconds
    p99 = statistics.quantiles(delays, n=100, method="inclusive")[-1]
    print(
        f"{mode(site)}: {stations:,} stations, {rate:.0f} events/s, {len(delays):,} changes timed"
    )
    print(
        f"telegram to screen   median {statistics.median(delays):.2f} s, 99th percentile "
        f"{p99:.2f} s, worst {max(delays):.2f} s: {max(delays) / ALLOWED_S:.2f} of what is allowed"
    )
    print("largest process      " + ", ".join(f"{p} {mb:.0f} MB" for p, mb in memory.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run many stations at once.")
    parser.add_argument("--stations", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=60)
    given = parser.parse_args()
    measure(given.stations, given.seconds)
