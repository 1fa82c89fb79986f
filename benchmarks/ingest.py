"""From socket to evaluated alarms, beside a bare batched insert of the same rows.

    python -m benchmarks.ingest [--hours 24] [--runs 5]

Thirty-two simulated stations of 150 inputs each send their history over TCP as fast as it is taken,
with all rules on. The clock stops when the rules have read every station to its last event.

The baseline writes the rows that the CMU stored into the same table again, already decoded and in
memory: 2,000 to a transaction, by `executemany` on SQLite and by `COPY` on PostgreSQL.
"""

import argparse
import os
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from django.db import connection, transaction

from benchmarks.rig import flood, listening, mode, rigged_site, seconds_until
from runtime import clock
from simulator import Recorder, Simulation, generate_station_file
from stations.station_file import parse_plan

STATIONS = 32
_BATCH = 2000
_COLUMNS = "time, source_id, serial, type, channel, value, crc, logger_time, station_id"


def traffic(texts: list[str], hours: int) -> tuple[list[bytes], dict[str, int]]:
    """Each station's packets, and the time of its last."""
    end = clock.now() - clock.HOUR
    streams, last = [], {}
    for seed, plan in enumerate(map(parse_plan, texts)):
        readings = Simulation(plan, end - hours * clock.HOUR, seed).readings(end)
        telegrams = Recorder(plan).record(readings)
        streams.append(b"".join(telegram.packet for telegram in telegrams))
        last[plan.code] = telegrams[-1].time
    return streams, last


def bare_insert_seconds() -> float:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {_COLUMNS} FROM stations_event ORDER BY id")
        rows: list[Any] = cursor.fetchall()
        postgresql = connection.vendor == "postgresql"
        cursor.execute(f"{'TRUNCATE' if postgresql else 'DELETE FROM'} stations_event")
        began = time.perf_counter()
        for at in range(0, len(rows), _BATCH):
            with transaction.atomic():
                if postgresql:
                    with cursor.copy(f"COPY stations_event ({_COLUMNS}) FROM STDIN") as copy:
                        for row in rows[at : at + _BATCH]:
                            copy.write_row(row)
                else:
                    insert = f"INSERT INTO stations_event ({_COLUMNS}) VALUES ({','.join('?' * 9)})"
                    connection.connection.executemany(insert, rows[at : at + _BATCH])
        return time.perf_counter() - began


def run_once(texts: list[str], streams: list[bytes], last: dict[str, int]) -> float:
    """It sets Django up, so each run needs a process of its own. Returns the ratio."""
    events = sum(map(len, streams)) // 16
    with rigged_site(texts, compiled=True) as site:
        from alarms.models import Progress
        from stations.models import Event, Rejudging

        def evaluated() -> bool:
            read_to = dict(Progress.objects.values_list("station__code", "position"))
            there = all(read_to.get(code, 0) >= time - 16 for code, time in last.items())
            return there and not Rejudging.objects.exists()

        port = site.listen("ring", "bench1")
        if site.production:  # an ingest process for each core
            site.spawn("worker", "worker", "ingest", "--concurrency", os.cpu_count() or 1)
        site.start()
        seconds_until(lambda: listening(port) and Progress.objects.count() > STATIONS)
        flood((port, stream) for stream in streams)
        taken = seconds_until(evaluated)
        site.kill()
        if (stored := Event.objects.count()) != events:
            raise RuntimeError(f"{events:,} events were sent and {stored:,} stored")
        bare = bare_insert_seconds()
    print(
        f"{mode(site)}, {events:,} events: {events / taken:,.0f} a second from socket to "
        f"evaluated, {events / bare:,.0f} by bare insert, ratio {bare / taken:.2f}",
        flush=True,
    )
    return bare / taken


def measure(hours: int, runs: int) -> None:
    texts = [generate_station_file(150, number + 1) for number in range(STATIONS)]
    streams, last = traffic(texts, hours)
    print(f"{STATIONS} stations, {hours} hours of each", flush=True)
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as apart:
        ratios = [apart.submit(run_once, texts, streams, last).result() for _ in range(runs)]
    print(f"median of {runs} run(s): {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Flood a CMU with 32 stations.")
    parser.add_argument("--hours", type=int, default=24, help="of history from each station")
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    measure(given.hours, given.runs)
