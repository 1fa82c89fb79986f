import io

import openpyxl
import pypdf
import pytest

from alarms import ledger, life
from alarms.models import Alarm
from runtime import clock
from stations.loading import load_station
from stations.station_file import StationFile
from stations.store import locked
from tests.alarms.findings import doubt, passing
from tests.imports import sheets

pytestmark = pytest.mark.usefixtures("kaveri_road")


def test_alarms_come_by_category_with_their_remarks_or_the_lack_of_one(
    import_log, report, maintainer
):
    import_log("point-burst")
    life.add_remark(maintainer, Alarm.objects.get(rule="point-burst").pk, "=Blade bent")
    parts = report("exceptions")
    assert [(row["category"], row["gear"], row["remarks"]) for row in parts["alarms"]] == [
        ("Safety", "S14", "Remark awaited"),
        ("Safety", "101", "=Blade bent (Maintainer)"),
    ]
    (summary,) = parts["summary"]
    assert (summary["safety"], summary["lacking_remark"], summary["events"]) == (2, 1, 194)
    assert b"'=Blade bent" in report("exceptions", format="csv")
    book = openpyxl.load_workbook(io.BytesIO(report("exceptions", format="xlsx")))
    assert {cell.data_type for row in book["Alarms"].iter_rows() for cell in row if cell.value} == {
        "s"
    }


def test_disproved_alarms_and_other_days_are_left_out(import_log, report):
    import_log("point-burst")
    assert report("exceptions", **{"from": "2026-03-04T06:06:30"})["alarms"][0]["gear"] == "101"
    Alarm.objects.update(withdrawn_at=clock.now())
    assert report("exceptions")["alarms"] == []


def test_the_daily_report_counts_momentary_alarms(import_log, report):
    import_log("point-sluggish")
    parts = report("daily")
    assert (parts["alarms"], [row["times"] for row in parts["momentary"]]) == ([], [1])


def test_a_missing_remark_is_asked_for_again_for_a_week(import_log, report):
    import_log("fuse-blown")
    assert len(report("daily", to="2026-03-05")["earlier"]) == 1
    assert report("daily", to="2026-03-20")["earlier"] == []


def test_a_day_without_data_is_not_passed_off_as_a_quiet_one(report):
    (summary,) = report("daily")["summary"]
    assert (summary["complete_percent"], summary["longest_silence"]) == (0, "24 h 0 min")
    text = pypdf.PdfReader(io.BytesIO(report("daily", format="pdf"))).pages[0].extract_text()
    assert "Kaveri Road (XKR)" in text
    assert "None." in text


def test_completeness_follows_files_and_lost_records(kaveri_road, import_log, report):
    hour = {"from": "2026-03-04T06:00", "to": "2026-03-04T07:00"}
    capture = sheets.capture(kaveri_road.plan, "point-burst")
    import_log(capture[:-80] + capture[-48:], captured="2026-03-05")
    (summary,) = report("exceptions", **hour)["summary"]
    assert (summary["complete_percent"], summary["records_missing"]) == (25, 2)
    import_log(capture, captured="2026-03-05")
    assert report("exceptions", **hour)["summary"][0]["records_missing"] == 0


def write(station, *findings):
    with locked(station.pk) as held:
        ledger.record(held, findings, clock.now(), 0)


def test_a_report_leads_with_incidents_and_tells_each_story(kaveri_road, report, maintainer):
    write(kaveri_road, lie := doubt(), *(passing(60 * n, under=lie) for n in (1, 2, 3)))
    first = Alarm.objects.filter(gear="S1").earliest("begins")
    life.assess(maintainer, first.pk, "authorised", authority="T/369 17")
    parts = report("daily")

    assert list(parts)[:2] == ["summary", "incidents"]
    assert (parts["summary"][0]["incidents"], parts["summary"][0]["safety"]) == (1, 3)
    assert [(r["category"], r["gear"], r["alarms"], r["with_it"]) for r in parts["incidents"]] == [
        ("Safety", "S1HR", 4, "Signal passed at danger S1 (3)")
    ]
    assert [row["remarks"] for row in parts["alarms"][:2]] == [
        "Authorised T/369 17",
        "Rests on a doubted input",
    ]
    assert parts["alarms"][-1]["story"] == "3 trains passed while it was down"


def test_a_doubt_is_in_each_daily_report_until_it_ends(kaveri_road, report):
    write(kaveri_road, doubt())
    (row,) = report("daily", to="2026-04-20")["doubts"]
    assert row["unwatched"].startswith("Signal passed at danger (S1); ")

    write(kaveri_road, doubt(lasts=86_400))
    days = ("2026-03-03", "2026-03-05", "2026-03-06")
    assert [len(report("daily", to=day)["doubts"]) for day in days] == [0, 1, 0]


def test_it_says_what_could_not_be_watched(report):
    load_station(StationFile.parse("{format: 1, code: BARE, name: Bare, inputs: [1TPR, S1HR]}"))
    rows = {row["station"]: row["nowhere"] for row in report("daily")["unwatched"]}

    assert "Signal passed at danger" in rows["BARE"]
    assert "Signal passed at danger" not in rows.get("XKR", "")
