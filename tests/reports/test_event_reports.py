import pytest

from reports.output import formats
from tests.support import CASES

pytestmark = pytest.mark.usefixtures("kaveri_road")


def test_the_event_log_is_the_log_that_came_in_and_reads_back(import_log, report):
    import_log("point-burst")
    written = report("events", format="csv")
    assert sorted(written.decode().splitlines()[1:]) == sorted(
        (CASES / "logs" / "point-burst.csv").read_text().splitlines()
    )
    again = import_log(report("events", format="xlsx"))["stations"][0]
    assert (again["read"], again["stored"]) == (194, 0)


def test_the_status_of_chosen_inputs(import_log, report):
    import_log("point-sluggish")
    parts = report("inputs", inputs="101 rwr, mains, CH1", **{"from": "2026-03-04T06:00:10"})
    assert [list(row.values()) for row in parts["summary"]] == [
        ["101RWR", "DN", 2, "DN", "DN 4 min 22 s, UP 12.3 s"],
        ["MAINS", 230.0, 0, 230.0, "From 230 to 230"],
        ["CH1CHLR", "UP", 0, "UP", "UP 4 min 34 s"],
    ]
    assert [row["time"] for row in parts["events"]] == [
        "06:00:30.000",
        "06:00:42.297",
        "06:04:44.000",
    ]


def test_a_report_too_long_for_its_form_is_refused_not_cut(
    import_log, api_for, viewer, monkeypatch
):
    import_log("point-sluggish")
    monkeypatch.setitem(formats.FORMATS, "csv", formats.FORMATS["csv"]._replace(most_lines=100))
    answer = api_for(viewer).get("/api/v1/reports/events/?to=2026-03-04&format=csv")
    assert answer.status_code == 400
    assert "up to 100 lines" in answer.text
