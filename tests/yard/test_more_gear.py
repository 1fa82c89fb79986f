"""Point ends, indicators, overlaps, slots, sub-routes and standby supplies."""

import pytest

from tests.yard.yards import end, gear_of, line, parts, plan_of

AT_REST = {
    **dict.fromkeys(["ATPR", "1ATPR", "1BTPR", "BTPR", "CTPR", "DTAXPR"], True),
    **dict.fromkeys(["1ANWKR", "1BNWKR", "S2OVSR", "U1TLSR", "U1TRSR"], True),
    **dict.fromkeys(["1ARWKR", "1BRWKR", "S1HR", "S1UECR", "S2HR", "S2AMKR", "EASTYR"], False),
    "UPTGTR": False,
}
PLAN = plan_of(
    tracks=line("AT", "1AT", "BT") | line("CT", "1BT", "DT") | {"1AT": {"next": ["BT", "1BT"]}},
    points={
        "1": {
            "ends": [
                end("1AT", "AT", "BT", "1BT") | {"name": "1A"},
                end("1BT", "DT", "CT", "1AT") | {"name": "1B"},
            ]
        }
    },
    signals={"S1": {"kind": "home", "ahead": "AT"}, "S2": {"rear": "AT", "ahead": "1AT"}},
    routes={
        "S1M": {
            "signal": "S1",
            "exit": "S2",
            "tracks": ["AT"],
            "overlap": {"tracks": ["1AT", "BT"], "points": {"1": "normal"}},
        }
    },
    slots={"EAST": {}},
    sub_routes={"U1": {"tracks": ["CT"]}},
    blocks={"UP": {}},
    supplies={"DG": {"nominal": "230 AC", "standby": True}},
    inputs=list(AT_REST),
).with_inputs(["DG"])


def lit(changes):
    return gear_of(PLAN, AT_REST | changes)


@pytest.mark.parametrize(
    ("gear", "changes", "state"),
    [
        ("1", {}, "normal"),
        ("1", {"1BNWKR": False}, "undetected"),
        ("1", {"1BNWKR": False, "1BRWKR": True}, "undetected"),
        ("DT", {"DTAXPR": False}, "occupied"),
        ("BT", {}, "clear"),
        ("BT", {"S2OVSR": False}, "locked"),
        ("BT", {"S2OVSR": False, "1ANWKR": False}, "clear"),
        ("EAST", {}, "no-slot"),
        ("EAST", {"EASTYR": True}, "received"),
        ("U1", {}, "free"),
        ("U1", {"U1TRSR": False}, "locked"),
        ("CT", {"U1TRSR": False}, "locked"),
        ("UP", {"UPTGTR": True}, "train-going-to"),
        ("DG", {"DG": 0.0}, "standing-by"),
        ("DG", {"DG": 170.0}, "low"),
        ("DG", {"DG": 230.0}, "in-use"),
    ],
)
def test_gear_shows_what_its_relays_say(gear, changes, state):
    assert lit(changes)[gear].get("data-state") == state


def test_each_end_of_a_point_shows_its_own_detection():
    ends = lit({"1BNWKR": False})["1"]
    assert sorted("".join(one.itertext()) for one in ends) == ["1AN", "1B!"]


@pytest.mark.parametrize(
    ("signal", "relay", "lamp"), [("S1", "S1UECR", "indicator"), ("S2", "S2AMKR", "marker")]
)
def test_a_signal_shows_its_indicator_and_its_marker(signal, relay, lamp):
    shown = [parts(lit({relay: up})[signal], lamp)[0].get("data-state") for up in (False, True)]
    assert shown == ["dark", "lit"]
