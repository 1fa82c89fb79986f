"""Incidents, doubts and marks on the screens, and forms that lose and double nothing."""

import re

import pytest
from playwright.sync_api import expect

from runtime import clock
from tests.site import Site
from tests.support import eventually

SET_UP = """
from django.test import Client
from django.core.management import call_command
from accounts.models import Person
from alarms import ledger
from alarms.models import Alarm
from runtime import clock
from stations.models import Station
from tests.alarms.findings import START, doubt, finding, passing
call_command("add_administrator", "admin")
now = (clock.now() - START) // 1000 - 60
lie = doubt(now)
found = [lie, *(passing(now + n, under=lie) for n in (1, 2, 3))]
found += [finding("point-failure", gear, now, inputs=(gear + "NWKR",)) for gear in ("101", "102")]
ledger.record(Station.objects.get(), found, clock.now(), 0)
client = Client()
client.force_login(Person.objects.get(username="admin"))
print(client.cookies["sessionid"].value)
"""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("incidents")) as site:
        site.session = site.run("shell", "-c", SET_UP).split()[-1]
        site.start()
        site.alarms = {alarm["gear"]: alarm for alarm in site.every("alarms/")}
        yield site


@pytest.fixture
def screen(site, page):
    page.context.add_cookies([{"name": "sessionid", "value": site.session, "url": site.url}])
    page.open = lambda path: page.goto(site.url + path)
    return page


def call(screen, path, method="POST", **body):
    script = """async ([path, method, body]) =>
        (await import("/static/js/cmu.js")).api(path, {method, body})"""
    return screen.evaluate(script, [path, method, body])


def test_the_wall_and_the_list_lead_with_incidents(screen):
    screen.open("/")
    expect(screen.locator("[data-station=XKR] .count")).to_have_text("3")
    expect(screen.locator("[data-station=XKR] .marks")).to_have_text("Input doubted: S1HR")
    card = screen.locator(".alarm-card", has_text="S1HR")
    expect(card.locator("li")).to_contain_text("Signal passed at danger")

    screen.open("/alarms/")
    folded = screen.locator("#rows .consequence")
    expect(folded).to_have_count(1)  # the first passing, which rings by itself
    screen.get_by_role("button", name="4 alarms").click()
    expect(folded).to_have_count(3)
    expect(folded.last).to_contain_text("Rests on a doubted input")

    screen.open("/")
    card.get_by_role("button", name="Acknowledge").click()
    expect(screen.locator("[data-station=XKR] .count")).to_have_text("2")
    card.get_by_role("link", name="4 alarms").click()
    expect(screen.locator("#incident li")).to_have_count(4)


def test_doubted_and_disconnected_gear_is_marked_on_the_yard(screen):
    screen.open("/stations/XKR/yard/")
    taken = call(screen, "disconnections/", station="XKR", gear="2T", minutes=5, reason="Overhaul")
    marked = screen.locator("#drawing [data-mark]")
    expect(marked).to_have_count(2)
    expect(screen.locator('[data-gear="S1"]')).to_have_attribute("data-mark", "doubted")
    expect(screen.locator("#marks")).to_contain_text("Disconnected: 2T until")
    call(screen, f"disconnections/{taken['id']}/", "DELETE")
    expect(marked).to_have_count(1)


def test_a_silenced_alarm_rings_again_when_it_comes_off_the_shelf(site, screen):
    screen.open("/alarms/?q=101")
    body, shelf = screen.locator("body"), f"alarms/{site.alarms['101']['id']}/shelve/"
    expect(body).to_have_class(re.compile("ringing"))
    screen.locator("#rows input").check()
    screen.click("#remark")
    screen.keyboard.press("Escape")
    expect(body).to_have_class(re.compile("ringing"))
    screen.keyboard.press("Escape")
    expect(body).not_to_have_class(re.compile("ringing"))

    call(screen, shelf, minutes=5, reason="Later")
    silenced = "JSON.parse(sessionStorage['cmu.silenced'])"
    eventually(lambda: site.alarms["101"]["id"] not in screen.evaluate(silenced))
    call(screen, shelf, "DELETE")
    expect(body).to_have_class(re.compile("ringing"))


def test_a_cancelled_remark_is_not_offered_for_the_next_alarm(screen):
    screen.open("/alarms/?q=point")
    text, ticks = screen.locator("#remark-dialog input"), screen.locator("#rows input")
    ticks.first.check()
    screen.click("#remark")
    text.fill("Meant for the first")
    screen.keyboard.press("Escape")
    ticks.first.uncheck()
    ticks.last.check()
    screen.click("#remark")
    expect(text).to_have_value("")


def test_a_period_takes_in_its_last_minute(site, screen):
    screen.open("/alarms/?q=102")
    begins = site.alarms["102"]["begins"]
    screen.fill("[name=until]", clock.to_iso(clock.from_iso(begins) - clock.DAY)[:16])
    expect(screen.locator("#rows tr")).to_have_count(0)
    screen.fill("[name=until]", begins[:16])
    expect(screen.locator("#rows tr")).to_have_count(1)
    screen.reload()
    expect(screen.locator("[name=until]")).to_have_value(begins[:16])


def test_a_link_to_a_replay_keeps_its_alarm(site, screen):
    screen.context.grant_permissions(["clipboard-read", "clipboard-write"])
    screen.open(f"/stations/XKR/yard/?alarm={site.alarms['102']['id']}")
    expect(screen.locator("#timing")).to_contain_text("102NWKR")
    screen.get_by_role("button", name="Copy link").click()
    link = screen.evaluate("navigator.clipboard.readText()")
    assert "at=" in link
    screen.goto(link)
    expect(screen.locator("#timing .trace-name")).to_have_count(1)


def test_typed_text_outlives_another_form_and_a_double_click_posts_once(site, screen):
    screen.open(f"/alarms/{site.alarms['102']['id']}/")
    posts = []
    screen.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    screen.get_by_label("Remark", exact=True).fill("Piloted by the pointsman")
    screen.select_option("[name=verdict]", "authorised")
    screen.get_by_label("Number of the authority").fill("T/369 17")
    screen.get_by_role("button", name="Save").evaluate("save => { save.click(); save.click() }")

    expect(screen.locator(".badge", has_text="Authorised T/369 17")).to_be_visible()
    expect(screen.get_by_label("Remark", exact=True)).to_have_value("Piloted by the pointsman")
    assert len(posts) == 1
    expect(screen.locator("pre.rule")).to_be_hidden()


def test_the_editor_asks_before_it_replaces_a_built_in_rule(site, screen):
    screen.open("/rules/editor/?station=XKR")
    screen.fill("#source", screen.input_value("#source").replace("point-slowing", "fire"))
    screen.once("dialog", lambda dialog: dialog.dismiss())
    with screen.expect_event("dialog") as asked:
        screen.click("#save button")
    assert "built-in rule fire" in asked.value.message
    expect(screen.locator("#save button")).to_be_enabled()
    assert site.get("rules/fire/?station=XKR")["builtin"]


def test_the_api_reference_never_falls_back_on_the_login(site, screen):
    screen.open("/api/docs/#/me/me_retrieve")
    screen.get_by_role("button", name="Authorize", exact=True).click()
    token = screen.locator(".auth-container", has_text="apiKey").filter(has_text="Authorization")
    token.locator("input").fill(site.token)
    token.get_by_text("Authorize", exact=True).click()
    token.get_by_text("Close").click()
    screen.get_by_role("button", name="Try it out").click()
    with screen.expect_response("**/api/v1/me/") as answer:
        screen.get_by_role("button", name="Execute").click()
    assert "tests" in answer.value.text()
