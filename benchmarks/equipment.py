"""The DPCS, DAM, hot box and hump decoders against their lines, and a hump's full state.

    python -m benchmarks.equipment [--objects 5000]

Method. Each simulator's traffic is recorded, then fed in reads of 64 bytes through the decoder
and its monitor, timers included, as if the line were never idle. The baseline is the time that
those bytes take on the line; the decoder's time is CPU time, the best of three. A hump has no
line rate: its document asks for one full state a second, so that is its baseline.

The last rows are wall-clock times with a real SQLite database: from the bytes of a full state
(a state and a measurement for each object) to committed events, with the station's rules run.
"First" also gives each input a name in the store; "changed" has every value different; "same" is
what a reconnection costs. The baseline is inserting that many bare rows.
"""

import argparse
import os
import sqlite3
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.timing import cpu_seconds
from protocols.dam import monitor as dam
from protocols.dam.settings import Settings as DamSettings
from protocols.dpcs import monitor as dpcs
from protocols.dpcs.settings import Settings as DpcsSettings
from protocols.hbd.settings import Settings as HbdSettings
from protocols.hbd.switchboard import Switchboard
from protocols.hump import monitor as hump
from protocols.hump.directory import Directory
from protocols.hump.messages import Code, Message, MessageReader
from protocols.hump.real_time import Report
from protocols.hump.settings import Settings as HumpSettings
from protocols.logbook import Entry, Logbook
from simulator.equipment.dam import RemoteControl
from simulator.equipment.dpcs import Consist
from simulator.equipment.hbd import InterfaceUnit
from simulator.equipment.hump import PLACE, Hump
from simulator.equipment.remote_station import allocate

_READ = 64
_SETTINGS = HumpSettings()


def against_the_line(
    name: str, traffic: bytes, bytes_a_second: float, new_monitor: Callable[[Logbook], Any]
) -> str:
    def follow() -> int:
        logbook = Logbook()
        monitor = new_monitor(logbook)
        for at in range(0, len(traffic), _READ):
            now = round((at + _READ) / bytes_a_second * 1000)
            monitor.receive(now, traffic[at : at + _READ])
            monitor.advance(now)
        return logbook.waiting

    ratio = len(traffic) / bytes_a_second / cpu_seconds(follow)
    return (
        f"{name:5} {ratio:7,.0f} × line rate   ({len(traffic):,} bytes gave {follow():,} entries)"
    )


def serial_lines() -> list[str]:
    train, unit = Consist(), InterfaceUnit(headway_s=60)
    radio = b"".join(train.speak(now) for now in range(0, 480_000, 150))

    desk, reports = unit.switchboard_port(), b""
    for now in range(0, 2_000_000, 1000):
        desk.hear(now, b"$04DS1F$04LS27$04RS2D$04SS2E")
        reports += desk.speak(now)

    bits = allocate(f"R{number}" for number in range(440))  # a full frame of 32 cards
    remote, scans = RemoteControl(bits), b""
    pair = remote.port("indications")
    for second in range(300):
        remote.set(f"R{second}", True)
        scans += pair.speak(second * 1000)

    def dam_monitor(logbook: Logbook) -> dam.Monitor:
        monitor = dam.Monitor("RC", 0, DamSettings(), logbook)
        monitor.allocate(0, bits)
        return monitor

    return [
        against_the_line("dpcs", radio, 9600 / 8, lambda book: dpcs.Monitor(DpcsSettings(), book)),
        against_the_line("dam", scans, 1200 / 11, dam_monitor),
        against_the_line(
            "hbd", reports, 9600 / 10, lambda book: Switchboard("H", HbdSettings(), book)
        ),
    ]


def hear_full_state(directory: Directory, wire: bytes, now: int) -> list[Entry]:
    logbook = Logbook()
    [message] = MessageReader(_SETTINGS).feed(wire)
    assert isinstance(message, Message)
    hump.Monitor(directory, _SETTINGS, logbook).hear(
        now, Report.decode(message.data, _SETTINGS), full=True
    )
    return logbook.drain()


def full_states(objects: int) -> tuple[Directory, bytes, bytes]:
    yard = Hump(objects)
    first = yard.report(0)
    changed = replace(
        first,
        states={PLACE: [replace(each, state=each.state + 1) for each in first.states[PLACE]]},
        numeric={
            PLACE: [replace(each, value=(each.value or 0) + 0.1) for each in first.numeric[PLACE]]
        },
    )
    one, other = (
        Message(Code.REAL_TIME, 0, r.encode(_SETTINGS)).encode(_SETTINGS) for r in (first, changed)
    )
    return Directory(yard.reference()), one, other


def into_the_database(folder: Path, objects: int) -> list[str]:
    os.environ.update(CMU_DATA_DIR=str(folder), DATABASE_URL="", REDIS_URL="")
    os.environ["DJANGO_SETTINGS_MODULE"] = "cmu.settings"
    import django

    django.setup()
    from django.core.management import call_command
    from django.db import connection

    from equipment.news import News
    from links.ingest import ingest_waiting
    from links.models import Link, Parcel
    from runtime import clock
    from stations.loading import load_station
    from stations.models import Event
    from stations.station_file import StationFile

    call_command("migrate", verbosity=0)
    station = load_station(StationFile.parse("{format: 1, code: H, name: Hump}"))
    link = Link.objects.create(name="h", protocol="hump", network="h", station=station)
    directory, first, changed = full_states(objects)
    baseline, lines = bare_rows(folder, 2 * objects), []
    for number, (name, wire) in enumerate(
        [("first", first), ("changed", changed), ("same", changed)]
    ):
        before, started, now = Event.objects.count(), time.perf_counter(), clock.now()
        cpu = time.process_time()
        payload = News(number, now, hear_full_state(directory, wire, now)).encode()
        Parcel.objects.create(
            source_id=link.equipment.pk, link=link, via=number, received_at=now, payload=payload
        )
        ingest_waiting()
        took, cpu = time.perf_counter() - started, time.process_time() - cpu
        stored = Event.objects.count() - before
        lines.append(
            f"full state, {name:7} {took:5.2f} s ({cpu:.2f} s of CPU), "
            f"{took / baseline:3.0f} × bare rows   ({stored:,} events)"
        )
    connection.close()
    return lines


def bare_rows(folder: Path, count: int) -> float:
    database = sqlite3.connect(folder / "baseline.sqlite3")
    database.execute("CREATE TABLE event (time, channel, value)")
    started = time.perf_counter()
    with database:
        database.executemany("INSERT INTO event VALUES (0, ?, 1.5)", ([n] for n in range(count)))
    took = time.perf_counter() - started
    database.close()
    return took


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--objects", type=int, default=5000)
    objects = parser.parse_args().objects
    print("\n".join(serial_lines()))
    directory, wire, _ = full_states(objects)
    decoding = cpu_seconds(lambda: hear_full_state(directory, wire, 0))
    print(
        f"hump  {1 / decoding:7,.0f} full states of {objects:,} objects a second"
        f"   ({len(wire):,} bytes each)"
    )
    with tempfile.TemporaryDirectory() as folder:
        print("\n".join(into_the_database(Path(folder), objects)))


if __name__ == "__main__":
    main()
