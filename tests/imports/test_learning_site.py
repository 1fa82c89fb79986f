"""Learning in the browser and through the API, and the audit that the CMU does by itself."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from alarms.models import Alarm
from imports.learning import stored
from imports.tasks import audit_layouts
from runtime import clock
from simulator import ALL_LAYOUTS, Simulation, layout, write_log
from stations.loading import load_station
from stations.models import Station
from stations.station_file import StationFile, parse_plan
from tests.site import Site
from tests.support import CASES

KAVERI = ALL_LAYOUTS["kaveri-road"].read_text(encoding="utf-8")
MOVED = KAVERI.replace("rear: 3T, ahead: 4T", "rear: 102T, ahead: 3T")
LEARN = "/api/v1/stations/XKR/learn/"


@pytest.fixture(scope="module")
def log():
    plan, start = layout("kaveri-road"), clock.now() - 5 * clock.HOUR
    readings = Simulation(plan, start, trains_per_hour=6).readings(start + 3 * clock.HOUR)
    write_log(plan, readings, out := io.StringIO())
    return out.getvalue().encode()


def load(text, **options):
    return load_station(StationFile.parse(text), **options)


def test_a_station_with_events_and_no_layout_learns_it(db, import_log, api_for, administrator, log):
    load("format: 1\ncode: XKR\nname: Kaveri Road\ndivision: Hill\n")
    import_log(log, dates="day-first")
    api = api_for(administrator)
    learnt = api.get(LEARN).json()
    assert {fact["gear"] for fact in learnt["facts"] if "boundary" in fact["says"]} == {
        "AWT",
        "AET",
    }
    assert (
        api.put("/api/v1/stations/XKR/file/", {"text": learnt["station_file"]}, "json").status_code
        == 200
    )
    plan = Station.objects.get().plan
    assert (plan.division, plan.signals["S1"].ahead) == ("Hill", "1T")
    assert api.get(LEARN).json()["disagreements"] == []


def test_uploads_are_learnt_and_nothing_is_stored(api_for, administrator, log, monkeypatch):
    def post(content):
        form = {"logs": SimpleUploadedFile("day.csv", content), "code": "new", "name": "Naya"}
        return api_for(administrator).post("/api/v1/learn/", form, format="multipart")

    assert parse_plan(post(log).json()["station_file"]).points["101"].ends[0].track == "101T"
    assert not Station.objects.exists()
    assert post(b"not a log").status_code == 400
    monkeypatch.setattr(stored, "MOST_UPLOADED", 1000)
    assert post(log).status_code == 400


def test_only_its_engineers_may(kaveri_road, api_for, client_for, engineer, operator, outsider):
    answers = [
        api_for(each).get(LEARN).status_code for each in (None, operator, outsider, engineer)
    ]
    assert answers == [401, 403, 404, 400]
    assert api_for(engineer).post("/api/v1/learn/", {}, format="multipart").status_code == 403
    assert client_for(operator).get("/stations/XKR/learn/").status_code == 403
    assert client_for(engineer).get("/stations/new/learn/").status_code == 403
    spoilt = {"text": "[", "evidence": "{}"}
    assert client_for(engineer).post("/stations/XKR/learn/", spoilt).status_code == 400


def test_a_yard_change_is_noticed_and_ends_when_the_file_is_corrected(
    db, import_log, log, monkeypatch
):
    station = load(MOVED)
    import_log(log, dates="day-first")
    its_hour = next(
        time for time in range(clock.now(), clock.now() + clock.DAY, clock.HOUR)
        if time // clock.HOUR % 24 == station.pk % 24
    )  # fmt: skip
    monkeypatch.setattr(clock, "now", lambda: its_hour)
    monkeypatch.setattr(clock, "DAY", 2 * clock.DAY)
    audit_layouts()
    audit_layouts()
    (alarm,) = Alarm.objects.filter(rule=stored.ALARM, ends=None)
    assert "Signal S8 stands between 3T and 4T" in alarm.text
    monkeypatch.setattr(clock, "now", lambda: its_hour + clock.HOUR)
    load(KAVERI, since=0)
    audit_layouts()
    assert not Alarm.objects.filter(rule=stored.ALARM, ends=None).exists()


def test_an_engineer_corrects_a_learnt_yard_on_its_drawing_and_accepts_it(page, tmp_path):
    with Site(tmp_path / "site") as site:
        site.start().log_in(page)
        page.goto(f"{site.url}/stations/")
        page.click("text=New station from its log")
        page.get_by_label("Event logs").set_input_files(CASES / "logs" / "healthy-day.csv")
        page.get_by_label("Station code").fill("new")
        page.get_by_label("Station name").fill("Naya Nagar")
        page.click("button:text('Learn the layout')")
        page.wait_for_selector("text=seen 55 times, never otherwise")
        page.locator("[data-gear=MLT]").first.dispatch_event("click")
        page.get_by_label("Neighbours").fill("101T, nowhere")
        page.get_by_label("Length (m)").fill("715")
        page.click("text=Keep this correction")
        page.wait_for_selector("#correction [role=alert]:has-text('nowhere')")
        page.get_by_label("Neighbours").fill("101T, 102T")
        page.click("text=Keep this correction")
        page.click("text=Accept, and see the differences")
        page.click("text=Put into effect")
        page.wait_for_selector("text=Version 1 of NEW is in effect")
        plan = parse_plan(page.request.get(f"{site.url}/stations/NEW/station.yaml").text())
    assert (plan.tracks["MLT"].length_m, plan.signals["S3"].rear) == (715, "MLT")
