"""Exports as divisions make them: changes only, month first, several loggers, with holes."""

import json
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alarms.models import Alarm
from imports.logs.event_log import EventLog
from imports.logs.history import Implied
from imports.logs.loggers import stations_in
from imports.logs.matching import match_station
from imports.models import Chunk
from imports.tasks import import_uploads
from links.ingest import ingest_waiting
from runtime import clock
from runtime.tables import Table, TableError
from stations.models import Event, Station
from stations.station_file import parse_plan
from tests.imports.sheets import FILES
from tests.imports.test_analyse import alarms, run

HEAD = "STATION NAME,SIGNAL NAME,SIGNAL STATUS,SIGNAL TIME\n"
BARE = parse_plan("{format: 1, code: XKR, name: Kaveri Road}")
TRACKS = [f"{number}TPR" for number in range(1, 13)]


def export(*rows, station="XKR"):
    """Rows like `06:00:00 1TPR DN`, of 17 March, with a logger's name last if it has one."""
    cells = [(*row.split(), station)[:4] for row in rows]
    lines = (f"{who},{name},{state},17/03/2026 {at}\n" for at, name, state, who in cells)
    return HEAD + "".join(lines)


def opened(text):
    return closing(EventLog(Table(text.encode(), "day.csv"), BARE.zone))


def stating(at, **states):
    states = dict.fromkeys(TRACKS, "UP") | {"5NWKR": "UP", "5RWKR": "DN"} | states
    return [f"{at} {name} {state}" for name, state in states.items()]


@pytest.fixture(params=["analyse", "import"])
def raised(request, db, tmp_path):
    """raised(text): the (rule, gear) of its alarms, at a station known by its names alone."""

    def by_analyse(text):
        (path := tmp_path / "day.csv").write_text(text, encoding="utf-8")
        return [one[:2] for one in alarms(path)]

    if request.param == "analyse":
        return by_analyse
    send, answer = request.getfixturevalue("import_log"), request.getfixturevalue("answer")

    def by_import(text):
        assert answer(send(text.encode(), "", ask=True), make=True)["state"] == "done"
        standing = Alarm.objects.filter(withdrawn_at=None).order_by("begins")
        return list(standing.values_list("rule", "gear"))

    return by_import


@pytest.fixture
def answer(api_for, administrator):
    def post(asking, **given):
        api, url = api_for(administrator), f"/api/v1/imports/{asking['id']}/"
        assert api.post(f"{url}answer/", given, format="json").status_code == 202
        import_uploads()
        ingest_waiting()
        return api.get(url).json()

    return post


def test_a_first_row_is_a_change(raised):
    assert raised((FILES / "01-first-row-point.txt").read_text("utf-8")) == [
        ("point-failure", "105")
    ]


def test_first_rows_of_safety_relays_and_contacts(raised):
    assert raised((FILES / "02-first-row-safety.txt").read_text("utf-8")) == [
        ("emergency-route-cancellation", "S1"),
        ("axle-counter-reset", "2T"),
        ("fuse-blown", "FUSE1"),
        ("relay-room-open", "RRDOOR"),
    ]


def test_an_opening_gives_states_and_a_later_first_row_is_still_a_change(raised):
    rows = [*stating("06:00:00", C1HR="UP"), "06:10:00 C2HR UP", "06:11:00 C2HR DN"]
    assert raised(export(*rows)) == [("calling-on", "C2")]


def test_a_restart_is_not_continuous_history(raised):
    moved = {"5NWKR": "DN", "5RWKR": "UP", "C1HR": "UP"}
    rows = [*stating("06:00:00", C1HR="DN"), "06:01:00 5NWKR DN", *stating("06:04:00", **moved)]
    assert raised(export(*rows, "06:05:00 1TPR DN")) == []


def test_a_restatement_that_agrees_hides_no_failure(raised):
    rows = [*stating("06:00:00"), "06:01:00 5NWKR DN", *stating("06:04:00", **{"5NWKR": "DN"})]
    assert raised(export(*rows, "06:05:00 5NWKR UP")) == [("point-failure", "5")]


@pytest.mark.parametrize(("later", "found"), [("DN", []), ("UP", [("point-failure", "5")])])
def test_a_silence_is_a_break_if_changes_were_missed_in_it(raised, later, found):
    before = ["06:00:30 1TPR DN", "06:00:40 2TPR DN", "06:01:00 5NWKR DN"]
    after = ["07:00:00 5RWKR UP", f"07:00:10 1TPR {later}", f"07:00:20 2TPR {later}"]
    assert raised(export(*stating("06:00:00"), *before, *after)) == found


def test_a_busy_station_that_is_silent_for_hours_was_not_being_logged(tmp_path):
    busy = [f"06:{n // 6:02}:{n % 6}5 1TPR {('DN', 'UP')[n % 2]}" for n in range(240)]
    rows = [*stating("06:00:00"), *busy, "06:41:00 5NWKR DN", "16:00:00 5RWKR UP"]
    (path := tmp_path / "day.csv").write_text(export(*rows), encoding="utf-8")
    assert "point-failure" not in run(path)[0]
    assert "from 17 Mar 06:41:00 to 17 Mar 16:00:00 (a long silence)" in run(path)[1]


def test_tracks_that_all_drop_at_once_are_changes():
    rows = ["06:00:00 5NWKR DN", *(f"06:01:00 {name} DN" for name in TRACKS)]
    with opened(export(*rows)) as log:
        readings = list(match_station(log, BARE).readings())
    assert [(one.value, one.stated) for one in readings if one.input == "7TPR"] == [
        (True, True),
        (False, False),
    ]


@given(st.lists(st.tuples(st.integers(0, 40), st.sampled_from(TRACKS), st.booleans()), min_size=1))
def test_every_row_is_read_once_and_in_order_whatever_is_implied(rows):
    text = export(*(f"{at // 2:02}:{at % 2}0:00 {name} {up}" for at, name, up in rows))
    with opened(text) as log:
        readings = list(match_station(log, BARE).readings())
    assert [one.time for one in readings] == sorted(one.time for one in readings)
    given_rows = [(one.input, one.value) for one in readings if type(one) is not Implied]
    assert sorted(given_rows) == sorted(row[1:] for row in rows)


@pytest.mark.parametrize(
    ("file", "day"), [("03-month-first-refused.txt", "17"), ("04-month-first-misdated.txt", "04")]
)
def test_the_title_or_a_day_over_twelve_settles_the_order(import_log, kaveri_road, file, day):
    out, err = run(FILES / file)
    assert f"{day} Mar 2026 06:00:00" in out
    assert "day first" not in err
    done = import_log((FILES / file).read_bytes(), ask=True)
    assert done["stations"][0]["begins"].startswith(f"2026-03-{day}T06:00:00.000")


@pytest.mark.parametrize(
    ("title", "days", "first"),
    [
        ("", ["03/12/2026", "03/13/2026"], "2026-03-12"),
        ("", ["12/03/2026", "13/03/2026"], "2026-03-12"),
        ("Period: 2026-03-04 to 2026-03-05", ["03/04/2026", "03/05/2026"], "2026-03-04"),
        ("Taken on 3 April 2026\nFrom 4 March 2026 To 4 March 2026", ["03/04/2026"], "2026-03-04"),
        ("Report taken on 06/Mar/26", ["03/04/2026"], "2026-03-04"),
        ("From 01/03/2026 to 13/03/2026", ["03/03/2026"], "2026-03-03"),
    ],
)
def test_orders_that_are_settled(title, days, first):
    with opened(f"{title}\n{HEAD}" + "".join(f"X,1TPR,UP,{day} 06:00:00\n" for day in days)) as log:
        assert (clock.to_iso(log.span[0], BARE.zone)[:10], log.date_doubt) == (first, None)


def test_a_file_of_both_orders_is_refused():
    rows = "X,1TPR,UP,13/03/2026 06:00:00\nX,1TPR,DN,03/14/2026 06:00:00\n"
    with pytest.raises(TableError, match=r"row 3: .*not a date"):
        opened(HEAD + rows)


def test_dates_in_doubt_are_shown_before_anything_is_stored(
    import_log, answer, kaveri_road, api_for, administrator, outsider, tmp_path
):
    text = HEAD + "XKR,1TPR,DN,03/04/2026 06:00:00\n"
    (path := tmp_path / "day.csv").write_text(text, encoding="utf-8")
    assert "03/04/2026 was read day first, as 03 April 2026" in run(path)[1]

    asking = import_log(text.encode(), ask=True)
    assert (asking["state"], Event.objects.count()) == ("asking", 0)
    assert asking["question"]["dates"]["month-first"] == ["2026-03-04", "2026-03-04"]
    url = f"/api/v1/imports/{asking['id']}/answer/"
    assert api_for(outsider).post(url, {"dates": "day-first"}).status_code == 404
    assert api_for(administrator).post(url, {}).status_code == 400
    assert answer(asking, dates="month-first")["stations"][0]["begins"].startswith("2026-03-04")
    assert api_for(administrator).post(url, {"dates": "day-first"}).status_code == 400

    assert "as 03 April 2026" in import_log(text.encode())["dates_read"]


def test_the_browser_makes_a_station_from_its_export(import_log, client_for, administrator):
    asking = import_log((FILES / "01-first-row-point.txt").read_bytes(), "", ask=True)
    client, url = client_for(administrator), f"/imports/{asking['id']}/"
    assert b"Make it from this file" in client.get(url).content
    assert [client.post(url).status_code for _ in "12"] == [302, 302]
    import_uploads()
    ingest_waiting()
    assert f"/alarms/{Alarm.objects.get(gear='105').pk}/".encode() in client.get(url).content


def test_an_import_that_asks_can_be_discarded(import_log, api_for, administrator):
    asking = import_log(export("06:00:00 1TPR DN").encode(), "", ask=True)
    assert asking["question"] == {"stations": [{"name": "XKR", "loggers": ["XKR"]}]}
    api_for(administrator).delete(f"/api/v1/imports/{asking['id']}/answer/")
    assert not Chunk.objects.exists()
    assert not Station.objects.exists()


def test_a_file_that_calls_a_station_otherwise_can_be_given_to_it(import_log, answer, kaveri_road):
    rows = export("06:00:00 1TPR DN STN-E", "06:00:09 2TPR DN STN-W")
    done = answer(import_log(rows.encode(), ask=True), station="XKR")
    assert [(one["station"], one["stored"]) for one in done["stations"]] == [("XKR", 2)]


@pytest.mark.parametrize(
    ("labels", "names", "stations"),
    [
        (["STN-E", "STN-W"], ["1TPR", "2TPR"], ["STN"]),
        (["XKR_1", "XKR DL2"], ["1TPR", "2TPR"], ["XKR"]),
        (["LC-21", "LC-22"], ["LXPR", "LXPR"], ["LC-21", "LC-22"]),
        (["NEW DELHI", "NEW MAL"], ["1TPR", "2TPR"], ["NEW DELHI", "NEW MAL"]),
    ],
)
def test_which_labels_are_one_station(labels, names, stations):
    rows = (
        f"{who},{name},UP,17/03/2026 06:00:00\n" for who, name in zip(labels, names, strict=True)
    )
    with opened(HEAD + "".join(rows)) as log:
        assert list(stations_in(log)) == stations


def test_two_loggers_keep_their_own_inputs_of_one_name(tmp_path):
    rows = ["06:00:00 1TPR DN S-E", "06:00:05 2TPR DN S-W", "06:00:09 3TPR DN S-W"]
    rows += ["06:00:10 4TPR DN S-E", "06:01:00 FUSE1 UP S-E", "06:02:00 FUSE1 UP S-W"]
    (path := tmp_path / "day.csv").write_text(export(*rows, "06:09:00 1TPR UP S-E"), "utf-8")
    found = json.loads(run(path, "--format", "json")[0])
    assert [(one["station"], one["gear"]) for one in found] == [
        ("S", "FUSE1"),
        ("S", "FUSE1 (S-W)"),
    ]


def test_a_crossover_under_a_common_command_fails_at_one_end(raised):
    """Its B end logs reverse detection only, and the command relays serve other points too."""
    throws = """
        05:00:00.000 WRPR UP E; 05:00:00.125 7ANKR DN E; 05:00:00.140 7BNKR DN E
        05:00:02.700 7ARKR UP E; 05:00:02.750 7BRKR UP E; 05:00:13.000 WRPR DN E
        05:30:00.000 9WRPR UP W; 05:30:00.125 9NKR DN W; 05:30:02.500 9RKR UP W
        05:30:12.000 9WRPR DN W
        06:00:00.000 WRPR UP E; 06:00:00.140 8ANKR DN E; 06:00:02.700 8BRKR UP E
        06:00:45.000 WRPR DN E; 06:00:46.000 WNPR UP E; 06:00:46.125 8BRKR DN E
        06:00:48.500 8ANKR UP E; 06:00:57.000 WNPR DN E
        06:01:00.000 WRPR UP E; 06:01:00.140 8ANKR DN E; 06:01:02.700 8BRKR UP E
        06:01:02.900 8ARKR UP E; 06:01:11.000 WRPR DN E; 06:09:00.000 1TPR DN W
    """
    rows = [row.split() for row in throws.strip().replace("\n", ";").split(";")]
    named = (f"{at} {name} {state} STN-{end}" for at, name, state, end in rows)
    assert raised(export(*named)) == [("point-failure", "8")]
