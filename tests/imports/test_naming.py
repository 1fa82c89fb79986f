import pytest
from hypothesis import given
from hypothesis import strategies as st

from stations.naming import GEAR, NamePattern, Part, recognise, vocabulary, with_recognised_gear
from stations.plan import CONTACT_KINDS, Plan, Relay, name_key
from stations.station_file import parse_plan
from tests.imports.sheets import FILES
from tests.imports.test_analyse import alarms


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
    assert recognise(["101WNR", "2TSR", "HR", "LADDR", "LINKR", "7NWR", "4-UYR1", "WRPR"]) == {}


@pytest.mark.parametrize(
    ("name", "among", "part"),
    [
        ("105 WNR", "105 WRR", "point 105 NWR"),
        ("105 WNR", "105NWKR", "point 105 WWNR"),
        ("111 WRPR", "111 NKR", "point 111 RWR"),
        ("8-NCR", "8-NWKR", "point 8 NWR"),
        ("8-NCR", "8-NWKR 8-WNR 8-WRR", "point 8 NCR"),
        ("7-Z1NWR", "7-NWKR", "point 7 NWR"),
        ("7-W(N)R", "7-NWKR 7-W(R)R", None),
        ("ML-ZU(N)R", "", None),
        ("ML-U(R)LR", "", "sub_route ML ULR"),
        ("S1/9-UYR1", "S1-HR S1/9-U(R)LR", None),
        ("S1/9-UYR1", "S1-HR", "signal S1/9 UYR1"),
        ("OV7-JSLR", "S7-HR", "signal S7 OVJSLR"),
        ("OV7-JSLR", "", None),
        ("S3 OVSR", "", "signal S3 OVSR"),
        ("S7-GNRR", "", "signal S7 GNR"),
        ("S7-EGNR", "S7-HR", None),
        ("S7A-NRR", "S7-HR", "route S7-A RR"),
        ("S7NRR", "S7-HR", "route S7-N RR"),
        ("S7DNRR", "S7-HR S8-HR S8DNRR S8UPRR", "route S7-DN RR"),
        ("S7ANRR", "S7-HR S7BNRR", "route S7-A RR"),
        ("S7A-UCR", "S7-RECR", None),
        ("S1 RD2 LR", "S1HR", "route S1-RD2 RR"),
        ("2A-TPR", "", "track 2AT TPR"),
        ("1T2PR", "", "track 1T2 TPR"),
        ("CH1 KLCR", "", "crank_handle CH1 CHKR"),
    ],
)
def test_a_name_is_read_among_the_others(name, among, part):
    others = [among] if " " in name else among.split()
    found = recognise([name, *others]).get(name)
    assert (found and " ".join(found[:3])) == part


def test_the_vocabulary_gives_only_roles_that_there_are():
    roles = {kind.NOUN: kind.ROLES for kind in GEAR}
    assert [one for one in vocabulary.ENDINGS if one.role not in roles[one.noun]] == []
    assert {kind for kind, _, _ in vocabulary.CONTACTS} <= set(CONTACT_KINDS)


def gear_of(*names):
    return with_recognised_gear(Plan(code="A", name="A", other_inputs=names))


def test_ends_under_one_command_are_one_point():
    found = gear_of("5 ANKR", "5BNKR", "5BRKR", "6ANWKR", "6ANWR", "6BNWKR", "6BNWR", "WRPR")
    assert list(found.points) == ["5", "6A", "6B"]
    assert list(found.relays(found.points["5"])) == ["5A NWKR", "5B NWKR", "5B RWKR"]


def test_a_shared_relay_serves_each_signal_that_has_none_of_its_own():
    found = gear_of("S/SH/C-7-ALSR", "S7-HR", "SH7-HR", "C7-HR", "C7-ALSR", "1-ASR", "S1-HR")
    assert {name: found.relay(one, "ASR").input for name, one in found.signals.items()} == {
        "S7": "S/SH/C-7-ALSR",
        "SH7": "S/SH/C-7-ALSR",
        "C7": "C7-ALSR",
        "S1": "1-ASR",
    }


def test_a_railways_own_patterns_come_first_and_explain_other_names():
    patterns = [
        NamePattern("P*-DETN", Part("point", "*", "NWKR")),
        NamePattern("*FREE", Part("track", "*T", "TPR")),
        NamePattern("TEST*", None),
    ]
    assert recognise(["p12 detn", "12RWR", "4FREE", "TEST1TPR"], patterns) == {
        "p12 detn": Part("point", "12", "NWKR"),
        "12RWR": Part("point", "12", "RWR"),
        "4FREE": Part("track", "4T", "TPR"),
    }


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("05-siemens-latch-as-button", []),
        ("06-overlap-timer", []),
        ("07-phantom-point", [("point-sluggish", "7")]),
        ("08-wnr-wrr-two-ends", [("point-sluggish", "105")]),
        ("09-shared-alsr", [("signal-off-unlocked", "S7")]),
        ("10-two-ends-one-point", [("point-sluggish", "105")]),
    ],
)
def test_alarms_from_names_alone(file, expected):
    assert [one[:2] for one in alarms(FILES / f"{file}.csv")] == expected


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


@given(st.lists(st.text("STPRHECAW12/ _-(ß", max_size=9)))
def test_any_names_give_gear_with_a_name(names):
    assert all(name_key(part.gear) for part in recognise(names).values())
    assert all(name_key(gear.name) for gear in gear_of(*names).gear())


def test_a_signal_whose_name_ends_in_h_keeps_its_relays():
    parts = recognise(["S1EHRECR", "S1EHHECR", "S1EHHR", "S1EHHHR", "S2RECR", "S2HHECR"])

    assert [f"{part.gear} {part.role}" for part in parts.values()] == [
        "S1EH RECR", "S1EH HECR", "S1EH HR", "S1EH HHR", "S2 RECR", "S2 HHECR",
    ]  # fmt: skip
