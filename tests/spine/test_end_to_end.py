"""From the wire to the API and the screen, through real processes."""

import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from runtime import clock
from simulator import Recorder
from stations.station_file import read_plan
from tests.spine.feeding import B7, case_readings
from tests.spine.sending import Sender
from tests.support import CASES, eventually

PLAN = read_plan(CASES / "station.yaml")


def packets_ending_now(case):
    readings = case_readings(case, PLAN)
    start = (clock.now() - (readings[-1].time - readings[0].time)) // 1000 * 1000
    telegrams = Recorder(PLAN, first_serial=0xFFE0).record(case_readings(case, PLAN, start))
    return [telegram.packet for telegram in telegrams]


def serials(packets):
    return sorted(int.from_bytes(packet[3:5]) for packet in packets)


def stored_serials(site):
    return sorted(event["serial"] for event in site.every("events/?station=XKR"))


def b7_alarms(site):
    found = site.every("alarms/?station=XKR&withdrawn=true")
    return sorted((a["alarm"], a["gear"], a["class"]) for a in found if a["alarm"] in B7)


def test_a_day_on_two_ports_through_kills_is_stored_once_and_raises_nothing(cmu_server):
    packets = packets_ending_now("healthy-day")
    senders = [Sender([cmu_server.listen(name)], packets, pause=0.01) for name in ("a", "b")]
    with ThreadPoolExecutor() as threads:
        sending = [threads.submit(sender.run) for sender in senders]
        for part in (0.2, 0.6):
            cmu_server.start()
            eventually(lambda part=part: senders[0].acknowledged > part * len(packets), 60)
            cmu_server.kill()
        cmu_server.start()
        for done in sending:
            done.result()
    eventually(lambda: stored_serials(cmu_server) == serials(packets))
    assert b7_alarms(cmu_server) == []


def test_a_failed_point_reaches_the_api_and_the_browser(cmu_server, page):
    port = cmu_server.listen()
    cmu_server.start().log_in(page)
    page.goto(f"{cmu_server.url}/alarms/?station=XKR")
    Sender([port], packets_ending_now("point-failure-confirmed")).run()
    eventually(lambda: b7_alarms(cmu_server) == [("point-failure", "101", "confirmed")])
    page.get_by_text("Point 101").first.wait_for()
    state = cmu_server.get("stations/XKR/state/")["inputs"]
    assert (state["101RWKR"]["value"], state["101NWKR"]["value"]) == (True, False)


class Pty:
    """The far end of a serial line, under a name that outlives it, as a USB adapter's does."""

    def __init__(self, name):
        import tty

        self.far, self.near = os.openpty()
        tty.setraw(self.near)
        name.unlink(missing_ok=True)
        name.symlink_to(os.ttyname(self.near))

    def fileno(self):
        return self.far

    def sendall(self, data):
        os.write(self.far, data)

    def recv(self, size):
        return os.read(self.far, size)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.far)
        os.close(self.near)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="this system has no pseudo-terminals")
def test_serial_and_outgoing_links_open_late_and_reopen_by_themselves(cmu_server, tmp_path):
    packets = packets_ending_now("healthy-crossing")
    server, device = socket.create_server(("127.0.0.1", 0)), tmp_path / "tty"
    server.settimeout(30)
    urls = {
        "in": f"serial://{device}?baud=115200",
        "out": f"tcp://127.0.0.1:{server.getsockname()[1]}",
    }
    for name, url in urls.items():
        cmu_server.run("add_link", name, "--protocol", "s99", "--network", "xkr", "--url", url)
    cmu_server.start()
    quarter = len(packets) // 4 + 1
    openers = [lambda: Pty(device), lambda: server.accept()[0]] * 2
    for at, opener in zip(range(0, len(packets), quarter), openers, strict=True):
        with opener() as line:
            sender = Sender([0], packets[at : at + quarter])
            sender.converse(line, time.monotonic() + 30)
            assert not sender.waiting
    server.close()
    eventually(lambda: stored_serials(cmu_server) == serials(packets))
