import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import Sum

from alarms.analysis import analyse
from alarms.models import Alarm
from imports import storing
from imports.models import Chunk, Stretch, Upload
from imports.tasks import import_uploads
from runtime import clock, jobs
from stations.loading import load_station
from stations.models import Event
from stations.station_file import StationFile
from tests.imports import sheets
from tests.support import CASES

pytestmark = pytest.mark.usefixtures("kaveri_road")


def lines_of(case):
    head, *rows = (CASES / "logs" / f"{case}.csv").read_bytes().splitlines(keepends=True)
    return head, rows


def stored_alarms():
    standing = Alarm.objects.filter(withdrawn_at=None)
    return set(standing.values_list("rule", "gear", "begins", "confirmed"))


def analysed(plan, case):
    return {
        (f.rule, f.gear, f.begins, f.confirmed)
        for f in analyse(plan, sheets.case_readings(plan, case))
    }


@pytest.mark.parametrize("case", ["point-burst", "signal-supply-lost", "healthy-overtaking"])
def test_an_import_raises_what_analyse_does_and_rings_for_nobody(
    plan, import_log, monkeypatch, case
):
    monkeypatch.setattr(storing, "_BATCH", 40)
    done = import_log(case)
    assert (done["state"], done["progress"], done["notices"]) == ("done", 1, [])
    assert done["stations"][0]["stored"] == Event.objects.count() == len(lines_of(case)[1])
    assert stored_alarms() == analysed(plan, case)
    assert not any(alarm.rings for alarm in Alarm.objects.all())
    assert not Chunk.objects.exists()


@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_files_in_either_order_store_nothing_twice(plan, import_log, order):
    head, rows = lines_of("point-burst")
    for part in [rows[:185], rows[170:]][::order]:
        import_log(head + b"".join(part))
    assert import_log("point-burst")["stations"][0]["stored"] == 0
    assert Stretch.objects.aggregate(Sum("stored"))["stored__sum"] == len(rows)
    assert stored_alarms() == analysed(plan, "point-burst")


def test_nothing_is_concluded_from_the_silence_between_two_files(import_log):
    head, rows = lines_of("point-sluggish")
    import_log(head + b"".join(rows[:-3]))  # ends with the point in mid-throw
    import_log(head + b"".join(rows[:156]).replace(b"04/03", b"06/03"))
    assert stored_alarms() == set()


@pytest.mark.parametrize("order", [1, -1])
def test_a_log_and_its_loggers_own_records_are_one_history(plan, import_log, order):
    capture = sheets.capture(plan, "point-sluggish")
    for log in [capture, "point-sluggish"][::order]:
        assert import_log(log, captured="2026-03-05")["state"] == "done"
    assert import_log(capture, captured="2026-03-05")["stations"][0]["stored"] == 0
    assert (
        Event.objects.filter(type=0, time__gt=clock.from_iso("2026-03-04T00:30:01Z")).count() == 4
    )
    assert [(alarm.rule, alarm.imported) for alarm in Alarm.objects.all()] == [
        ("point-sluggish", True)
    ]


def test_a_file_goes_to_each_station_that_it_names(import_log):
    load_station(StationFile.parse("{format: 1, code: FAR, name: Far, timezone: Europe/London}"))
    rows = "".join(f"{code},1TPR,UP,04/03/2026 06:00:00:000\n" for code in ("XKR", "FAR", "ELSE"))
    done = import_log(f"STATION NAME,SIGNAL NAME,SIGNAL STATUS,SIGNAL TIME\n{rows}".encode(), "")
    assert [(one["station"], one["begins"][11:]) for one in done["stations"]] == [
        ("FAR", "06:00:00.000+00:00"),
        ("XKR", "06:00:00.000+05:30"),
    ]
    assert done["notices"] == ["Rows of other stations were left out: ELSE."]


@pytest.mark.parametrize(
    ("last_row", "station", "cause"),
    [
        (b"04/03/2026,07:00:00,2,1TPR,HALF", "XKR", "row 163"),
        (b"24/03/2126,07:00:00,2,1TPR,UP", "XKR", "in the future"),
        (b"", "", "does not name its station"),
    ],
)
def test_a_refused_file_stores_nothing(import_log, last_row, station, cause):
    head, rows = lines_of("point-sluggish")
    done = import_log(b"".join([head, *rows, last_row]), station)
    assert done["state"] == "failed"
    assert cause in done["error"]
    assert not Event.objects.exists()


def test_an_import_that_a_worker_abandoned_is_taken_up_again(import_log, monkeypatch):
    class Killed(BaseException):
        pass

    def die(*_):
        raise Killed

    monkeypatch.setattr(storing, "_BATCH", 40)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Upload, "report", die)
        import_log("point-burst")
    import_uploads()
    assert 0 < Event.objects.count() < 194
    Upload.objects.update(touched_at=clock.now() - jobs.ABANDONED_AFTER - 1)
    import_uploads()
    assert (Upload.objects.get().state, Event.objects.count()) == ("done", 194)


def test_only_a_stations_engineers_import_and_see_imports(
    import_log, api_for, client_for, operator, outsider
):
    done = import_log("point-sluggish")

    def post(person, station):
        log = b"STATION,NAME,STATUS,TIME\nXKR,1TPR,DN,05/03/2026 06:00:00"
        form = {"file": SimpleUploadedFile("x.csv", log), "station": station}
        return api_for(person).post("/api/v1/imports/", form, format="multipart").status_code

    assert [post(person, "XKR") for person in (None, operator, outsider)] == [401, 403, 404]
    assert post(outsider, "") == 202
    import_uploads()
    assert "you have no such station" in Upload.objects.get(by=outsider).error
    assert api_for(outsider).get(f"/api/v1/imports/{done['id']}/").status_code == 404
    assert client_for(outsider).get(f"/imports/{done['id']}/").status_code == 404
    assert len(api_for(outsider).get("/api/v1/imports/").json()["results"]) == 1
    assert client_for(operator).get("/imports/").status_code == 403
