"""A real CMU, with all four protocols at once on sockets and pseudo-terminals."""

import asyncio
import contextlib
import os
import socket
import threading
import time
from functools import partial

import pytest

from protocols.dam.allocation import Bit
from protocols.hump import requests
from protocols.hump.messages import Message
from protocols.hump.settings import Settings as HumpSettings
from simulator.equipment.dam import RemoteControl
from simulator.equipment.dpcs import Consist
from simulator.equipment.hbd import InterfaceUnit
from simulator.equipment.hump import Hump
from simulator.equipment.remote_station import bit_sheet
from simulator.equipment.wire import loopback, serve
from tests.support import eventually, free_port, lacking

STATION = """{format: 1, code: XDM, name: Dalmore, tracks: {1T: {}},
    contacts: {FUSE RACK: {kind: fuse, input: FUSE1, active: up}}}"""
# Word 31B's address is FF, which a port that marks errors doubles.
BITS = [
    Bit("indications", 0, 6, "RECEIVER OK"),
    Bit("indications", 1, 0, "1TPR"),
    Bit("indications", 63, 0, "FUSE1"),
]
SET_UP = """
from django.core.management import call_command
for arguments in {!r}:
    call_command(*arguments)
"""


class Field(contextlib.ExitStack):
    """Simulated equipment on a thread of its own."""

    def __init__(self):
        super().__init__()
        self._loop = asyncio.new_event_loop()
        self._tasks = []

    def on_socket(self, new_port):
        listener, url = loopback()
        self._tasks.append(self._loop.create_task(serve(self.enter_context(listener), new_port)))
        return url

    def on_pty(self, port):
        if not hasattr(os, "openpty"):
            lacking("needs pseudo-terminals")
        import tty

        ours, theirs = os.openpty()
        self.callback(os.closerange, theirs, theirs + 1)
        self.callback(os.close, ours)
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self._tasks.append(self._loop.create_task(self._carry(ours, port)))
        return f"serial://{os.ttyname(theirs)}"

    def start(self):
        ending = threading.Event()

        async def play():
            await asyncio.to_thread(ending.wait)
            for task in asyncio.all_tasks() - {asyncio.current_task()}:
                task.cancel()
            await asyncio.sleep(0.05)

        thread = threading.Thread(target=self._loop.run_until_complete, args=[play()])
        thread.start()
        self.callback(self._loop.close)
        self.callback(thread.join)
        self.callback(ending.set)

    async def _carry(self, terminal, port):
        while True:
            await asyncio.sleep(0.02)
            now = int(time.time() * 1000)
            with contextlib.suppress(BlockingIOError):
                port.hear(now, os.read(terminal, 4096))
            with contextlib.suppress(BlockingIOError):
                os.write(terminal, port.speak(now))


@pytest.fixture
def field():
    with Field() as field:
        yield field


def ask_for_the_plan(port, password):
    settings = HumpSettings(password=password)
    request = requests.encode_request(requests.PlanRequest(0, 2**32 - 1), settings)
    with socket.create_connection(("127.0.0.1", port), timeout=30) as hump:
        hump.sendall(Message(0x21, 5, request).encode(settings))
        return hump.recv(4096)


def test_a_fault_at_each_simulator_reaches_the_wall_and_the_outbox(
    cmu_server, field, page, tmp_path
):
    site, plan_port = cmu_server, free_port()
    train, unit, remote = Consist(), InterfaceUnit(), RemoteControl(BITS)
    hump = Hump(settings=HumpSettings(password="pw"))
    files = {
        "station.yaml": STATION,
        "bits.csv": bit_sheet(BITS),
        "plan.csv": "place,item,begins,ends,work_code\n4021,307,04/03/2026,04/03/2026,SLIP",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def link(name, protocol, url, *options):
        given = [word for option in options for word in ("--option", option)]
        return ["add_link", name, "--protocol", protocol, "--url", url, "--station", "XDM", *given]

    controls = f"controls_url={field.on_socket(partial(remote.port, 'controls'))}"
    commands = [
        ["load_station", str(tmp_path / "station.yaml")],
        ["add_person", "Asha", "--mobile", "+919000000001", "--station", "XDM"],
        link("radio", "dpcs", field.on_pty(train)),
        link("hump", "hump", field.on_socket(hump.port), "password=pw"),
        link("plan", "hump", f"tcp-listen://127.0.0.1:{plan_port}", "password=pw"),
        # A loaded machine can hold the simulator up for longer than a card would wait.
        link(
            "rc",
            "dam",
            field.on_pty(remote.port("indications")),
            controls,
            "scan_fail_s=20",
            "alarm_s=60",
        ),
        link("h1", "hbd", field.on_pty(unit.switchboard_port()), "reply_s=10", "command_s=60"),
        ["load_sheet", "rc", "bits", str(tmp_path / "bits.csv")],
        ["load_sheet", "plan", "plan", str(tmp_path / "plan.csv")],
    ]
    site.run("shell", "-c", SET_UP.format(commands))  # one process starts faster than nine
    field.start()
    site.start().log_in(page)
    eventually(lambda: sum(each["live"] for each in site.every("equipment/")) == 4)
    eventually(lambda: site.every("events/?station=XDM&input=FUSE1"))

    train.inject("fire"), hump.inject("points-lost"), unit.inject("sensor-fallen")
    remote.inject("receiver-failed"), remote.set("FUSE1", True)
    wanted = {
        "dpcs-fire",
        "hump-301",
        "hbd-sensor-fallen",
        "dam-receiver-not-ok",
        "dam-system-alarm",
        "fuse-blown",
    }
    eventually(lambda: len(site.every("alarms/?station=XDM")) >= len(wanted))
    alarms = site.every("alarms/?station=XDM")
    assert {alarm["alarm"] for alarm in alarms} == wanted
    for alarm in alarms:
        page.locator(".alarm-card", has_text=alarm["title"]).first.wait_for(state="attached")
        eventually(
            lambda alarm=alarm: page.request.get(
                f"{site.url}/api/v1/alarms/{alarm['id']}/deliveries/"
            ).json()["results"]
        )

    ids = {each["name"]: each["id"] for each in site.every("equipment/")}
    page.goto(f"{site.url}/equipment/{ids['h1']}/")
    page.once("dialog", lambda dialog: dialog.accept())
    page.locator("button[value=flashing]:enabled").last.click()
    page.locator(".v-light.flashing").wait_for()
    page.locator("td", has_text="Done").wait_for()
    assert [command.body() for command in unit.commands] == ["RM"]

    assert ask_for_the_plan(plan_port, "wrong") == b""
    answer = ask_for_the_plan(plan_port, "pw")
    assert answer.startswith(b"\xa5\x21\x05") and answer.endswith(b"\x04SLIP")

    hump.inject("new-version")
    for machine in (train, unit, remote):
        machine.repair()
    hump.repair("points-lost")
    eventually(lambda: site.get(f"equipment/{ids['hump']}/")["panel"]["version"] == 8)
    eventually(
        lambda: (
            [a["alarm"] for a in site.every("alarms/?station=XDM") if not a["ends"]]
            == ["fuse-blown"]
        )
    )

    assert "Traceback" not in site.log
    site.kill()
    page.locator("#offline").wait_for()
