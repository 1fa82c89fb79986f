import io

import openpyxl
import pypdf
import pytest

from alarms import life
from alarms.models import Alarm
from runtime import clock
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
