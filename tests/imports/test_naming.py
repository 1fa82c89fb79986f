import pytest
from hypothesis import given
from hypothesis import strategies as st

from stations.naming import recognise, with_recognised_gear
from stations.plan import Relay, name_key
from stations.station_file import parse_plan


@pytest.mark.parametrize(
    ("name", "gear", "role"),
    [
        ("S5_DECPR_K", "S5", "DECR"),
        ("S5_HHECPR2_K", "S5", "HHECR"),
        ("s-7 hgcr", "s-7", "HECR"),
        ("A25823RGCR", "A25823", "RECR"),
        ("5SHHR", "5SH", "HR"),
        ("S2HHR", "S2", "HHR"),
        ("S1 GR2", "S1", "HR"),
        ("S1 G(N)LR", "S1", "ASR"),
        ("101 (N)WKR", "101", "NWKR"),
        ("1T TPR", "1T", "TPR"),
        ("12ATP1R", "12AT", "TPR"),
    ],
)
def test_usual_names(name, gear, role):
    assert recognise([name])[name][1:3] == (gear, role)


def test_an_occupancy_bit_is_a_track_relay_inverted():
    assert recognise(["MLT OCC"])["MLT OCC"] == ("track", "MLT", "TPR", True)


def test_doubtful_names_are_left_alone():
    assert recognise(["S1UHR", "S1UECR", "SMR", "101WNR", "2TSR", "HR", "LADDR"]) == {}


def test_every_role_of_the_sample_station_is_told_from_its_name(plan):
    parts = recognise(plan.inputs)
    for gear in plan.gear():
        for role, relay in plan.relays(gear).items():
            part = parts[relay.input]
            assert (part.noun, name_key(part.gear), part.role) == (
                gear.NOUN,
                name_key(gear.name),
                role,
            )


def test_a_bare_relay_list_gets_gear_and_prefers_a_relay_to_its_repeater(plan):
    bare = parse_plan("{format: 1, code: A, name: A, inputs: [S1RECPR, S1RECR, S1DGCR, 1TPR]}")
    found = with_recognised_gear(bare)
    assert found.relays(found.signals["S1"]) == {"RECR": Relay("S1RECR"), "DECR": Relay("S1DGCR")}
    assert list(found.tracks) == ["1T"]
    assert with_recognised_gear(plan) is plan


@given(st.lists(st.text("STPRHEC12 _-(ß", max_size=9)))
def test_any_names_give_gear_with_a_name(names):
    assert all(name_key(part.gear) for part in recognise(names).values())
