"""Selection tables as they are issued, a railway's own conventions, and many stations at once."""

import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from imports.drafting.layout import with_control_table
from imports.drafting.patterns import read_patterns
from imports.models import Draft, Paper
from imports.tasks import measure_coverage, work_through_batches
from runtime.tables import Table, TableError
from stations.models import Station
from stations.naming import recognise
from stations.plan import Overlap
from stations.station_file import parse_plan
from tests.imports import sheets
from tests.imports.sheets import FILES
from tests.imports.test_drafting import drafted

SMALL_LIST = (FILES / "11-nrr-relays.csv").read_bytes()
SMALL = drafted(SMALL_LIST)
ODD_HEADINGS = b"Sanket;Marg;Kaante\nS7;1T, 105T, MLT;105N\n"


def read(table, relays=SMALL):
    content = table if isinstance(table, bytes) else (FILES / table).read_bytes()
    found = parse_plan(with_control_table(relays, table := Table(content, "table")))
    return found, table.notices


def paths(plan):
    return {name: route.tracks for name, route in plan.routes.items() if route.tracks}


def test_a_junctions_table_as_issued_gives_what_the_tidied_one_does():
    relays = drafted((FILES / "15-relays.csv").read_bytes())
    issued, notices = read("15-selection-table.xlsx", relays)
    tidied, _ = read("15-same-table-tidied.csv", relays)
    assert (len(issued.routes), notices) == (62, [])
    for name, route in issued.routes.items():
        meant = tidied.routes[name]
        assert (route.tracks, route.points, route.exit) == (meant.tracks, meant.points, meant.exit)
        assert issued.relay(route, "RR")
    assert (issued.signals, issued.points, issued.tracks) == (
        tidied.signals,
        tidied.points,
        tidied.tracks,
    )
    assert issued.routes["S1-RD1"].overlap == Overlap(("201T",), {"201": "reverse"})
    assert issued.routes["S42-RD6"].overlap == Overlap(("105T",), {"105": "normal"})
    assert {name for gear in issued.gear() for name in issued.inputs_of(gear)} == {*issued.inputs}


def test_routes_are_requested_by_their_nrrs():
    found, _ = read("11-nrr-routes.csv")
    assert [found.relay(route, "RR").input for route in found.routes.values()] == [
        "S7A-NRR",
        "S7B-NRR",
    ]
    assert paths(found) == {"S7-A": ("1T", "105T", "MLT"), "S7-B": ("1T", "105T", "L1T")}


def test_a_shared_signal_gives_a_route_of_each():
    found, _ = read("12-shared-signal-routes.csv")
    assert {name: found.routes[name].signal for name in paths(found)} == {
        "S7-A": "S7",
        "C7-A": "C7",
    }
    assert found.signals["C7"].kind == "calling_on"


def test_headings_and_positions_in_brackets():
    route = read("13-headings-with-brackets.csv")[0].routes["S7-S9"]
    assert (route.tracks, route.exit, route.points) == (
        ("1T", "105T", "MLT"),
        "S9",
        {"105": "normal"},
    )


def test_a_tab_separated_table_whose_cells_hold_commas():
    table = b'Route ID\t"Source\n(Signal)"\tTo\t"Path\n(Tracks)"\n1.0\tS7\tA\t1T, 105T, MLT\n'
    assert paths(read(table)[0]) == {"S7-A": ("1T", "105T", "MLT")}


def test_a_route_with_two_paths():
    found, notices = read("14-one-route-two-paths.csv")
    assert paths(found) == {"S7-A/1": ("1T", "105T", "MLT"), "S7-A/2": ("1T", "105T", "L1T")}
    assert notices == ["Route S7-A has 2 paths: S7-A/1 to S7-A/2."]


@pytest.mark.parametrize(
    "table",
    [
        "Signal;To;Tracks;Points\nS7;ML;1T, MLT (OV: 105T);(OV 105N)\n",
        "Signal;To;Tracks;Overlap;Isolation\nS7;ML;1T, MLT;105T, 105N;106R\n",
        "Signal;To;Tracks;;Points;\n;;Route;Overlap;Route;Overlap\nS7;ML;1T MLT;105T;NIL;105 (N)\n",
        "Signal;To;Approach;Tracks including overlap;Points\n"
        "S7;ML;dead approach (120 sec);1T, MLT, 105T;105N\nS9;OUT;MLT;105T;105N\n",
        "Signal;To;Exit;Tracks;Points\nS7;ML;S9;1T, MLT, 105T;105N\nS9;OUT;;105T;105N\n",
    ],
)
def test_an_overlap_is_never_taken_for_the_route(table):
    route = read(table.encode())[0].routes["S7-ML"]
    assert (route.tracks, route.points) == (("1T", "MLT"), {})
    assert route.overlap == Overlap(("105T",), {"105": "normal"})


def test_an_odd_row_is_left_out_and_the_rest_are_read():
    found, notices = read(
        b"Signal;To;Tracks;Points\n1;2;3;4\nS7;A;1T, 105T, MLT;105N\n-do-;X;1T;105\n"
        b"Signal;To;Tracks;Points\nS7;B;1T (occupied) - 105T - L1T;105 R *\nPrepared by\n"
    )
    assert paths(found) == {"S7-A": ("1T", "105T", "MLT"), "S7-B": ("1T", "105T", "L1T")}
    assert [notice[:22] for notice in notices] == [
        "Left out: table, row 4",
        "Left out: table, row 7",
    ]


@given(
    st.lists(st.lists(st.text("S17T05NR/(), -OV", max_size=9), min_size=7, max_size=7), max_size=4)
)
def test_any_table_gives_a_station_or_a_message(rows):
    head = ["Signal", "Route", "Exit", "Approach", "Tracks", "Points", "Overlap"]
    try:
        assert paths(read(sheets.as_csv([head, *rows]))[0])
    except TableError as error:
        assert str(error).startswith("table")


@pytest.fixture
def begin(api_for, administrator):
    def post(code, relays=SMALL_LIST, table=None):
        form = {"code": code, "name": code, "relay_list": SimpleUploadedFile("r.csv", relays)}
        form |= {"control_table": SimpleUploadedFile("t.csv", table)} if table else {}
        return api_for(administrator).post("/api/v1/drafts/", form, format="multipart").json()

    return post


def test_columns_are_mapped_once_for_every_station(begin, client_for, administrator):
    first, client = begin("A", table=ODD_HEADINGS), client_for(administrator)
    assert "which columns" in first["problems"][0]
    url = f"/stations/new/{first['id']}/columns/"
    assert b"1T, 105T, MLT" in client.get(url).content
    assert client.post(url, {"meaning": ["signal", "tracks", "points"]}).url.endswith(
        f"/{first['id']}/"
    )
    assert begin("B", table=ODD_HEADINGS)["problems"] == []
    client.post("/commissioning/names/", {"forget": "Marg"})
    assert begin("C", table=ODD_HEADINGS)["problems"]


def test_columns_are_mapped_through_the_api(begin, api_for, administrator):
    url = f"/api/v1/drafts/{begin('A', table=ODD_HEADINGS)['id']}/columns/"
    chosen = [{"heading": "Sanket", "meaning": "signal"}, {"heading": "Marg", "meaning": "tracks"}]
    assert api_for(administrator).put(url, chosen, format="json").json()["problems"] == []


def test_a_railways_patterns_serve_every_later_station(
    begin, client_for, api_for, administrator, operator
):
    client, relays = client_for(administrator), b"1,12-DETN\n2,12RWR\n"
    assert client.post("/commissioning/names/", {"pattern": "*A*", "role": "NWKR"}).context[
        "errors"
    ]
    client.post("/commissioning/names/", {"pattern": "*DETN", "role": "NWKR"})
    assert [one["part"]["role"] for one in begin("A", relays)["inputs"]] == ["NWKR", "RWR"]

    exported = read_patterns(Table(client.get("/commissioning/names.csv").content, "names.csv"))
    assert recognise(["4 detn"], exported)["4 detn"][:3] == ("point", "4", "NWKR")

    url, none = "/api/v1/naming-patterns/", {"patterns": []}
    assert api_for(operator).put(url, none, format="json").status_code == 403
    assert api_for(administrator).put(url, none, format="json").json() == none
    assert [one["part"] for one in begin("B", relays)["inputs"]] == [None, None]


def test_many_stations_in_one_go(plan, client_for, api_for, administrator, outsider):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("NEW Naya Nagar/relays.csv", sheets.relay_list(plan))
        archive.writestr("NEW Naya Nagar/selection table.csv", sheets.control_table(plan))
        archive.writestr("BAD-relays.csv", "nothing")
    papers = [
        SimpleUploadedFile("all.zip", packed.getvalue()),
        SimpleUploadedFile("TWO.csv", SMALL_LIST),
    ]
    api, client = api_for(administrator), client_for(administrator)
    sent = api.post(
        "/api/v1/commissioning/batches/", {"papers": papers, "division": "East"}, "multipart"
    )
    work_through_batches()
    done = api.get(f"/api/v1/commissioning/batches/{sent.json()['id']}/").json()
    assert (done["state"], [notice[:4] for notice in done["notices"]]) == ("done", ["BAD:"])
    assert not Paper.objects.exists()

    drafts = api.get("/api/v1/commissioning/").json()["drafts"]
    for _ in "12":
        client.post("/commissioning/", {"draft": list(drafts.values())})
    work_through_batches()
    measure_coverage()
    assert not Draft.objects.exists()
    assert Station.objects.get(code="NEW", division="East").name == "Naya Nagar"
    rows = {one["station"]: one for one in api.get("/api/v1/commissioning/").json()["stations"]}
    assert [rows[code]["next_step"] for code in drafts] == [
        "Import a log",
        "Add its selection table",
    ]
    assert rows["NEW"]["figures"]["rules_running"] > rows["TWO"]["figures"]["rules_running"]
    assert b"Naya Nagar" in client.get("/commissioning/?division=East").content
    assert b"Naya Nagar" not in client_for(outsider).get("/commissioning/").content
    assert client_for(outsider).get("/commissioning/papers/").status_code == 403


def test_a_damaged_archive_is_refused(api_for, administrator):
    papers = {"papers": SimpleUploadedFile("all.zip", b"PK")}
    answer = api_for(administrator).post("/api/v1/commissioning/batches/", papers, "multipart")
    assert (answer.status_code, b"damaged" in answer.content) == (400, True)
