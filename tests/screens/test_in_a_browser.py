"""The screens of a running CMU, fed with telegrams over TCP. The tests share one server."""

import json
import re
import socket
from contextlib import closing
from xml.etree.ElementTree import fromstring

import pytest
from playwright.sync_api import expect

from runtime import clock
from simulator import LAYOUTS, Recorder, Simulation, layout
from stations.readings import Reading
from stations.station_file import read_plan
from stations.yard import draw
from tests.site import Site
from tests.support import CASES, eventually, free_port

MARKUP = "<img src=x onerror=alert(1)>"
LIT = """() => [...document.querySelectorAll('#drawing [data-wire]')].map(e => e.dataset.state)"""
SET_UP = """
from django.core.management import call_command
from django.test import Client
from accounts.models import Person
call_command("load_station", *{files!r})
for network, port in {ports!r}.items():
    call_command("add_link", network, protocol="s99", network=network, url=f"tcp-listen://127.0.0.1:{{port}}")
call_command("add_administrator", "admin")
for client in (Client(), Client()):
    client.force_login(Person.objects.get(username="admin"))
    print(client.cookies["sessionid"].value)
"""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screens")
    odd = {"format": 1, "code": "ODD", "name": MARKUP, "inputs": [MARKUP], "tracks": {MARKUP: {}}}
    (folder / "odd.yaml").write_text(json.dumps(odd))
    with Site(folder) as site:
        site.ports = {"xkr": free_port(), "valley": free_port()}
        files = [str(folder / "odd.yaml"), str(LAYOUTS["mallige"])]
        printed = site.run("shell", "-c", SET_UP.format(files=files, ports=site.ports))
        site.session, site.spare_session = printed.split()[-2:]
        yield site.start()


@pytest.fixture
def screen(site, page):
    page.context.add_cookies([{"name": "sessionid", "value": site.session, "url": site.url}])
    page.open = lambda path: page.goto(site.url + path)
    return page


class Logger:
    def __init__(self, site, plan):
        self._recorder, self._port = Recorder(plan), site.ports[plan.loggers[0].network]

    def send(self, readings):
        """Returns once every packet has been acknowledged."""
        packets = [telegram.packet for telegram in self._recorder.record(readings)]
        with closing(eventually(self._connect)) as line:
            for packet in packets:
                line.sendall(packet)
                assert line.recv(64)

    def work(self, **relays):
        self.send([Reading(clock.now(), name.lstrip("_"), up) for name, up in relays.items()])

    def _connect(self):
        try:
            return socket.create_connection(("127.0.0.1", self._port), timeout=30)
        except OSError:
            return None


@pytest.fixture(scope="module")
def kaveri(site):
    plan, start = read_plan(CASES / "station.yaml"), clock.now() - 10_000
    logger = Logger(site, plan)
    logger.send(Simulation(plan, start, trains_per_hour=0).run(start)["XKR"])
    return logger


def gear(screen, name):
    return screen.locator(f'#drawing [data-gear="{name}"]')


def test_an_alarm_turns_the_wall_red_until_it_is_acknowledged(screen, kaveri):
    screen.open("/")
    box = screen.locator("[data-station=XKR]")
    expect(box).to_be_visible()
    kaveri.work(RRDOOR=False)
    expect(box.locator("[data-lamp=relay_room]")).to_have_attribute("data-level", "waiting")
    expect(box).to_have_attribute("data-level", "waiting")
    expect(screen.locator("#ticker")).to_contain_text("RRDOOR")
    screen.locator(".alarm-card", has_text="RELAY ROOM").get_by_role("button").click()
    expect(box.locator("[data-lamp=relay_room]")).to_have_attribute("data-level", "standing")
    kaveri.work(RRDOOR=True)
    expect(box.locator("[data-lamp=relay_room]")).to_have_attribute("data-level", "normal")
    screen.reload()
    expect(screen.locator("#ticker")).to_contain_text("RRDOOR")


def test_an_alarm_pops_up_and_is_dealt_with_by_keyboard(site, screen, kaveri):
    screen.open("/stations/XKR/yard/")
    expect(screen.locator("#sound-blocked")).to_be_visible()
    kaveri.work(FUSE1=True)
    expect(screen.locator("#popups")).to_contain_text("FUSE RACK 1")
    expect(gear(screen, "FUSE RACK 1")).to_have_attribute("data-fault", "confirmed")
    screen.locator("#sound-blocked").click()
    expect(screen.locator("#sound-blocked")).to_be_hidden()

    screen.open("/alarms/?q=fuse")
    row = screen.locator("#rows tr")
    expect(row).to_contain_text("Not acknowledged")
    screen.keyboard.press("ArrowDown")
    screen.keyboard.press("a")
    expect(row).to_contain_text("Still present")
    for key, words in (("r", "Fitter called"), ("s", "Awaiting a spare")):
        expect(row).to_be_focused()
        screen.keyboard.press(key)
        screen.keyboard.type(f"{words}\n")
        expect(screen.locator("#toasts")).to_contain_text("Saved")
    expect(row).to_contain_text("Shelved until")
    remarks = screen.request.get(
        f"{site.url}/api/v1/alarms/{row.get_attribute('data-alarm')}/remarks/"
    )
    assert "Fitter called" in remarks.text()


def test_a_paste_that_is_too_long_is_kept_whole_and_not_sent(screen):
    screen.context.grant_permissions(["clipboard-write"])
    screen.open("/disconnections/?station=XKR&gear=101")
    reason, pasted = screen.get_by_label("Reason"), "x" * 201
    screen.evaluate("text => navigator.clipboard.writeText(text)", pasted)
    reason.press("ControlOrMeta+v")
    reason.press("Enter")
    expect(reason).to_have_value(pasted)
    assert "200" in reason.evaluate("field => field.validationMessage")
    reason.press("Backspace")
    assert reason.evaluate("field => field.checkValidity()")


def test_replay_shows_what_the_live_yard_showed(site, screen):
    plan, start = layout("mallige"), (clock.now() - clock.HOUR) // 1000 * 1000
    simulation, logger = Simulation(plan, start, seed=2, trains_per_hour=30), Logger(site, plan)
    screen.open("/stations/XML/yard/")
    seen, values = {}, {}
    for minute in (0, 1, 2, 3):
        time = start + minute * clock.MINUTE
        readings = simulation.run(time)["XML"]
        logger.send(readings)
        values |= {reading.input: reading.value for reading in readings}
        seen[time] = [
            e.get("data-state")
            for e in fromstring(draw(plan).svg(values)).iterfind(".//*[@data-wire]")
        ]
        eventually(lambda time=time: screen.evaluate(LIT) == seen[time])
    assert len({tuple(states) for states in seen.values()}) > 2

    for time, states in seen.items():
        screen.get_by_role("button", name="Go to…").click()
        screen.evaluate(
            "t => document.querySelector('#go-to-time').value = t",
            clock.to_iso(time, plan.zone)[:19],
        )
        screen.keyboard.press("Enter")
        expect(screen.locator(".clock")).to_contain_text(clock.to_iso(time, plan.zone)[11:23])
        assert screen.evaluate(LIT) == states

    screen.get_by_role("button", name="Previous relay change").click()
    expect(screen.locator(".clock")).not_to_contain_text(clock.to_iso(time, plan.zone)[11:23])
    moment = screen.locator(".clock").text_content()
    expect(screen.locator("#changes td").first).to_have_text(moment[11:])
    eventually(lambda: moment[17:] in screen.evaluate("location.search"))
    screen.reload()
    expect(screen.locator(".clock")).to_have_text(moment)
    screen.select_option("[name=speed]", "64")
    screen.get_by_role("button", name="Play or pause").click()
    expect(screen.locator(".clock")).not_to_contain_text(moment[:16])


def test_old_events_do_not_pass_for_the_latest(screen, kaveri):
    def relay(socket):
        def backdate(text):
            message = json.loads(text)
            for event in message.get("events", ()):
                event[0] -= 3 * clock.DAY * (event[2] == "102EWNR")
            socket.send(json.dumps(message))

        socket.connect_to_server().on_message(backdate)

    screen.route_web_socket("**/ws/screens/*", relay)
    # The wall opens with no events, so that those of other tests leave room for the old ones.
    screen.add_init_script("document.onreadystatechange = () => { latest.textContent = '[]' }")
    screen.open("/")
    expect(screen.locator("#feed-state")).to_have_text("Live")
    rows = screen.locator("#ticker tr", has_text="EWNR")
    for count, name in ((2, "101EWNR"), (4, "102EWNR")):
        for up in (True, False):
            kaveri.work(**{name: up})
        expect(rows).to_have_count(count)
    recent, old = re.compile(r"^\d\d:\d\d:\d\dXKR101"), re.compile(r"^\d\d/\d\d/\d{4}XKR102")
    expect(rows).to_have_text([recent, recent, old, old])


def test_gear_shows_its_relays_and_leads_to_its_events(screen, kaveri):
    screen.open("/stations/XKR/yard/")
    gear(screen, "102").locator(".name").click()
    expect(screen.locator("#gear-relays")).to_contain_text("102NWKR")
    screen.locator("#history").click()
    expect(screen.locator("[name=gear]")).to_have_value("102")
    kaveri.work(_102EWNR=True)
    expect(screen.locator("#rows tr").first).to_contain_text("102EWNR")
    kaveri.work(_102EWNR=False)
    screen.open("/trends/?station=XKR")
    expect(screen.locator(".trend", has_text="MAINS").locator(".line")).to_have_attribute(
        "d", re.compile("^M")
    )
    screen.open("/train-chart/")
    expect(screen.locator("#charts")).to_contain_text("XML")


def test_a_missed_number_or_a_long_sleep_makes_the_page_start_afresh(screen, kaveri):
    sockets, lose = [], []

    def relay(socket):
        sockets.append(socket)
        socket.connect_to_server().on_message(
            lambda text: lose.pop() if lose and "EWNR" in text else socket.send(text)
        )

    screen.route_web_socket("**/ws/screens/*", relay)
    screen.open("/stations/XKR/yard/?gear=101")
    button = screen.locator("#gear-relays tr", has_text="101EWNR")
    expect(button).to_contain_text("Down")
    lose.append("one message")
    kaveri.work(_101EWNR=True)
    expect(button).to_contain_text("Up")
    kaveri.work(_101EWNR=False)
    assert (len(sockets) > 1, lose) == (True, [])

    before = len(sockets)
    screen.evaluate("{ const now = Date.now; Date.now = () => now() + 3_600_000 }")
    eventually(lambda: screen.evaluate("1") and len(sockets) > before)
    expect(screen.locator("#feed-state")).to_have_text("Live")


def test_a_page_says_that_it_is_stale_while_the_server_is_away(site, screen, kaveri):
    screen.open("/stations/XKR/yard/")
    expect(gear(screen, "AWT")).to_have_attribute("data-state", "clear")
    site.kill("web")
    expect(screen.locator("#stale")).to_contain_text("Not live")
    site.start()
    kaveri.work(AWTPR=False)
    expect(gear(screen, "AWT")).to_have_attribute("data-state", "occupied")
    expect(screen.locator("#stale")).to_be_hidden()


def test_a_dragged_line_is_saved_with_the_station(site, screen):
    screen.open("/stations/XML/drawing/")
    handle = screen.locator('[data-place="23T / L2T"]')
    was = float(handle.get_attribute("cy"))
    handle.hover()
    screen.keyboard.down("Shift")
    screen.mouse.down()
    screen.mouse.move(handle.bounding_box()["x"] + 5, handle.bounding_box()["y"] - 40)
    screen.mouse.up()
    expect(screen.locator(".handle.moved")).to_have_count(2)
    screen.get_by_role("button", name="Save").click()
    expect(screen.locator("#toasts")).to_contain_text("version 2")
    screen.reload()
    assert float(handle.get_attribute("cy")) < was


def test_a_station_without_topology_gets_a_relay_table_and_markup_stays_text(screen):
    screen.set_viewport_size({"width": 360, "height": 740})
    screen.open("/stations/ODD/yard/")
    expect(screen.locator("#relays li")).to_have_text(f"{MARKUP}Unknown")
    assert screen.evaluate("document.documentElement.scrollWidth") <= 360
    screen.open("/")
    expect(screen.locator("[data-station=ODD]")).to_contain_text(MARKUP)
    expect(screen.locator("main img")).to_have_count(0)


def test_a_live_page_leaves_when_its_login_ends(site, page):
    page.context.add_cookies([{"name": "sessionid", "value": site.spare_session, "url": site.url}])
    page.goto(site.url)
    expect(page.locator("#feed-state")).to_have_text("Live")
    token = page.locator("body").get_attribute("data-csrf")
    page.request.post(f"{site.url}/logout/", headers={"X-CSRFToken": token})
    page.wait_for_url("**/login/**")


def test_two_hundred_stations_fit_the_wall_without_scrolling(screen):
    box = {"name": "", "link": "live", "lamps": {}, "waiting": 0, "standing": 0, "alarms": []}
    board = {
        "number": 1,
        "type": "board",
        "boxes": [{**box, "code": f"X{n:03}"} for n in range(200)],
    }
    screen.route_web_socket("**/ws/screens/*", lambda socket: socket.send(json.dumps(board)))
    screen.clock.set_fixed_time(0)  # this feed has no beat, and must not go stale
    screen.open("/")
    expect(screen.locator(".box")).to_have_count(200)
    expect(screen.locator(".box").last).to_be_in_viewport(ratio=1)
    assert screen.evaluate("document.documentElement.scrollHeight") == 900
