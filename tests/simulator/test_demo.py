import json
import os
import re
import socket
import subprocess
import sys
import urllib.request

import pytest

from cmu.demo.railway import HISTORY, MISWIRED, NOW_AND_THEN, WELCOMES
from simulator import FAULTS
from tests.support import ROOT, eventually, free_port


@pytest.fixture
def start(tmp_path):
    """Starts a demo, with the settings of a production CMU around it that it must ignore."""
    started = []

    def start(port):
        environment = os.environ | {
            "CMU_DATA_DIR": str(tmp_path / "data"),
            "DATABASE_URL": f"sqlite:///{tmp_path / 'real.sqlite3'}",
            "DJANGO_SETTINGS_MODULE": "cmu.settings",
        }
        command = [sys.executable, ROOT / "manage.py", "demo", "--port", str(port)]
        started.append(
            subprocess.Popen(
                command,
                env=environment,
                text=True,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        if not process.stdout.closed:
            print(process.communicate()[0])  # pytest shows it if the test failed


def banner(process):
    printed = ""
    for line in process.stdout:
        printed += line
        if "Ctrl-C" in line:
            return printed
    raise AssertionError(printed)


def alarms(address, printed):
    token = re.search(r"token: (\S+)", printed)[1]
    headers = {"Authorization": f"Token {token}"}
    request = urllib.request.Request(f"{address}api/v1/alarms/?page_size=1000", headers=headers)
    with urllib.request.urlopen(request, timeout=60) as response:
        return json.load(response)["results"]


@pytest.mark.timeout(400)
def test_a_newcomer_sees_trains_and_an_alarm_and_the_demo_leaves_nothing(start, page, tmp_path):
    demo = start(free_port())
    printed = banner(demo)
    address = re.search(r"http://\S+", printed)[0]
    page.goto(address)
    page.fill("#id_username", re.search(r"Username: (\S+)", printed)[1])
    page.fill("#id_password", re.search(r"Password: (\S+)", printed)[1])
    page.press("#id_password", "Enter")
    page.wait_for_url(address)
    page.wait_for_selector("svg [data-state=occupied]", state="attached")
    welcome = page.locator(".alarm-card", has_text=re.compile("fuse|earth|relay room", re.I))
    welcome.get_by_role("button", name="Acknowledge").wait_for(timeout=60_000)

    (doubt,) = (each for each in alarms(address, printed) if each["alarm"] == "input-doubted")
    assert (doubt["station"], doubt["gear"]) == MISWIRED[1:]
    gathered = [each for each in alarms(address, printed) if each["incident"] == doubt["id"]]
    assert "signal-off-unlocked" in {each["alarm"] for each in gathered}
    page.goto(f"{address}alarms/{doubt['id']}/")
    page.click("text=Mark this input")
    page.click("text=Preview the differences")
    page.click("text=Put into effect")
    miswiring = {each["id"] for each in gathered}
    eventually(lambda: miswiring.isdisjoint(each["id"] for each in alarms(address, printed)), 90)

    others = (each for each in alarms(address, printed) if each["station"] != doubt["station"])
    raised = {each["alarm"] for each in others} & FAULTS.keys()
    history = {alarm for _, alarm, _ in HISTORY}
    caused = {*history, *WELCOMES, NOW_AND_THEN[0]}
    assert history < raised <= caused | {also for each in caused for also in FAULTS[each].also}

    demo.terminate()
    farewell = demo.communicate(timeout=60)[0]
    assert (demo.returncode, "has stopped" in farewell, "Traceback" in farewell) == (0, True, False)
    assert list(tmp_path.glob("data/demo-*")) == []
    assert not (tmp_path / "real.sqlite3").exists()


def test_a_port_in_use_is_refused_with_the_reason(start, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        demo = start(taken.getsockname()[1])
        printed = demo.communicate(timeout=120)[0]
    assert (demo.returncode, "Cannot listen on" in printed, "Traceback" in printed) == (
        1,
        True,
        False,
    )
    assert list(tmp_path.glob("data/demo-*")) == []
