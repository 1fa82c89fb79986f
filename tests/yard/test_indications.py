import pytest

from tests.yard.yards import gear_of, kaveri_road, line, parts, plan_of

UP_AT_REST = ("TPR", "NWKR", "RECR", "ASR", "CHLR", "RRDOOR")


def lit(**changes):
    plan = kaveri_road()
    values = {name: name.endswith(UP_AT_REST) for name in plan.inputs} | {"MAINS": 230.0}
    return gear_of(plan, values | {name.lstrip("_"): value for name, value in changes.items()})


def states(group, kind):
    return [part.get("data-state") for part in parts(group, kind)]


@pytest.mark.parametrize(
    ("gear", "changes", "state"),
    [
        ("1T", {}, "clear"),
        ("1T", {"1TPR": False, "S1ASR": False}, "occupied"),
        ("1T", {"1TPR": None, "S1ASR": False}, "unknown"),
        ("101", {}, "normal"),
        ("101", {"101NWKR": False, "101RWKR": True}, "reverse"),
        ("101", {"101NWKR": False}, "undetected"),
        ("101", {"101RWKR": True}, "undetected"),
        ("101", {"101RWKR": None}, "unknown"),
        ("S1", {}, "red"),
        ("S1", {"S1RECR": False, "S1HR": True, "S1DECR": True}, "green"),
        ("S1", {"S1RECR": False, "S1HR": True}, "blank"),
        ("C1", {}, "on"),
        ("LC21", {"LC21LXCPR": True}, "closed"),
        ("BLOCK E", {"BLOCKELCPR": True}, "line-clear"),
        ("BLOCK E", {"BLOCKELCPR": True, "BLOCKETOLR": True}, "train-on-line"),
        ("MAINS", {}, "ok"),
        ("MAINS", {"MAINS": 0.0}, "low"),
        ("MAINS", {"MAINS": 260.0}, "high"),
        ("RELAY ROOM", {"RRDOOR": False}, "active"),
    ],
)
def test_gear_shows_what_its_relays_say(gear, changes, state):
    assert lit(**changes)[gear].get("data-state") == state


def test_before_any_event_everything_is_unknown():
    assert {group.get("data-state") for group in gear_of(kaveri_road()).values()} == {"unknown"}


def test_a_locked_route_lights_as_far_as_the_points_lead():
    def locked(**changes):
        return {n for n, g in lit(S1ASR=False, **changes).items() if "locked" in states(g, "rail")}

    assert locked() == {"1T", "2T", "101T", "MLT"}
    assert locked(_101NWKR=False, _101RWKR=True) == {"1T", "2T", "101T", "L1T"}
    assert locked(_101NWKR=False) == {"1T", "2T"}


def test_a_train_shows_on_the_leg_that_is_set_and_on_both_if_neither_is():
    assert states(lit(_101TPR=False)["101T"], "train") == ["occupied", "occupied", "clear"]
    assert states(lit(_101TPR=False, _101NWKR=False)["101T"], "train") == ["occupied"] * 3


def test_a_back_contact_reads_the_other_way_and_an_unwired_track_says_so():
    tracks = line("A", "B")
    tracks["A"]["relays"] = {"TPR": {"input": "A OCC", "inverted": True}}
    gear = gear_of(plan_of(tracks=tracks, inputs=["A OCC"]), {"A OCC": True})
    assert [gear[name].get("data-state") for name in "AB"] == ["occupied", "unmonitored"]


def test_lamps_that_are_not_proved_follow_the_control_relay():
    plan = plan_of(
        tracks=line("A", "B"), signals={"S": {"rear": "A", "ahead": "B"}}, inputs=["SHR"]
    )
    assert states(gear_of(plan, {"SHR": False})["S"], "lamp") == ["lit", "dark"]
    assert states(gear_of(plan, {"SHR": True})["S"], "lamp") == ["dark", "lit"]


def test_names_with_markup_stay_text():
    name = '</text><script>"&'
    gear = gear_of(plan_of(tracks=line(name, "B")), faults={name: "confirmed"})
    assert parts(gear[name], "name")[0].text == name
    assert gear[name].get("data-fault") == "confirmed"
