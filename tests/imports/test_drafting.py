import pytest
from hypothesis import given
from hypothesis import strategies as st

from imports.drafting.differences import Difference, differences
from imports.drafting.document import read_document, write_document
from imports.drafting.layout import with_control_table
from imports.drafting.relay_list import read_relay_list, station_text
from runtime.tables import Table, TableError
from stations.plan import Relay
from stations.station_file import parse_plan
from tests.imports import sheets
from tests.support import CASES

STATION = (CASES / "station.yaml").read_text()


def drafted(content):
    wires = read_relay_list(Table(content, "relays.csv"))
    return station_text({"code": "XKR", "name": "Kaveri Road"}, wires, network="xkr", logger=65)


@pytest.fixture(scope="module")
def from_relays(plan):
    return drafted(sheets.relay_list(plan))


def test_a_relay_list_gives_the_wiring_and_the_gear(plan, from_relays):
    found = parse_plan(from_relays)
    assert (found.loggers, found.supplies) == (plan.loggers, plan.supplies)
    for section in ("tracks", "points", "signals", "routes", "gates", "crank_handles"):
        assert getattr(found, section).keys() == getattr(plan, section).keys()
    assert {(c.kind, c.input, c.active) for c in found.contacts.values()} == {
        (c.kind, c.input, c.active) for c in plan.contacts.values()
    }


def test_a_list_needs_no_headings_and_may_have_spares():
    assert parse_plan(drafted(b"Relays\n1;1TPR\n2;SPARE\n3;\n4.0;2TPR")).loggers[0].digital == {
        1: "1TPR",
        4: "2TPR",
    }


def test_voltages_may_be_numbered_anew_after_the_relays():
    assert parse_plan(drafted(b"1,1TPR\n1,RELAY60")).loggers[0].analog == {1: "RELAY60"}


def test_the_sheet_may_say_what_an_input_is():
    found = parse_plan(drafted(b"ch,name,gear,role,inverted\n1,ML OCC,MLT,tpr,yes\n1,B1,,24V DC"))
    assert found.relays(found.tracks["MLT"]) == {"TPR": Relay("ML OCC", inverted=True)}
    assert found.supplies["B1"].nominal == 24


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,2TPR", "channel 1 is on row 2 too"),
        ("2,1 tpr", "is on row 2 too"),
        ("x,2TPR", "the channel must be a number"),
        ("2,2TPR,XYZ", "is not a role"),
    ],
)
def test_a_bad_relay_row_is_named(row, cause):
    with pytest.raises(TableError, match=f"row 3: .*{cause}"):
        drafted(f"channel,name,role\n1,1TPR\n{row}".encode())


@given(st.lists(st.text("STPRHEC10 _:#'.-é", min_size=1, max_size=7), max_size=6))
def test_any_relay_list_gives_a_station_or_a_message(names):
    try:
        text = drafted(sheets.as_csv([("channel", "name"), *enumerate(names, 1)]))
    except TableError as error:
        assert str(error).startswith("relays.csv")
    else:
        assert parse_plan(text).inputs


def test_a_control_table_gives_the_routes_and_the_layout(plan, from_relays):
    found = parse_plan(with_control_table(from_relays, Table(sheets.control_table(plan), "t")))
    assert (found.routes, found.signals, found.points) == (plan.routes, plan.signals, plan.points)
    for name, track in plan.tracks.items():
        drawn = found.tracks[name]
        assert (set(drawn.next), drawn.berth, drawn.boundary) == (
            set(track.next),
            track.berth,
            track.boundary,
        )


def test_a_terse_control_table(from_relays):
    table = Table(
        b"Signal;To;Tracks;Points\n1;ML;1T 2T 101T MLT;101N\n;L1;1,2,101,L1T,9T;101 R", "t"
    )
    found = parse_plan(with_control_table(from_relays, table))
    assert found.routes["S1-ML"].tracks == ("1T", "2T", "101T", "MLT")
    assert found.routes["S1-L1"].points == {"101": "reverse"}
    assert found.tracks["1T"].boundary
    assert table.notices == ["Added tracks that have no relays: 9T."]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("S1;1T;101", "needs its position"),
        ("S1;1T;101N,101R", "both"),
        (";1T;", "signal is missing"),
    ],
)
def test_a_bad_route_is_named(from_relays, row, cause):
    with pytest.raises(TableError, match=f"row 2: .*{cause}"):
        with_control_table(from_relays, Table(f"signal;tracks;points\n{row}".encode(), "t"))


def test_a_file_written_again_means_the_same(plan):
    assert differences(plan, parse_plan(write_document(read_document(STATION)))) == []


def test_differences_show_what_a_renamed_input_unbinds(plan):
    text = STATION.replace("2: 1TPR", "2: 1TPRX").replace("  CH2: {points: ['102']}\n", "")
    assert differences(plan, parse_plan(text)) == [
        Difference("changed", "track 1T", "TPR", "1TPR", ""),
        Difference("removed", "crank handle CH2", "", "points: 102; CHLR: CH2CHLR", ""),
        Difference("changed", "logger 65 on xkr", "channel 2", "1TPR", "1TPRX"),
    ]
