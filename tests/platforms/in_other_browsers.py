"""The main paths in Firefox and WebKit, by WebDriver. `.ci/platforms` runs it."""

import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.common.exceptions import (
    ElementClickInterceptedException,
    ElementNotInteractableException,
    StaleElementReferenceException,
)
from selenium.webdriver.common.by import By

from tests.mobile.test_app import blow_a_fuse, sms
from tests.network.support import connect
from tests.runtime.test_serving import CHIEF
from tests.site import Site
from tests.support import CASES, eventually, lacking

NOT_YET = (
    ElementClickInterceptedException,
    ElementNotInteractableException,
    StaleElementReferenceException,
)
# A script that does not parse, or imports what is not there, fails again when it is imported again.
# Firefox runs a sound one a second time, so the page is of no use afterwards.
SCRIPT_FAULTS = """
const modules = [...document.querySelectorAll("script[type=module][src]")];
Promise.allSettled(modules.map((script) => import(script.src))).then((outcomes) =>
  arguments[0](outcomes.filter((each) => each.reason).map((each) => String(each.reason))));
"""


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or lacking(f"no {names[0]} on PATH")


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr", "firefox")
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


def webkit():
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser")))
    options.add_argument("--automation")
    return webdriver.WebKitGTK(options, webdriver.WebKitGTKService(program("WebKitWebDriver")))


class Screen:
    def __init__(self, driver, site):
        self.driver, self.site = driver, site

    def open(self, path):
        self.driver.get(path if "://" in path else self.site.url + path)

    def find(self, selector, text="", then=lambda element: None):
        def found():
            with suppress(*NOT_YET):
                for element in self.driver.find_elements(By.CSS_SELECTOR, selector):
                    if text in element.get_property("textContent"):
                        then(element)
                        return element
            return None

        try:
            return eventually(found, 60)
        except AssertionError:
            self.driver.save_screenshot(picture := str(self.site.folder / "failed.png"))
            pytest.fail(f"no {selector} with {text!r}: see {picture}")

    def click(self, selector, text=""):
        self.find(selector, text, lambda element: element.click())

    def type(self, selector, text):
        self.find(selector, then=lambda element: element.send_keys(text))


@pytest.fixture(params=[firefox, webkit])
def screen(request, tmp_path, sms_gateway):
    site = Site(tmp_path, production=False, empty=True, CMU_SMS_URL=sms_gateway.address)
    with site, request.param() as driver:
        driver.set_window_size(1440, 900)
        yield Screen(driver, site.start())


def test_the_test_room_and_the_phone(screen, sms_gateway):
    site = screen.site
    screen.open("/")
    for field, text in CHIEF.items():
        screen.type(f"#id_{field}", text)
    screen.click("button.primary")
    screen.find("#station", "To do")
    site.run("load_station", CASES / "station.yaml")
    site.run("add_person", "ESM", "--mobile", "9876543210", "--station", "XKR")
    port = site.listen()
    eventually(lambda: connect(port)).close()

    screen.open("/")
    screen.find("#feed-state", "Live")
    blow_a_fuse(port)
    screen.find("[data-station=XKR][data-level=waiting]")
    screen.find("#ticker", "FUSE1")
    screen.click(".alarm-card button")
    screen.find("[data-station=XKR][data-level=standing]")

    screen.open("/stations/XKR/yard/")
    screen.find("#drawing [data-gear='FUSE RACK 1'][data-fault=confirmed]")
    screen.click("button[name=back]")
    screen.find("#changes td")

    screen.open("/alarms/")
    alarm = screen.find("#rows tr", "Still present").get_attribute("data-alarm")
    screen.open(f"/alarms/{alarm}/")
    screen.find("main", "FUSE RACK 1")

    screen.open("/imports/")
    log = (CASES / "logs/axle-counter-reset.csv").read_text("utf-8")
    (site.folder / "log.csv").write_text(log.replace("04/03/2026", "2026-03-04"), "utf-8")
    screen.type("input[type=file]", str(site.folder / "log.csv"))
    screen.click("#upload button.primary")
    eventually(lambda: any("axle" in each["alarm"] for each in site.every("alarms/")), 90)

    menu = screen.driver.find_elements(By.CSS_SELECTOR, "header nav a[href]")
    pages = {link.get_property("href") for link in menu} - {f"{site.url}/app/"}
    assert len(pages) > 15
    for page in sorted(pages):
        screen.open(page)
        assert screen.driver.execute_async_script(SCRIPT_FAULTS) == [], page

    screen.driver.delete_all_cookies()
    screen.open("/app/")
    screen.type("input[type=tel]", "9876543210")
    screen.click("button", "Send me a code")
    screen.type("input[autocomplete=one-time-code]", sms(sms_gateway, r"\b\d{6}\b"))
    screen.click("button", "Log in")
    screen.click(".alarm-card", "Fuse blown")
    screen.click("button", "I am attending")
    screen.find(".facts", "ESM")
    assert "Traceback" not in site.log
