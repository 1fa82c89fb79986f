"""Pages and lists with ten times the history, and the bytes that an event takes.

    python -m benchmarks.history [--events 2000000]

Eight simulated stations send one day with faults through a real CMU, which is then sealed. That day
(events, alarms, keyframes, checkpoints and seals) is copied back in time by SQL, day before day,
until there are `--events`, and again until there are ten times as many. At each size the addresses
are fetched over HTTP in turn, 40 times round, and each one's median is taken. The login page, which
reads no history, shows how much the machine itself drifted. Bytes in the database are its growth,
indexes and all, over the events added. The archive figure is from packing the real day.
"""

import argparse
import statistics
import time
import urllib.request
from typing import Any

from django.db import connection

from benchmarks.rig import flood, listening, mode, rigged_site, seconds_until
from runtime import clock
from simulator import Recorder, Simulation, generate_station_file
from stations.station_file import parse_plan
from tests.site import Site

STATIONS = 8
_FAULTS = ("point-failure", "track-bobbing", "lamp-fused", "power-failure", "late-start")
_SHIFTED = {
    "stations_event": ("time",),
    "stations_keyframe": ("time",),
    "alarms_checkpoint": ("time",),
    "alarms_alarm": ("begins", "ends", "raised_at", "judged_at"),
    "operations_seal": ("number",),
}


def addresses(moment: str) -> list[str]:
    day, own = moment[:10], "station=X0001"
    return [
        "/login/",
        "/", "/alarms/", f"/events/?{own}", f"/trends/?{own}", "/train-chart/", "/network/",
        "/system/", "/stations/X0001/yard/", f"/stations/X0001/yard/?at={moment}",
        "/api/v1/stations/", "/api/v1/loggers/", "/api/v1/alarms/", f"/api/v1/alarms/?{own}",
        "/api/v1/alarms/?state=open", f"/api/v1/events/?{own}",
        f"/api/v1/events/?{own}&order=newest",
        f"/api/v1/events/?{own}&since={day}", f"/api/v1/events/?{own}&input=MAINS&order=newest",
        "/api/v1/stations/X0001/state/", f"/api/v1/stations/X0001/state/?at={moment}",
        f"/api/v1/stations/X0001/yard.svg?at={moment}",
    ]  # fmt: skip


def one_day(text: str, seed: int, end: int) -> bytes:
    plan = parse_plan(text)
    simulation = Simulation(plan, end - clock.DAY + clock.MINUTE, seed)
    for n, fault in enumerate(_FAULTS * 2):
        simulation.inject(fault, at=end - (n + 1) * 2 * clock.HOUR)
    return b"".join(t.packet for t in Recorder(plan).record(simulation.readings(end)))


def sql(statement: str) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else []


def copy_days(days: range, originals: dict[str, int]) -> None:
    for table, shifted in _SHIFTED.items():
        with connection.cursor() as cursor:
            described = connection.introspection.get_table_description(cursor, table)
        columns = [f'"{column.name}"' for column in described if column.name != "id"]
        for day in reversed(days):
            step = f"+ {day * 100_000}" if shifted == ("number",) else f"- {day * clock.DAY}"
            values = [f"{c} {step}" if c.strip('"') in shifted else c for c in columns]
            sql(
                f"INSERT INTO {table} ({', '.join(columns)}) SELECT {', '.join(values)} "
                f"FROM {table} WHERE id <= {originals[table]} "
                f"ORDER BY {'time' if 'time' in shifted else 'id'}"
            )
    if connection.vendor == "postgresql":
        sql("VACUUM ANALYZE")
        sql("CHECKPOINT")
    else:
        sql("PRAGMA wal_checkpoint")


def database_bytes() -> int:
    if connection.vendor == "postgresql":
        return int(sql("SELECT pg_database_size(current_database())")[0][0])
    return int(sql("PRAGMA page_count")[0][0] * sql("PRAGMA page_size")[0][0])


def milliseconds(site: Site, cookie: str, wanted: list[str]) -> list[float]:
    def fetch(address: str) -> float:
        request = urllib.request.Request(site.url + address, headers={"Cookie": cookie})
        began = time.perf_counter()
        with urllib.request.urlopen(request) as response:
            response.read()
        return (time.perf_counter() - began) * 1000

    rounds = [list(map(fetch, wanted)) for _ in range(40)]
    return [statistics.median(taken) for taken in zip(*rounds, strict=True)]


def measure(smaller: int) -> None:
    texts = [generate_station_file(150, number + 1) for number in range(STATIONS)]
    end = clock.now() - clock.HOUR
    streams = [one_day(text, seed, end) for seed, text in enumerate(texts)]
    a_day = sum(map(len, streams)) // 16
    with rigged_site(texts) as site:
        from django.test import Client

        from accounts.models import Person
        from alarms.models import Alarm
        from operations.evidence.sealing import seal_all
        from operations.retention.packing import pack_archive
        from operations.stored import fetch
        from stations.models import Event, Station
        from stations.partitions import make_partitions

        sizes = [-(-events // a_day) for events in (smaller, smaller * 10)]
        make_partitions(end - sizes[1] * clock.DAY, end)
        port = site.listen("ring", "bench1")
        site.start().run("add_administrator", "admin")
        seconds_until(lambda: listening(port))
        flood((port, stream) for stream in streams)
        busy = Station.objects.exclude(behind_since=None, rejudging=None)
        seconds_until(lambda: Event.objects.count() == a_day and not busy.exists())
        seal_all()
        Alarm.objects.update(acknowledged_at=end)
        (client := Client()).force_login(Person.objects.get(username="admin"))
        cookie = f"sessionid={client.cookies['sessionid'].value}"
        own = fetch(Event.objects.filter(station__code="X0001"))
        archived = len(pack_archive({}, own)) / len(own)

        originals = {table: sql(f"SELECT max(id) FROM {table}")[0][0] for table in _SHIFTED}
        wanted, timings, room = addresses(clock.to_iso(end - clock.HOUR)[:19] + "Z"), [], []
        for days in (range(1, sizes[0]), range(*sizes)):
            site.kill()
            copy_days(days, originals)
            room.append(database_bytes())
            site.start()
            timings.append(milliseconds(site, cookie, wanted))

    print(f"{mode(site)}: ms with {sizes[0] * a_day:,} and with {sizes[1] * a_day:,} events")
    for address, small, large in zip(wanted, *timings, strict=True):
        print(f"{address[:62]:62} {small:6.0f} {large:6.0f}   {large / small:4.1f} times")
    stored = (room[1] - room[0]) / ((sizes[1] - sizes[0]) * a_day)
    print(f"bytes an event: {stored:.0f} in the database, {archived:.1f} in the archive")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Grow the history tenfold.")
    parser.add_argument("--events", type=int, default=2_000_000, help="the smaller size")
    measure(parser.parse_args().events)
