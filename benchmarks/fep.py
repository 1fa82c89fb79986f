"""How fast the CMU drains an FEP that holds ten lakh telegrams, beside a poller that does nothing.

    python -m benchmarks.fep [--baud 115200] [--seconds 10]

The FEP holds the interleaved records of 32 stations and answers at the pace of a serial line
(`--baud 0`: as fast as loopback allows). The baseline sends 82 and the next 81 the moment a reply
is whole, and stores nothing. The CMU is a real one, in processes of its own, and must commit every
ten records before it may ask for more. It is timed after five seconds' warm-up, for `--seconds` or
until the FEP is empty.

Meanwhile a live station sends a change twice a second on another link, and the time until the API
shows each is measured. Memory is the resident size of the CMU's parts, on Linux only.
Set CMU_TEST_DATABASE_URL and CMU_TEST_REDIS_URL to measure the production arrangement.
"""

import argparse
import multiprocessing
import socket
import statistics
import threading
import time
from collections.abc import Callable
from typing import Any
from zoneinfo import ZoneInfo

from benchmarks.rig import mode, resident_megabytes, rigged_site
from protocols.s99.bodies import Digital, encode_body
from protocols.s99.commands import CommandType
from protocols.s99.frames import CMU, FEP, Message, encode_packet
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record
from runtime import clock
from simulator.network.fep import CAPACITY, Polled
from simulator.network.wire import Wire
from tests.site import Site

ZONE = ZoneInfo("Asia/Kolkata")
STATIONS, TRACKS = 32, 16
LIVE_LOGGER, LIVE_CHANNEL = 65, 4000


def station_file(number: int) -> str:
    tracks = range(1, TRACKS + 1)
    return (
        f"format: 1\ncode: F{number}\nname: F{number}\n"
        f"loggers: [{{id: {65 + number}, network: fep, digital: "
        f"{ {track: f'{track}TPR' for track in tracks} }}}]\n"
        f"tracks: { {f'{track}T': {'boundary': True} for track in tracks} }\n"
    )


def backlog() -> bytearray:
    """Each station's tracks drop and pick up in turn, one change every five seconds."""
    records, each = bytearray(), CAPACITY // STATIONS
    start = clock.now() - each * 5000
    for serial in range(each):
        stamp = pack_time(start + serial * 5000, ZONE)
        body = encode_body(Digital(serial // 2 % TRACKS + 1, serial % 2 == 1))
        rest = Record(0, serial, stamp, *body).encode()[1:]
        records += b"".join(b"%c%b" % (65 + number, rest) for number in range(STATIONS))
    return records


def run_fep(baud: int, control: Any) -> None:
    """In a process of its own. Says its port, then how much it holds whenever it is asked."""
    fep = Polled(FEP)
    fep.buffer = backlog()
    with Wire(fep, baud=baud or None) as wire:
        control.send(wire.port)
        while control.recv():
            control.send(fep.held)


def poll_idly(port: int, stop: threading.Event) -> None:
    release, request = (
        Message(type_, CMU, FEP, 1, 0).encode()
        for type_ in (CommandType.UPLOAD_RESULT, CommandType.DATA_REQUEST)
    )
    with socket.create_connection(("127.0.0.1", port)) as line, line.makefile("rb") as replies:
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        line.sendall(request)
        while not stop.is_set():
            replies.read(int.from_bytes(replies.read(4)[2:]))
            line.sendall(release + request)


def drain_rate(
    held: Callable[[], int], warm_up: float, seconds: float, meanwhile: Callable[[], None]
) -> float:
    full = held()
    while held() == full:
        time.sleep(0.05)
    time.sleep(warm_up)
    began, before = time.perf_counter(), held()
    while time.perf_counter() - began < seconds and held():
        meanwhile()
    return (before - held()) / (time.perf_counter() - began)


class LiveStation:
    def __init__(self, site: Site, port: int) -> None:
        self._site, self._line = site, socket.create_connection(("127.0.0.1", port))
        self.delays: list[float] = []
        self.megabytes: list[float] = []

    def change(self) -> None:
        serial, began = len(self.delays), time.perf_counter()
        body = encode_body(Digital(LIVE_CHANNEL, serial % 2 == 0))
        record = Record(LIVE_LOGGER, serial, pack_time(clock.now(), ZONE), *body)
        self._line.sendall(encode_packet(record.encode()))
        while self._newest() != [serial]:
            time.sleep(0.1)
        self.delays.append(time.perf_counter() - began)
        self.megabytes.append(sum(resident_megabytes(self._site).values()))
        self._line.recv(4096)
        time.sleep(max(0, 0.5 - self.delays[-1]))

    def _newest(self) -> list[int]:
        page = self._site.get("events/?station=XKR&order=newest&page_size=1")
        return [event["serial"] for event in page["results"]]


def measure(baud: int, seconds: float) -> None:
    control, far_end = multiprocessing.Pipe()
    multiprocessing.Process(target=run_fep, args=(baud, far_end), daemon=True).start()

    def held() -> int:
        control.send(True)
        return int(control.recv())

    with rigged_site(map(station_file, range(STATIONS))) as site:
        live_port, port, stop = site.listen(), control.recv(), threading.Event()

        threading.Thread(target=poll_idly, args=(port, stop)).start()
        idle = drain_rate(held, 0, min(seconds, 3), lambda: time.sleep(0.1))
        stop.set()

        site.start().get("stations/")
        url = f"tcp://127.0.0.1:{port}"
        site.run("add_link", "fep", "--protocol", "s99", "--url", url, "--option", "poll=fep")
        live = LiveStation(site, live_port)
        rate = drain_rate(held, 5, seconds, live.change)
        waiting = sum(logger["waiting"] for logger in site.every("loggers/"))

    median, worst = statistics.median(live.delays), max(live.delays)
    early, last = live.megabytes[len(live.megabytes) // 4], live.megabytes[-1]
    print(mode(site))
    print(f"do-nothing poller  {idle:9,.0f} records/s")
    print(f"CMU                {rate:9,.0f} records/s, {rate / idle:.0%} of it")
    print(f"left in the FEP    {held():9,}; in the inbox {waiting:,}")
    print(f"live station       median {median:.2f} s, worst {worst:.2f} s")
    print(f"memory             {early:.0f} MB a quarter through, {last:.0f} MB at the end")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Drain a full FEP.")
    parser.add_argument("--baud", type=int, default=115_200)
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    measure(given.baud, given.seconds)
