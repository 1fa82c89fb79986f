"""From telegram to painted screen, with 32 busy stations and 100 screens, beside a bare relay.

    python -m benchmarks.screens [--seconds 15] [--screens 100] [--rate 4]

Each station runs simulated trains in real time, with all rules on. It also has one spare crank
handle, whose relay changes `--rate` times a second, each change in a telegram of its own. That is
some twenty times the events of a busy wayside station.

One screen is a headless Chromium on a yard's page. Its clock stops after the frame that shows the
change has been drawn. The others are sockets, spread over the yards; theirs stop when the message
arrives. The baseline is a server that passes each byte from a TCP port straight to a WebSocket,
and a page that colours itself, in the same browser. Everything shares this machine.
Set CMU_TEST_DATABASE_URL and CMU_TEST_REDIS_URL to measure the production arrangement.
"""

import argparse
import asyncio
import json
import shutil
import time
from statistics import quantiles
from typing import Any

import yaml
from playwright.async_api import Page, async_playwright
from websockets.asyncio.client import connect
from websockets.asyncio.server import broadcast, serve

from benchmarks.rig import listening, mode, rigged_site, seconds_until
from runtime import clock
from simulator import Recorder, Simulation, generate_station_file
from stations.plan import Plan
from stations.readings import Reading
from stations.station_file import parse_plan

STATIONS = 32
_PROBE = "PROBECHLR"
_WARM_UP_S = 3
_AFTER_PAINT = """
window.painted = [];
window.afterPaint = (key) =>
  requestAnimationFrame(() => setTimeout(() => painted.push([key, Date.now()])));
null;
"""
_WATCH_THE_YARD = """async (probe) => {
  const { feed } = await import("/static/screens/feed.js");
  feed.on("changes", ({ changes }) => {
    for (const [at, input] of changes) if (input === probe) afterPaint(at);
  });
}"""
_BARE_PAGE = """async (url) => {
  const socket = new WebSocket(url);
  socket.onmessage = ({ data }) => {
    document.body.style.background = painted.length % 2 ? "red" : "grey";
    afterPaint(Number(data));
  };
  await new Promise((resolve) => (socket.onopen = resolve));
}"""

_Sent = dict[tuple[str, int], float]
"""When the probe of each station and stamp was sent, in ms."""


def _station_file(number: int) -> str:
    file = yaml.safe_load(generate_station_file(150, number))
    file.setdefault("crank_handles", {})["PROBE"] = {}
    channels = file["loggers"][0]["digital"]
    channels[max(channels) + 1] = _PROBE
    return yaml.safe_dump(file, sort_keys=False)


async def _run_station(plan: Plan, phase: float, port: int, rate: int, sent: _Sent) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    acknowledgements = asyncio.create_task(reader.read())
    simulation, recorder = Simulation(plan, clock.now(), trains_per_hour=30), Recorder(plan)
    stamp, period, up = simulation.start + 1000, 1000 // rate, False
    try:
        while True:
            await asyncio.sleep((stamp + phase * period - clock.now()) / 1000)
            readings = [r for r in simulation.run(stamp)[plan.code] if r.input != _PROBE]
            telegrams = recorder.record([*readings, Reading(stamp, _PROBE, up)])
            sent[plan.code, stamp] = time.time() * 1000
            writer.write(b"".join(telegram.packet for telegram in telegrams))
            stamp, up = stamp + period, not up
    finally:
        acknowledgements.cancel()
        writer.close()


async def _listen(url: str, token: str, heard: list[tuple[str, int, float]]) -> None:
    async with connect(
        url, additional_headers={"Authorization": f"Token {token}"}, open_timeout=60
    ) as socket:
        async for text in socket:
            message, now = json.loads(text), time.time() * 1000
            heard += [
                (message["station"], c[0], now)
                for c in message.get("changes", ())
                if c[1] == _PROBE
            ]


async def _bare_relay(page: Page) -> list[float]:
    async def relay(reader: asyncio.StreamReader, _: asyncio.StreamWriter) -> None:
        async for line in reader:
            broadcast(sockets.connections, line.decode())

    async with serve(lambda socket: socket.wait_closed(), "127.0.0.1", 0) as sockets:
        tcp = await asyncio.start_server(relay, "127.0.0.1", 0)
        await page.evaluate(_AFTER_PAINT)
        await page.evaluate(_BARE_PAGE, f"ws://127.0.0.1:{sockets.sockets[0].getsockname()[1]}")
        _, writer = await asyncio.open_connection(*tcp.sockets[0].getsockname())
        for _ in range(100):
            writer.write(f"{time.time() * 1000}\n".encode())
            await asyncio.sleep(0.037)
        writer.close()
        tcp.close()
        return [painted - sent for sent, painted in await page.evaluate("painted")]


async def _measure(site: Any, plans: list[Plan], port: int, session: str, asked: Any) -> None:
    sent: _Sent = {}
    heard: list[tuple[str, int, float]] = []
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        bare = await _bare_relay(page)
        await page.context.add_cookies([{"name": "sessionid", "value": session, "url": site.url}])
        await page.goto(f"{site.url}/stations/{plans[0].code}/yard/")
        await page.wait_for_selector('[data-gear="PROBE"]')
        await page.evaluate(_AFTER_PAINT)
        await page.evaluate(_WATCH_THE_YARD, _PROBE)
        watched = [plans[n % STATIONS].code for n in range(1, asked.screens)]
        feed = f"ws://127.0.0.1:{site.port}/ws/screens/?yard="
        work = [asyncio.create_task(_listen(feed + code, site.token, heard)) for code in watched]
        await asyncio.sleep(_WARM_UP_S)
        for n, plan in enumerate(plans):
            work.append(
                asyncio.create_task(_run_station(plan, n / STATIONS, port, asked.rate, sent))
            )
        await asyncio.sleep(_WARM_UP_S)
        first = clock.now()
        await asyncio.sleep(asked.seconds + 1)
        painted = [(plans[0].code, stamp, at) for stamp, at in await page.evaluate("painted")]
        for task in work:
            if not task.cancel():
                task.result()  # it has failed

    timed = {key: at for key, at in sent.items() if first <= at < first + 1000 * asked.seconds}
    print(f"{mode(site)}: {len(timed) / asked.seconds:.0f} probes/s, {asked.screens} screens")
    _report("bare relay to paint", bare, 100, bare)
    for name, found, codes in (
        ("to socket", heard, watched),
        ("to paint", painted, [plans[0].code]),
    ):
        delays = [at - timed[code, stamp] for code, stamp, at in found if (code, stamp) in timed]
        _report(f"telegram {name}", delays, sum(codes.count(code) for code, _ in timed), bare)


def _report(name: str, delays: list[float], due: int, bare: list[float]) -> None:
    cuts, bare_cuts = (quantiles(each, n=100, method="inclusive") for each in (delays, bare))
    print(
        f"{name:20} median {cuts[49]:5.0f} ms, 99th percentile {cuts[98]:5.0f} ms, "
        f"{cuts[98] / bare_cuts[98]:4.1f} times the baseline's; {len(delays)} of {due} changes"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time telegrams to the screen.")
    parser.add_argument("--seconds", type=int, default=15)
    parser.add_argument("--screens", type=int, default=100)
    parser.add_argument(
        "--rate", type=int, default=4, choices=[1, 2, 4, 8], help="for each station"
    )
    texts = [_station_file(number + 1) for number in range(STATIONS)]
    asked = parser.parse_args()
    with rigged_site(texts) as site:
        from django.test import Client

        from accounts.models import Person

        client = Client()
        client.force_login(Person.objects.create(username="screens", everywhere=True))
        port = site.listen("ring", "bench1")
        seconds_until(lambda: site.token and site.start() and listening(port))
        session = client.cookies["sessionid"].value
        asyncio.run(_measure(site, [parse_plan(text) for text in texts], port, session, asked))


if __name__ == "__main__":
    main()
