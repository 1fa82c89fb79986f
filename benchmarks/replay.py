"""How long the state at any past time takes, with some history and with ten times as much.

    python -m benchmarks.replay [--days 1]

Two like stations of 150 inputs send their simulated history to a real CMU, one `--days` of it and
the other ten times that. Then each is asked over HTTP about 40 moments, drawn evenly from its
history: for its inputs' state, for its yard as a picture, and for the half hour that the replay
loads. The baseline is the station with less history.
"""

import argparse
import time
from random import Random
from statistics import median
from urllib.parse import quote
from urllib.request import Request, urlopen

from benchmarks.rig import flood, listening, mode, rigged_site, seconds_until
from runtime import clock
from simulator import Recorder, Simulation, generate_station_file
from stations.station_file import parse_plan

_MOMENTS = 40
_ROUTES = {
    "state": "/api/v1/stations/{}/state/",
    "yard.svg": "/api/v1/stations/{}/yard.svg",
    "replay": "/stations/{}/yard/recording/",
}


def _milliseconds(url: str, session: str) -> float:
    began = time.perf_counter()
    with urlopen(Request(url, headers={"Cookie": f"sessionid={session}"})) as answer:
        answer.read()
    return 1000 * (time.perf_counter() - began)


def measure(days: int) -> None:
    texts, end = [generate_station_file(150, number) for number in (1, 2)], clock.now() - clock.HOUR
    plans, lengths = [parse_plan(text) for text in texts], [days * clock.DAY, 10 * days * clock.DAY]
    histories = [
        Recorder(plan).record(Simulation(plan, end - length).readings(end))
        for plan, length in zip(plans, lengths, strict=True)
    ]
    with rigged_site(texts) as site:
        from django.test import Client

        from accounts.models import Person
        from alarms.models import Progress
        from stations.models import Rejudging

        client = Client()
        client.force_login(Person.objects.create(username="replay", everywhere=True))
        port = site.listen("ring", "bench1")
        seconds_until(lambda: site.start() and listening(port))
        flood((port, b"".join(telegram.packet for telegram in each)) for each in histories)
        read = Progress.objects.filter(position__gt=end - 2 * clock.MINUTE)
        seconds_until(lambda: read.count() == 2 and not Rejudging.objects.exists())
        print(f"{mode(site)}: {len(histories[0]):,} events, and {len(histories[1]):,}")
        for name, route in _ROUTES.items():
            chance = Random(0)
            taken: tuple[list[float], ...] = ([], [])
            for _ in range(_MOMENTS + 1):
                for plan, length, times in zip(plans, lengths, taken, strict=True):
                    at = quote(clock.to_iso(end - chance.randrange(length)))
                    url = f"{site.url}{route.format(plan.code)}?at={at}"
                    times.append(_milliseconds(url, client.cookies["sessionid"].value))
            less, more = (times[1:] for times in taken)  # the first reads and draws the plan
            print(
                f"{name:9} median {median(less):3.0f} ms, then {median(more):3.0f} ms, "
                f"ratio {median(more) / median(less):.2f}; slowest {max(less + more):.0f} ms"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time the state at any moment.")
    parser.add_argument("--days", type=int, default=1)
    measure(parser.parse_args().days)
